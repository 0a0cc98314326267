// Each checker keeps its number from one drawing to the next, so that it slides when it moves.

import { at, circle, counter, named, range, rect, svg, text } from "/static/drawing.js";
import { piece } from "/static/motion.js";
import { BAR, box, COLOURS, OFF, RADIUS, STACK, spot } from "./layout.js";

/** For each seat and place, it gives the numbers of the checkers there. */
const stacks = COLOURS.map(() => range(BAR + 1).map((place) => (place === OFF ? range(15) : [])));
/** Those that moved last are drawn last, and so pass over the others. */
const order = new Set();

const idOf = (seat, number) => `${COLOURS[seat]} ${number}`;

/** Where it is unclear which checker went where, `hops` decide, and then the order of the points. */
function rearrange(seat, counts, hops) {
  const own = stacks[seat];
  const spare = (place) => own[place].length - counts[place];
  const move = (origin, to) => {
    own[to].push(own[origin].pop());
    order.delete(idOf(seat, own[to].at(-1)));
    order.add(idOf(seat, own[to].at(-1)));
  };
  for (const [origin, to] of hops) if (spare(origin) > 0 && spare(to) < 0) move(origin, to);
  const places = range(BAR + 1);
  for (const to of places) {
    while (spare(to) < 0) {
      const origin = places.find((place) => spare(place) > 0);
      move(origin, to);
    }
  }
}

function disc(seat) {
  return [counter(RADIUS - 0.5, `checker ${COLOURS[seat]}`), circle(0, 0, 11, "groove")];
}

/** The top checker of a place, to be carried. */
export function topChecker(seat, place) {
  return piece({ id: idOf(seat, stacks[seat][place].at(-1)) }, disc(seat));
}

export function drawCheckers(sides, near, lastMove) {
  const drawn = sides.flatMap((side, seat) => {
    rearrange(seat, side, lastMove?.seat === seat ? lastMove.steps : []);
    return stacks[seat].flatMap((numbers, place) =>
      numbers.map((number, level) => {
        const id = idOf(seat, number);
        const slab = rect(-14, -4, 28, 8, `checker ${COLOURS[seat]}`, 2);
        const look = piece({ id }, place === OFF ? slab : disc(seat));
        return [[...order].indexOf(id), at(...spot(seat === near, place, level), look)];
      }),
    );
  });
  const inOrder = drawn.sort(([one], [other]) => one - other).map(([, checker]) => checker);
  return [
    svg("g", { "aria-hidden": true }, inOrder),
    sides.map((side, seat) => side.map((count, place) => label(seat, seat === near, place, count))),
  ];
}

function label(seat, near, place, count) {
  if (!count) return null;
  const where = { [OFF]: "borne off", [BAR]: "on the bar" }[place];
  const point = near ? place : BAR - place;
  return named(
    `${count} ${COLOURS[seat]} ${where ?? `on point ${point}`}`,
    rect(...box(place, near), "place"),
    count > STACK &&
      place !== OFF &&
      text(...spot(near, place, STACK), count, `pile ${COLOURS[seat]}`),
  );
}
