// The ratings that the players bring to a rated game.

import { url } from "./links.js";

async function read(path) {
  const response = await fetch(url(`/api/v1/${path}`)).catch(() => null);
  return response?.ok ? response.json() : null;
}

/** It gives the ratings by seat, as they are shown. A player who has none is left out. */
export async function fetchRatings(gameId) {
  const game = await read(`games/${gameId}`);
  const ratings = {};
  for (const { seat, id } of game?.players ?? []) {
    const record = (await read(`players/${id}`))?.records.find(({ kind }) => kind === game.kind);
    if (record?.display != null) ratings[seat] = written(record);
  }
  return ratings;
}

/** Undefined if the server cannot say. Its `rating` is missing if the game was not rated. */
export async function fetchChange(gameId, seat) {
  const game = await read(`games/${gameId}`);
  return game ? { rating: game.rating_changes?.[seat], annulled: game.annulled } : undefined;
}

export const written = ({ display, provisional }) => `${display}${provisional ? "?" : ""}`;
