// The dice and the doubling cube.

import { at, circle, named, rect, svg, text } from "/static/drawing.js";
import { once, piece, TUMBLE } from "/static/motion.js";
import { BAR, COLOURS, column, HALF, HEIGHT, POINT, RIM } from "./layout.js";

const SPOTS = [[], [4], [0, 8], [0, 4, 8], [0, 2, 6, 8], [0, 2, 4, 6, 8], [0, 2, 3, 5, 6, 8]];

/** The middle of the half of the board on that player's right. */
const onTheRight = (near) => 8 + HALF / 2 + (near ? HALF + POINT : 0);
const allOf = (dice) => (dice[0] === dice[1] ? [...dice, ...dice] : dice);

/** What is left of a throw after these hops. Bearing off may have taken a larger die. */
export function unplayed(dice, hops) {
  const left = allOf(dice).toSorted();
  for (const [origin, to] of hops) {
    const used = left.findIndex((die) => die >= origin - to);
    left.splice(used, 1);
  }
  return left;
}

export function drawDice({ dice, turn, resignation, doubled, last_move: last }, near, hops) {
  const thrower = resignation ? 1 - turn : turn;
  const [thrown, seat] = dice ? [dice, thrower] : [last?.dice, last?.seat];
  if (!thrown || doubled) return null;
  const left = dice ? unplayed(dice, hops) : [];
  const shown = allOf(thrown);
  const die = (value, n) => {
    const spent = shown.slice(n).filter((each) => each === value).length;
    const face = svg(
      "g",
      { class: spent > left.filter((each) => each === value).length ? "spent" : undefined },
      rect(-19, -19, 38, 38, "die", 7),
      SPOTS[value].map((cell) =>
        circle(((cell % 3) - 1) * 10, (Math.floor(cell / 3) - 1) * 10, 3.6, "spot"),
      ),
    );
    const rolling = once({ id: `die ${n} ${seat} ${thrown}`, effect: TUMBLE }, face);
    return at(onTheRight(seat === near) + 46 * (n - (shown.length - 1) / 2), HEIGHT / 2, rolling);
  };
  return named(`Dice of ${COLOURS[seat]}: ${thrown.join(" and ")}`, shown.map(die));
}

/** It rests on the bar, at its owner's end. A double puts it before the one who must answer. */
export function drawCube({ cube, crawford, doubled, turn }, near) {
  if (!cube) return null;
  const draw = (label, x, y, face) =>
    named(label, at(x, y, piece({ id: "cube" }, rect(-16, -16, 32, 32, "cube", 5), face)));
  const number = (value) => text(0, 0, value, value > 99 ? "stake long" : "stake");
  if (crawford) {
    return draw("Crawford game: no doubling", column(BAR), HEIGHT / 2, text(0, 0, "Cr", "stake"));
  }
  if (doubled) {
    const label = `Cube at ${2 * cube.value}, offered to ${COLOURS[turn]}`;
    return draw(label, onTheRight(turn === near), HEIGHT / 2, number(2 * cube.value));
  }
  if (cube.owner === null) {
    return draw("Cube at 1, in the middle", column(BAR), HEIGHT / 2, number(1));
  }
  const y = cube.owner === near ? HEIGHT - RIM - 16 : RIM + 16;
  const label = `Cube at ${cube.value}, owned by ${COLOURS[cube.owner]}`;
  return draw(label, column(BAR), y, number(cube.value));
}
