// A table's list of moves. What the page did not see happen is fetched, however long ago it was.

import { html } from "./drawing.js";
import { eventPages } from "./events.js";
import { byId, highlight } from "./stage.js";

const RETRY_MS = 3000;
const story = byId("story");

let listedGame = null;
let listedVersion = 0;

export function tellEvent({ event, version }) {
  listedVersion = version;
  highlight(story.appendChild(html("li", {}, event.text)));
}

/** Called with the first frame of each connection. */
export function tellStorySoFar({ game, version, status, private: isPrivate }) {
  if (game !== listedGame || version < listedVersion) {
    story.replaceChildren();
    [listedGame, listedVersion] = [game, 0];
  }
  const hasHistory = !isPrivate || status !== "waiting";
  if (hasHistory && version > listedVersion) {
    fill(story.appendChild(html("li")), game, listedVersion, version);
  }
  listedVersion = version;
}

/** The `gap` keeps the place of these events, while later ones are added after it. */
async function fill(gap, game, after, last) {
  if (!gap.isConnected) return;
  const lines = new DocumentFragment();
  try {
    for await (const events of eventPages(game, { after, last })) {
      for (const { text } of events) lines.append(html("li", {}, text));
    }
  } catch {
    gap.textContent = "Some moves could not be loaded yet.";
    setTimeout(() => fill(gap, game, after, last), RETRY_MS);
    return;
  }
  gap.replaceWith(lines);
  if (story.lastChild) highlight(story.lastChild);
}
