import { canvas, circle, range, rect, svg, text } from "/static/drawing.js";
import { plural, progress } from "/static/words.js";
import { drawCheckers } from "./checkers.js";
import { drawCube, drawDice } from "./dice.js";
import {
  COLOURS,
  column,
  HALF,
  HEIGHT,
  isTop,
  OFF,
  POINT,
  RADIUS,
  RIM,
  STACK,
  spot,
  WIDTH,
} from "./layout.js";
import { sidesShown } from "./moving.js";
import { result } from "./story.js";
import { guide } from "./turn.js";

export { announce } from "./story.js";
export const turnable = true;
export const pauses = { set_won: 4 };
export const sounds = { dice_thrown: "dice", match_set: null, set_began: null, set_won: "turn" };

export function render(scene) {
  const { state, choice, near } = scene;
  const sides = sidesShown(scene);
  const { marks, ...turn } = guide(scene, sides);
  const pips = (side) => side.reduce((sum, count, place) => sum + count * place, 0);
  return {
    board: canvas(
      WIDTH,
      HEIGHT,
      "Backgammon board",
      drawBoard(),
      drawCheckers(sides, near, state.last_move),
      state.last_move && !choice.draft && !choice.sent && drawLastMove(state, near),
      drawCube(state, near),
      drawDice(state, near, choice.draft?.move.hops ?? []),
      marks,
      scene.better?.move.hops && drawBetter(scene.better, state, near),
    ),
    outcome: result(state, scene.names),
    terms: state.points > 0 && `Match to ${state.points}`,
    resigning: resigning(state),
    turn: state.turn,
    seat: (seat) => ({
      colour: COLOURS[seat],
      score: progress(state.score[seat], state.points),
      note: `${plural(pips(sides[seat]), "pip")}${state.crawford ? " · Crawford" : ""}`,
    }),
    ...turn,
  };
}

function resigning({ points, cube }) {
  if (points === 1) return undefined;
  const instead = cube ? " To give up only this game, use “Offer to resign” on your turn." : "";
  return `Resign the whole match to ${points}? It counts as a loss.${instead}`;
}

function drawBoard() {
  const inner = HEIGHT - 2 * RIM;
  const drawPoint = (point) => {
    const [x, base, way] = [
      column(point),
      isTop(point) ? RIM : HEIGHT - RIM,
      isTop(point) ? 1 : -1,
    ];
    const corners = `${x - POINT / 2},${base} ${x + POINT / 2},${base} ${x},${base + way * 165}`;
    return [
      svg("polygon", { points: corners, class: point % 2 ? "point odd" : "point even" }),
      text(x, base - (way * RIM) / 2, point, "number"),
    ];
  };
  return svg(
    "g",
    { "aria-hidden": true },
    rect(0, 0, WIDTH, HEIGHT, "wood", 10),
    [8, 8 + HALF + POINT].map((x) => rect(x, RIM, HALF, inner, "field")),
    rect(column(OFF) - 15, RIM, 32, inner, "well", 4),
    range(24).map((n) => drawPoint(n + 1)),
  );
}

function drawLastMove({ last_move: { seat, steps }, sides }, near) {
  const change = new Map();
  for (const [origin, to] of steps) {
    change.set(origin, (change.get(origin) ?? 0) - 1).set(to, (change.get(to) ?? 0) + 1);
  }
  return [...change].map(([place, gained]) =>
    range(place === OFF ? 0 : Math.abs(gained)).map((n) => {
      const level = sides[seat][place] + (gained > 0 ? -1 - n : n);
      const [x, y] = spot(seat === near, place, level);
      if (gained < 0) return circle(x, y, RADIUS - 3, "ghost");
      return circle(x, level < STACK ? y : y - 12, 4, "moved");
    }),
  );
}

/** Arrows for the play that was better, from where the checkers stood before the one made. */
function drawBetter({ seat, move: { hops } }, { sides, last_move: made }, near) {
  const side = [...sides[seat]];
  for (const [origin, to] of made?.steps ?? []) {
    side[origin] += 1;
    side[to] -= 1;
  }
  const arrow = ([origin, to]) => {
    const [x, y] = spot(seat === near, origin, --side[origin]);
    const [dx, dy] = spot(seat === near, to, side[to]++).map((end, axis) => end - [x, y][axis]);
    const [length, turn] = [Math.hypot(dx, dy), (Math.atan2(dy, dx) * 180) / Math.PI];
    const transform = `translate(${x} ${y}) rotate(${turn})`;
    return svg("path", { d: `M0 0H${length}m-10 -7l10 7l-10 7`, transform, class: "better" });
  };
  return svg("g", { "aria-hidden": true }, hops.map(arrow));
}
