import { draggable, dropZone } from "/static/dragging.js";
import {
  at,
  canvas,
  circle,
  counter,
  named,
  pressable,
  range,
  rect,
  text,
} from "/static/drawing.js";
import { APPEAR, once, TURN_AWAY, TURN_UP } from "/static/motion.js";
import { walkable } from "./cursor.js";

const CELL = 46;
const RIM = 16;
const SIZE = 8 * CELL + 2 * RIM;
const TRAY = 10;
const COLOURS = ["white", "black"];
const FLIP_MS = 70;
const COLUMNS = "abcdefgh";

/** A player is to move twice running only when the other has had to pass. */
export function announce({ state, names, seat }) {
  const mover = state.to_move;
  if (mover === null || !state[COLOURS[mover]].includes(state.last_square)) return null;
  const passer = 1 - mover;
  return passer === seat
    ? "You have no move, and pass."
    : `${names[passer]} has no move, and passes.`;
}

export function render(scene) {
  const { state, better } = scene;
  const middle = (line) => RIM + (line + 0.5) * CELL;
  return {
    board: canvas(
      SIZE,
      SIZE + TRAY,
      "Othello board",
      rect(0, 0, SIZE, SIZE + TRAY, "rim", 10),
      range(8).map((line) => [
        text(middle(line), RIM / 2, COLUMNS[line], "coordinate"),
        text(RIM / 2, middle(line), line + 1, "coordinate"),
      ]),
      range(64).map((square) =>
        at(middle(square % 8), middle(square >> 3), drawSquare(scene, square)),
      ),
      [2, 6].map((x) => [2, 6].map((y) => circle(RIM + x * CELL, RIM + y * CELL, 2.5, "rim"))),
      better && at(middle(better.move.square % 8), middle(better.move.square >> 3), ring(better)),
      at(SIZE / 2, SIZE - (RIM - TRAY) / 2, drawTray(scene)),
    ),
    outcome: outcome(state),
    turn: state.to_move,
    seat: (seat) => ({ colour: COLOURS[seat], score: state[COLOURS[seat]].length }),
    prompt: scene.legal.length > 0 && `Your move as ${COLOURS[scene.seat]}: pick a dot.`,
  };
}

function outcome({ white, black }) {
  const end = white.length + black.length === 64 ? "The board is full" : "Neither side can move";
  if (white.length === black.length) return `${end}, and the discs are even.`;
  return `${end}, and ${white.length > black.length ? "white" : "black"} has more discs.`;
}

const nameOf = (square) => COLUMNS[square % 8] + ((square >> 3) + 1);
const ring = ({ move }) => named(`Better: ${nameOf(move.square)}`, circle(0, 0, 16, "better"));
const drawDisc = (colour) => counter(19, `disc ${colour}`);

/** The discs that are left, on edge, for those who would rather drag one to its square. */
function drawTray({ state, legal, seat, play }) {
  const drops = Object.fromEntries(legal.map((move) => [nameOf(move.square), () => play(move)]));
  const left = 64 - state.white.length - state.black.length;
  const edge = (n) =>
    COLOURS.map((colour, side) => rect(6 * n + 2.6 * side - 180, -7, 2.6, 14, `edge ${colour}`, 1));
  const tray = named(
    `${left} discs left`,
    rect(-184, -9, 368, 18, "tray", 5),
    range(left).map(edge),
  );
  return draggable({ key: "tray", drops, look: () => drawDisc(COLOURS[seat]) }, tray);
}

function drawSquare({ state, legal, play, event, seat }, square) {
  const name = nameOf(square);
  const colour = COLOURS.find((each) => state[each].includes(square));
  const ground = rect(-CELL / 2, -CELL / 2, CELL, CELL, "square");
  const box = [1 - CELL / 2, 1 - CELL / 2, CELL - 2, CELL - 2];
  const press = () => play({ type: "place_disc", square });
  if (legal.some((move) => move.square === square)) {
    const button = { key: name, label: `Play ${name}`, box, press };
    const marks = [circle(0, 0, 5, "playable"), circle(0, 0, 19, `preview ${COLOURS[seat]}`)];
    return [walkable(square, name, pressable(button, ground, marks)), dropZone(name, box)];
  }
  const last = square === state.last_square;
  const disc = colour && animatedDisc(square, colour, state.last_square, event);
  const label = `${name} ${colour ?? "empty"}${last ? ", last move" : ""}`;
  const part = named(
    label,
    ground,
    disc,
    last && circle(0, 0, 4, "last"),
    rect(...box, "cursor", 6),
  );
  if (legal.length) {
    // The server says why not.
    ground.onclick = press;
    part.onkeydown = ({ key }) => key === "Enter" && press();
  }
  // In a replay the arrows step through the game.
  return seat === null ? part : walkable(square, name, part);
}

/** Discs turn over one after another, outwards from the one that was played. */
function animatedDisc(square, colour, played, event) {
  const id = `${square} ${colour}`;
  if (square === played) return once({ id, effect: APPEAR }, drawDisc(colour));
  if (!event?.data.flipped?.includes(square))
    return once({ id, effect: TURN_UP }, drawDisc(colour));
  const steps = Math.max(
    Math.abs((square % 8) - (played % 8)),
    Math.abs((square >> 3) - (played >> 3)),
  );
  const delay = steps * FLIP_MS;
  const underside = circle(0, 0, 19, `underside ${COLOURS.find((each) => each !== colour)}`);
  const leaving = once({ id: `${id} before`, effect: TURN_AWAY, delay }, underside);
  leaving.setAttribute("opacity", 0);
  return [
    leaving,
    once({ id, effect: TURN_UP, delay: delay + TURN_AWAY.duration }, drawDisc(colour)),
  ];
}
