// What a table's page says of its offer: whom it waits for, before the start and just after it.

import { url } from "./links.js";
import { byId, stage } from "./stage.js";

let expected = [];
let asked = 0;

const namesOf = (parties) => parties.map(({ name }) => name).join(" and ");

/** A link invites a friend only where the offer names nobody. */
export const namesSomeone = () => Boolean(byId("offer"));

export function showOffer(open) {
  for (const note of document.querySelectorAll("#offer, #rating-limits")) note.hidden = !open;
}

/** The prompt, while the table waits for someone in particular. */
export function awaitedInWords({ status, seats }) {
  if (expected.length) return `Waiting for ${namesOf(expected)} to come…`;
  return status === "waiting" && seats.length === 1 ? byId("offer")?.dataset.prompt : undefined;
}

/** A clock that stands still in a running game may be waiting for a player to come. */
export async function followShowUp({ type, game, status, clock }, redraw) {
  const stopped = clock?.running === null && (status ?? stage.dataset.status) === "playing";
  if (stopped ? type === "beat" && !expected.length : !clock || !expected.length) return;
  const turn = ++asked;
  const offer = stopped ? await fetchOffer(game ?? stage.dataset.game) : null;
  if (turn !== asked) return;
  expected = offer?.expected ?? [];
  const minutes = Math.ceil(offer?.called_off_in / 60);
  const time = minutes > 1 ? `${minutes} minutes` : "a minute";
  const text = `No clock runs until ${namesOf(expected)} ${expected.length > 1 ? "have" : "has"} come.
    If that takes more than ${time}, the game is called off with no result.`;
  if (byId("show-up").textContent !== text) byId("show-up").textContent = text;
  byId("show-up").hidden = !expected.length;
  redraw();
}

async function fetchOffer(game) {
  const response = await fetch(url(`/api/v1/games/${game}/offer`)).catch(() => null);
  return response?.ok ? response.json() : null;
}

export const declineRematch = (game) =>
  fetch(url(`/api/v1/games/${game}/decline`), { method: "POST" }).catch(() => null);

/** A search that goes on beside this game is in the address, so that it outlives the page. */
export function addressOf(game) {
  const search = new URLSearchParams(location.search).get("meanwhile");
  const query = search === null ? "" : `?${new URLSearchParams({ meanwhile: search })}`;
  return url(`/play/${stage.dataset.kind}/${game}${query}`);
}
