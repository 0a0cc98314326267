// Takes a player from a tournament's game that is over to their next.

import { url } from "./links.js";
import { followPulse } from "./pulse.js";

const RESULT_MS = 3000;

const stage = document.getElementById("stage");
const note = document.getElementById("fixture");
const isOver = () => ["finished", "abandoned"].includes(stage.dataset.status);
let sawItRun = false;

new MutationObserver(() => {
  sawItRun ||= stage.dataset.status === "playing";
}).observe(stage, { attributeFilter: ["data-status"] });

function hear({ game, live }) {
  if (!game || String(game) === stage.dataset.game) return;
  const link = note.querySelector("a");
  link.href = url(`/play/${stage.dataset.kind}/${game}`);
  link.textContent = "Your next game has started";
  // Whoever has come back to look at an old game is left in peace.
  if (live && sawItRun) setTimeout(() => location.assign(link.href), RESULT_MS);
}

followPulse(note.dataset.tournament, hear, isOver);
