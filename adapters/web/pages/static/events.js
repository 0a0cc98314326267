// Reads a game's events from the API.

import { url } from "./links.js";

const LONGEST_PAGE = 10_000;

/** Yields the events `after` one version and up to the `last`, a page at a time. */
export async function* eventPages(game, { after = 0, last = Infinity, patches = false } = {}) {
  while (after !== null && after < last) {
    const limit = Math.min(last - after, LONGEST_PAGE);
    const query = new URLSearchParams({ after, limit, patches });
    const response = await fetch(url(`/api/v1/games/${game}/events?${query}`));
    const page = await response.json();
    if (!response.ok) throw new Error(page.error);
    yield page.events;
    after = page.next;
  }
}
