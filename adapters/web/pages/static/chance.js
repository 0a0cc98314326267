// Works a game's rolls and shuffles out from its seed, and compares them with its events.

import { hmac, sha256 } from "./sha256.js";

const toHex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
const fromHex = (hex) => hex.match(/../g).map((pair) => Number.parseInt(pair, 16));

export const commitmentTo = (seed) => toHex(sha256(fromHex(seed)));

/** The chance for one deal or throw, which depends on nothing but the seed and its name. */
function draw(seed, name) {
  let count = 0;
  function below(possibilities) {
    const digest = hmac(fromHex(seed), new TextEncoder().encode(`${name}:${count++}`));
    return Number(BigInt(`0x${toHex(digest)}`) % BigInt(possibilities));
  }
  function shuffle(items) {
    const left = [...items];
    return items.map(() => left.splice(below(left.length), 1)[0]);
  }
  return { below, shuffle, choice: (items) => items[below(items.length)] };
}

function withSeats(events) {
  const seats = new Set();
  return events.map((event) => {
    if (event.type === "seated") seats.add(event.data.seat);
    if (event.type === "unseated") seats.delete(event.data.seat);
    return { ...event, seats: [...seats].sort((one, other) => one - other) };
  });
}

/**
 * `draws` is the game's own, from its draws.js. It gets the events, each with the `seats` that were
 * taken, and yields for every draw: the event, what that holds, and what the seed gives.
 */
export function compare(draws, seed, events) {
  const all = [...draws(withSeats(events), (name) => draw(seed, name))];
  const wrong = all.find(([, held, given]) => JSON.stringify(held) !== JSON.stringify(given));
  return { count: all.length, wrong };
}
