// What is said beside the board because the board cannot show it: a pass, a take, a game's result.

import { html } from "./drawing.js";

/** The events that follow often come at once, and must not wipe it away unread. */
const LINGER_MS = 5000;
const MOST_LINES = 3;

const place = document.getElementById("announcement");
const saidAt = new WeakMap();

/** Called at each event, with the words for it if it has any. */
export function announce(words) {
  const now = performance.now();
  const lines = [...place.children].filter((line) => now - saidAt.get(line) < LINGER_MS);
  if (words) {
    lines.push(html("span", {}, words, " "));
    saidAt.set(lines.at(-1), now);
  }
  place.replaceChildren(...lines.slice(-MOST_LINES));
}

export const clearAnnouncements = () => place.replaceChildren();
