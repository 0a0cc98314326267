import { at, canvas, circle, named, range, rect, svg, text } from "/static/drawing.js";
import {
  BAR,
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
import { guide } from "./turn.js";

const COLOURS = ["white", "black"];
const SPOTS = [[], [4], [0, 8], [0, 4, 8], [0, 2, 6, 8], [0, 2, 4, 6, 8], [0, 2, 3, 5, 6, 8]];

export const pauses = { set_won: 4 };
export const optionsOf = ({ points }) => ({ points });

export function render(scene) {
  const { state, choice } = scene;
  const sides = (choice.draft?.state ?? state).sides;
  const near = scene.seat ?? 0;
  const { marks, ...turn } = guide(scene, sides);
  const pips = (side) => side.reduce((sum, count, place) => sum + count * place, 0);
  return {
    board: canvas(
      WIDTH,
      HEIGHT,
      "Backgammon board",
      drawBoard(),
      sides.map((side, seat) =>
        side.map((count, place) => drawStack(seat === near, COLOURS[seat], place, count)),
      ),
      state.last_move && !choice.draft && drawLastMove(state, near),
      drawDice(state, near),
      marks,
    ),
    turn: state.turn,
    seat: (seat) => ({
      colour: COLOURS[seat],
      score: `${state.score[seat]} / ${state.points}`,
      note: `${pips(sides[seat])} pips`,
    }),
    ...turn,
  };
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

function drawStack(near, colour, place, count) {
  if (!count) return null;
  if (place === OFF) {
    const edge = (n) => (near ? HEIGHT - RIM - 12 - n * 9 : RIM + 4 + n * 9);
    const slabs = range(count).map((n) =>
      rect(column(OFF) - 13, edge(n), 28, 8, `checker ${colour}`, 2),
    );
    return named(`${count} ${colour} borne off`, slabs);
  }
  const checker = (n) =>
    at(
      ...spot(near, place, n),
      circle(0, 0, RADIUS - 0.5, `checker ${colour}`),
      circle(0, 0, 11, "groove"),
    );
  return named(
    `${count} ${colour} on ${place === BAR ? "the bar" : `point ${near ? place : BAR - place}`}`,
    range(Math.min(count, STACK)).map(checker),
    count > STACK && text(...spot(near, place, STACK), count, `pile ${colour}`),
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

function drawDice({ dice, turn, last_move: last }, near) {
  const [shown, seat] = dice ? [dice, turn] : [last?.dice, last?.seat];
  if (!shown) return null;
  const middle = 8 + HALF / 2 + (seat === near ? HALF + POINT : 0);
  const die = (value, n) =>
    at(
      middle + (n ? 23 : -23),
      HEIGHT / 2,
      rect(-19, -19, 38, 38, "die", 7),
      SPOTS[value].map((cell) =>
        circle(((cell % 3) - 1) * 10, (Math.floor(cell / 3) - 1) * 10, 3.6, "spot"),
      ),
    );
  const drawing = named(`Dice: ${shown.join(" and ")}`, shown.map(die));
  drawing.classList.toggle("spent", !dice);
  return drawing;
}
