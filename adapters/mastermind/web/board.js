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
  svg,
  text,
} from "/static/drawing.js";
import { APPEAR, once, TURN_UP } from "/static/motion.js";
import { sound } from "/static/sounds.js";
import { plural } from "/static/words.js";

const ROW = 33;
const PEG = 40;
const LEFT = 44;
const BUTTON = 44;
/** Sideways the board is drawn small, to fit its height, so its buttons start out larger. */
const SIDE_BUTTON = 70;
const MOST_AT_THE_SIDE = 12;
const ROWS_SHOWN = 12;
const MOST_DOTS = 6;
const HUES = 8;

export function render(scene) {
  const { state, choice, legal } = scene;
  const { length, colours, max_attempts: most } = state.options;
  const pegs = choice.pegs ?? choice.hint?.move.pegs ?? [];
  const rows = Math.min(most, ROWS_SHOWN);
  const rowWidth = Math.max(288, LEFT + length * PEG + answerWidth(length));
  const first = Math.max(0, Math.min(most, state.attempts.length + 1) - rows);
  const next = state.attempts.length - first;
  const atTheSide = scene.low && colours <= MOST_AT_THE_SIDE;
  const { width, height, tray, size, spot } = (atTheSide ? trayBeside : trayBelow)(
    state.may_guess ? colours : 0,
    rowWidth,
    60 + rows * ROW,
  );
  const put = (peg, place) => {
    if (peg !== undefined) sound("place");
    scene.choose({ pegs: Object.assign([...pegs], { [place]: peg }) });
  };
  const gap = range(length).find((place) => pegs[place] === undefined);
  const add = (peg) => gap !== undefined && put(peg, gap);
  const button = (peg) => {
    const look = () => drawPeg(peg, 18);
    const [x, y] = spot(peg);
    const [key, face] = [`peg ${peg}`, svg("g", { transform: `scale(${size / BUTTON})` }, look())];
    if (!legal.length) return at(x, y, face);
    const box = [1 - size / 2, 1 - size / 2, size - 2, size - 2];
    const details = { key, label: `Add peg ${peg + 1}`, box, press: () => add(peg) };
    const part = gap === undefined ? named(`Peg ${peg + 1}`, face) : pressable(details, face);
    const drops = Object.fromEntries(range(length).map((n) => [`hole ${n}`, () => put(peg, n)]));
    return at(x, y, draggable({ key, drops, look }, part));
  };
  const row = (n) =>
    at(0, 70 + n * ROW, drawRow(state, first + n, pegs, rowWidth, legal.length > 0 && put));
  return {
    board: canvas(
      width,
      height,
      "Mastermind board",
      rect(0, 0, width, height, "case", 12),
      rect(8, 8, rowWidth - 16, 40, "tray", 8),
      state.may_guess && rect(...tray, "tray", 8),
      state.may_guess && range(colours).map(button),
      at(0, 28, drawCode(state)),
      range(rows).map(row),
      scene.better && next < rows && at(0, 70 + next * ROW, drawBetter(scene.better, rowWidth)),
    ),
    seat: () => ({
      score: `${state.attempts.length} of ${most} guesses`,
      note: state.options.ranked ? "ranked" : "practice",
    }),
    outcome: state.code && outcome(state),
    ...(legal.length ? guessing(scene, pegs, add, gap === undefined) : {}),
  };
}

/** The board's size with a tray of `count` buttons, and where each of those is. */
function trayBelow(count, width, top) {
  const perRow = Math.min(count, Math.floor((width - 16) / BUTTON));
  const depth = count && Math.ceil(count / perRow) * BUTTON + 4;
  return {
    width,
    height: top + (depth && depth + 6),
    tray: [8, top, width - 16, depth],
    size: BUTTON,
    spot: (n) => [
      width / 2 + ((n % perRow) - (perRow - 1) / 2) * BUTTON,
      top + 2 + (Math.floor(n / perRow) + 0.5) * BUTTON,
    ],
  };
}

function trayBeside(count, left, least) {
  const columns = Math.ceil(count / 6);
  const rows = count && Math.ceil(count / columns);
  const height = Math.max(least, rows * SIDE_BUTTON + 16);
  return {
    width: left + (count && columns * SIDE_BUTTON + 8),
    height,
    tray: [left, 8, columns * SIDE_BUTTON, height - 16],
    size: SIDE_BUTTON,
    spot: (n) => [
      left + ((n % columns) + 0.5) * SIDE_BUTTON,
      height / 2 + (Math.floor(n / columns) - (rows - 1) / 2) * SIDE_BUTTON,
    ],
  };
}

function outcome({ attempts, code, options: { max_attempts: most } }) {
  if (attempts.at(-1)?.perfect !== code.length) return `The code was ${spell(code)}.`;
  const tries = attempts.length === 1 ? "one guess" : `${attempts.length} guesses`;
  const wrong = attempts.length - 1;
  const points = `${plural(most - wrong, "point")}: ${most} guesses allowed, less ${wrong} wrong`;
  return `You found the code in ${tries}, for ${points}.`;
}

function guessing({ state, choose, play, askForHint }, pegs, add, complete) {
  const { length, colours, ranked } = state.options;
  const guess = () => play({ type: "guess", pegs });
  const undo = () =>
    choose({
      pegs: pegs.slice(
        0,
        pegs.findLastIndex((peg) => peg !== undefined),
      ),
    });
  const digits = range(Math.min(colours, 9)).map((peg) => [peg + 1, () => add(peg)]);
  return {
    prompt: complete ? "Guess when you are ready." : `Pick ${length} pegs from the tray.`,
    actions: [
      {
        label: "Undo",
        run: undo,
        repeatable: true,
        disabled: pegs.every((peg) => peg === undefined),
      },
      { label: "Guess", run: guess, primary: true, disabled: !complete },
      !ranked && { label: "Hint", run: askForHint },
    ],
    shortcuts: {
      ...Object.fromEntries(digits),
      Backspace: undo,
      ...(complete && { Enter: guess }),
    },
  };
}

const spell = (pegs) =>
  Array.from(pegs, (peg) => (peg === undefined ? "blank" : peg + 1)).join(" ");
const answerWidth = (length) => (length > MOST_DOTS ? 100 : 22 + 14 * length);
const column = (place) => LEFT + (place + 0.5) * PEG;

function drawPeg(peg, radius = 14) {
  return [counter(radius, `peg c${peg % HUES}`), text(0, 0, peg + 1, "digit")];
}

function drawCode({ code, options }) {
  const hidden = (place) => [
    circle(column(place), 0, 14, "hole"),
    text(column(place), 0, "?", "faint"),
  ];
  return named(
    code?.length ? `The code is ${spell(code)}` : "The code is hidden",
    text(29, 0, "Code", "faint"),
    code?.length
      ? code.map((peg, place) =>
          at(
            column(place),
            0,
            once({ id: `code ${place}`, effect: TURN_UP, delay: 110 * place }, drawPeg(peg)),
          ),
        )
      : range(options.length).map(hidden),
  );
}

function drawRow(state, row, picked, width, put) {
  const attempt = state.attempts[row];
  const current = state.may_guess && row === state.attempts.length;
  const pegs = attempt?.pegs ?? (current ? picked : []);
  const hole = (place) => {
    const part = drawHole(`${row} ${place}`, pegs[place]);
    if (current && put && pegs[place] !== undefined) part.onclick = () => put(undefined, place);
    return part;
  };
  const parts = [
    current && rect(8, -ROW / 2, width - 16, ROW, "current", 8),
    text(27, 0, row + 1, "faint"),
    range(state.options.length).map((place) =>
      at(
        column(place),
        0,
        hole(place),
        current && dropZone(`hole ${place}`, [-PEG / 2, -PEG / 2, PEG, PEG]),
      ),
    ),
  ];
  if (!attempt) return current ? named(`Your guess: ${spell(pegs)}`, parts) : parts;
  const { perfect, partial } = attempt;
  const label = `Guess ${spell(pegs)}: ${perfect} in place, ${partial} misplaced`;
  return named(label, parts, at(column(pegs.length) - 4, 0, drawAnswer(row, attempt)));
}

/** The guess that would have been better, in the empty row below the one that was made. */
function drawBetter({ move: { pegs } }, width) {
  return named(
    `Better: ${spell(pegs)}`,
    rect(8, 2 - ROW / 2, width - 16, ROW - 2, "better", 8),
    pegs.map((peg, place) => at(column(place), 1, drawPeg(peg, 12))),
    text(column(pegs.length) + 16, 1, "better", "label"),
  );
}

function drawHole(id, peg) {
  if (peg === undefined) return circle(0, 0, 6, "hole");
  return once({ id: `${id} ${peg}`, effect: APPEAR }, drawPeg(peg));
}

function drawAnswer(row, { perfect, partial, pegs: { length } }) {
  if (length > MOST_DOTS) return text(36, 0, `● ${perfect}  ○ ${partial}`, "label");
  return range(length).map((dot) => {
    const style = dot < perfect ? "perfect" : dot < perfect + partial ? "partial" : "hole";
    const mark = circle(0, 0, { perfect: 5.5, partial: 4.7, hole: 2.5 }[style], style);
    const motion = { id: `answer ${row} ${dot}`, effect: APPEAR, delay: 130 * dot };
    return at(dot * 14, 0, once(motion, mark));
  });
}
