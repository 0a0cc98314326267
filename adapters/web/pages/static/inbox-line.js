// The connection by which a page hears of changes to its player's inbox.

import { Line } from "./line.js";

/** The server beats every 25 seconds. */
const SILENCE_MS = 60_000;
const LONGEST_RETRY_MS = 30_000;

export function followInbox(query, hear, banner) {
  const path = () => `/live/me/inbox?${new URLSearchParams(query)}`;
  const how = { banner, silence: SILENCE_MS, longestRetry: LONGEST_RETRY_MS };
  const line = new Line(path, hear, how);
  // A tab that was out of sight may have lost its connection unawares, or its browser's sign-in.
  document.addEventListener("visibilitychange", () => document.hidden || line.open());
}
