import { at, canvas, circle, named, pressable, range, rect, text } from "/static/drawing.js";

const CELL = 46;
const RIM = 16;
const SIZE = 8 * CELL + 2 * RIM;
const COLOURS = ["white", "black"];
const COLUMNS = "abcdefgh";

let animated = null;

export function render(scene) {
  const { state, event } = scene;
  const flipped = (event !== animated && event?.data.flipped) || [];
  animated = event;
  const middle = (line) => RIM + (line + 0.5) * CELL;
  return {
    board: canvas(
      SIZE,
      SIZE,
      "Othello board",
      rect(0, 0, SIZE, SIZE, "rim", 10),
      range(8).map((line) => [
        text(middle(line), RIM / 2, COLUMNS[line], "coordinate"),
        text(RIM / 2, middle(line), line + 1, "coordinate"),
      ]),
      range(64).map((square) =>
        at(middle(square % 8), middle(square >> 3), drawSquare(scene, square, flipped)),
      ),
    ),
    turn: state.to_move,
    seat: (seat) => ({ colour: COLOURS[seat], score: state[COLOURS[seat]].length }),
    prompt: scene.legal.length > 0 && `Your move as ${COLOURS[scene.seat]}: pick a dot.`,
  };
}

function drawSquare({ state, legal, play }, square, flipped) {
  const name = COLUMNS[square % 8] + ((square >> 3) + 1);
  const colour = COLOURS.find((each) => state[each].includes(square));
  const ground = rect(-CELL / 2, -CELL / 2, CELL, CELL, "square");
  const press = () => play({ type: "place_disc", square });
  if (legal.some((move) => move.square === square)) {
    const box = [3 - CELL / 2, 3 - CELL / 2, CELL - 6, CELL - 6];
    const button = { key: name, label: `Play ${name}`, box, press };
    return pressable(button, ground, circle(0, 0, 6, "playable"));
  }
  // The server says why not.
  if (legal.length) ground.onclick = press;
  if (!colour) return ground;
  const disc = circle(0, 0, 19, `disc ${colour} ${flipped.includes(square) ? "flipped" : ""}`);
  const last = square === state.last_square;
  const label = `${name} ${colour}${last ? ", last move" : ""}`;
  return [ground, named(label, disc, last && rect(-4, -4, 8, 8, "last", 2))];
}
