// Boards are drawn afresh each time. What is marked here is animated from one drawing to the next.

import { svg } from "./drawing.js";

const SLIDE = { duration: 340, easing: "cubic-bezier(0.3, 0, 0.2, 1)", fill: "backwards" };
const effect = (duration, ...keyframes) => ({ keyframes, duration });

/** These are for `once`. Each turns about the point where its part is placed. */
export const APPEAR = effect(220, { transform: "scale(1.5)", opacity: 0 }, {});
export const TURN_UP = effect(180, { transform: "scaleX(0)" }, {});
export const TURN_AWAY = effect(180, { opacity: 1 }, { opacity: 1, transform: "scaleX(0)" });
export const TUMBLE = effect(520, { transform: "translate(-70px, -30px) rotate(-400deg)" }, {});

const stillness = matchMedia("(prefers-reduced-motion: reduce)");
const wishes = new WeakMap();
/** By id, it says where each marked part rests in the drawing on show, and its animation. */
let known = new Map();

function mark(id, wish, children) {
  const group = svg("g", { "data-piece": id }, children);
  wishes.set(group, wish);
  return group;
}

/**
 * Slides from where the piece with this `id` was in the last drawing. A new one comes from `from`,
 * which is another piece's id or a point [x, y] of the board, after `delay` milliseconds.
 */
export const piece = ({ id, from, delay = 0 }, ...children) => mark(id, { from, delay }, children);

/** Plays `effect` if the last drawing had nothing with this `id`. */
export const once = ({ id, effect, delay = 0 }, ...children) =>
  mark(id, { effect, delay }, children);

/** It maps from a part's own coordinates to those of the whole board. */
export function toBoard(part) {
  const matrix = part.ownerSVGElement.getScreenCTM().inverse().multiply(part.getScreenCTM());
  return DOMMatrix.fromMatrix(matrix);
}

function locate(board) {
  const parts = [...board.querySelectorAll("[data-piece]")].filter((part) => part.getScreenCTM());
  return new Map(parts.map((part) => [part.dataset.piece, { part, matrix: toBoard(part) }]));
}

const spotOf = (found) => found?.matrix.transformPoint();
const near = (one, other) => Math.hypot(one.x - other.x, one.y - other.y) < 0.5;

/** Replaces what `board` shows. The first drawing stands still. */
export function redraw(board, drawing) {
  const calm = stillness.matches || document.hidden || !board.querySelector("svg");
  const [before, earlier] = [calm ? null : locate(board), known];
  board.replaceChildren(drawing);
  known = new Map();
  if (calm) return;
  const after = locate(board);
  for (const [id, found] of after) {
    const [rest, old] = [spotOf(found), earlier.get(id)];
    let animation = null;
    if (old?.animation?.playState === "running" && near(old.rest, rest)) {
      // A redraw for some other reason must not cut it short.
      animation = old.animation;
      animation.effect.target = found.part;
    } else {
      animation = begin(id, found, before, after);
    }
    known.set(id, { rest, animation });
  }
}

function begin(id, { part, matrix }, before, after) {
  const { effect, from, delay } = wishes.get(part);
  if (effect) {
    const timing = { duration: effect.duration, delay, easing: "ease-out", fill: "backwards" };
    return before.has(id) ? null : part.animate(effect.keyframes, timing);
  }
  const source = Array.isArray(from)
    ? new DOMPoint(...from)
    : spotOf(before.get(from) ?? after.get(from));
  const start = spotOf(before.get(id)) ?? source;
  if (!start || near(start, matrix.transformPoint())) return null;
  const { x, y } = matrix.inverse().transformPoint(start);
  const keyframes = [{ transform: `translate(${x}px, ${y}px)` }, {}];
  return part.animate(keyframes, { ...SLIDE, delay: before.has(id) ? 0 : delay });
}
