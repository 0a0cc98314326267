import { at, canvas, circle, named, pressable, range, rect, text } from "/static/drawing.js";

const ROW = 33;
const PEG = 40;
const LEFT = 62;
const BUTTON = 44;
const ROWS_SHOWN = 12;
const MOST_DOTS = 6;
const HUES = 8;

export const optionsOf = (state) => state.options;

export function render(scene) {
  const { state, choice, legal } = scene;
  const { length, colours, max_attempts: most } = state.options;
  const pegs = choice.pegs ?? choice.hint?.move.pegs ?? [];
  const width = Math.max(368, LEFT + length * PEG + 100);
  const rows = Math.min(most, ROWS_SHOWN);
  const first = Math.max(0, Math.min(most, state.attempts.length + 1) - rows);
  const bottom = 56 + rows * ROW;
  const perRow = Math.floor((width - 16) / BUTTON);
  const height = bottom + (state.may_guess ? Math.ceil(colours / perRow) * BUTTON + 14 : 4);
  const add = (peg) => pegs.length < length && scene.choose({ pegs: [...pegs, peg] });
  const turn = legal.length ? guessing(scene, pegs, add) : {};
  const wantsPegs = legal.length > 0 && pegs.length < length;
  const button = (peg) => {
    const x = width / 2 + ((peg % perRow) - (Math.min(colours, perRow) - 1) / 2) * BUTTON;
    const box = [-21, -21, 42, 42];
    const details = { key: `peg ${peg}`, label: `Add peg ${peg + 1}`, box, press: () => add(peg) };
    const y = bottom + 29 + Math.floor(peg / perRow) * BUTTON;
    return at(x, y, wantsPegs ? pressable(details, drawPeg(0, peg, 18)) : drawPeg(0, peg, 18));
  };
  return {
    board: canvas(
      width,
      height,
      "Mastermind board",
      rect(0, 0, width, height, "case", 12),
      rect(8, 8, width - 16, 40, "tray", 8),
      at(0, 28, drawCode(state)),
      range(rows).map((row) => at(0, 70 + row * ROW, drawRow(state, first + row, pegs, width))),
      state.may_guess && rect(8, bottom + 4, width - 16, height - bottom - 10, "tray", 8),
      state.may_guess && range(colours).map(button),
    ),
    seat: () => ({
      score: `${state.attempts.length} / ${most}`,
      note: state.options.ranked ? "ranked" : "practice",
    }),
    ...turn,
  };
}

function guessing({ state, choose, play, askForHint }, pegs, add) {
  const { length, colours, ranked } = state.options;
  const complete = pegs.length === length;
  const guess = () => play({ type: "guess", pegs });
  const undo = () => choose({ pegs: pegs.slice(0, -1) });
  const digits = range(Math.min(colours, 9)).map((peg) => [peg + 1, () => add(peg)]);
  return {
    prompt: complete ? "Guess when you are ready." : `Pick ${length} pegs from the bottom row.`,
    actions: [
      complete && { label: "Guess", primary: true, run: guess },
      pegs.length > 0 && { label: "Undo", run: undo },
      !ranked && { label: "Hint", run: askForHint },
    ],
    shortcuts: {
      ...Object.fromEntries(digits),
      Backspace: undo,
      ...(complete && { Enter: guess }),
    },
  };
}

const spell = (pegs) => pegs.map((peg) => peg + 1).join(" ");
const column = (place) => LEFT + (place + 0.5) * PEG;

function drawPeg(x, peg, radius = 14) {
  return [circle(x, 0, radius, `peg c${peg % HUES}`), text(x, 0, peg + 1, "digit")];
}

function drawCode({ code, options }) {
  const hidden = (place) => [
    circle(column(place), 0, 14, "hole"),
    text(column(place), 0, "?", "faint"),
  ];
  return named(
    code?.length ? `The code is ${spell(code)}` : "The code is hidden",
    text(36, 0, "Code", "faint"),
    code?.length
      ? code.map((peg, place) => drawPeg(column(place), peg))
      : range(options.length).map(hidden),
  );
}

function drawRow(state, row, picked, width) {
  const attempt = state.attempts[row];
  const current = state.may_guess && row === state.attempts.length;
  const pegs = attempt?.pegs ?? (current ? picked : []);
  const parts = [
    current && rect(8, -ROW / 2, width - 16, ROW, "current", 8),
    text(36, 0, row + 1, "faint"),
    range(state.options.length).map((place) =>
      place < pegs.length
        ? drawPeg(column(place), pegs[place])
        : circle(column(place), 0, 6, "hole"),
    ),
  ];
  if (!attempt) return current ? named(`Your guess: ${spell(pegs)}`, parts) : parts;
  const { perfect, partial } = attempt;
  const label = `Guess ${spell(pegs)}: ${perfect} in place, ${partial} misplaced`;
  return named(label, parts, at(width - 90, 0, drawAnswer(perfect, partial, pegs.length)));
}

function drawAnswer(perfect, partial, length) {
  if (length > MOST_DOTS) return text(36, 0, `● ${perfect}  ○ ${partial}`, "label");
  return range(length).map((dot) => {
    const style = dot < perfect ? "perfect" : dot < perfect + partial ? "partial" : "hole";
    return circle(dot * 14, 0, { perfect: 5.5, partial: 4.7, hole: 2.5 }[style], style);
  });
}
