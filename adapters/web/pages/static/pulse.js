// Asks after a tournament every few seconds: its version, and the reader's own game in it.

import { url } from "./links.js";

const EVERY_MS = 2500;

/** It asks only while `wanted`, and waits for `hear` before it asks again. */
export function followPulse(id, hear, wanted = () => true) {
  async function ask() {
    try {
      const response = wanted() && (await fetch(url(`/tournaments/${id}/pulse`)));
      if (response?.ok) await hear(await response.json());
    } catch {
      // The server may be restarting, and the next try will find it.
    }
    setTimeout(ask, EVERY_MS);
  }
  setTimeout(ask, EVERY_MS);
}
