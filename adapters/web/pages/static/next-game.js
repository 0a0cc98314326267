// Offers the next game that waits, once the player has moved in a game of days.

import { followInbox } from "./inbox-line.js";
import { url } from "./links.js";

const link = document.getElementById("next-game");

function hear({ type, due, path }) {
  if (type === "beat") return;
  link.hidden = !due;
  if (!due) return;
  link.href = url(path);
  link.textContent = `Next game (${due} waiting)`;
}

followInbox({ page_of: link.dataset.player, at_table: link.dataset.game }, hear, { hidden: true });
