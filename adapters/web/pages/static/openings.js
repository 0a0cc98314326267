// The opening explorer's board. A move on it leads to the page of the next position.

import { listenToDrags } from "./dragging.js";
import { redraw } from "./motion.js";

const board = document.getElementById("board");
const game = await import(`./${board.parentNode.dataset.kind}/board.js`);
const state = JSON.parse(board.dataset.state);
const legal = JSON.parse(board.dataset.legal);

function play(move) {
  const isThat = (name) => Object.entries(legal[name]).every(([key, value]) => move[key] === value);
  const name = Object.keys(legal).find(isThat);
  if (!name) return;
  const query = new URLSearchParams(location.search);
  query.set("moves", board.dataset.line + name);
  location.search = query;
}

const scene = { state, seat: state.seat, legal: Object.values(legal), play, event: null };
redraw(board, game.render({ ...scene, choice: {}, names: {}, seats: [], near: 0 }).board);
listenToDrags(board);
