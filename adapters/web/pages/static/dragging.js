// Dragging by mouse, pen or finger. It is a short cut: every move can also be made by pressing.

import { rect, svg } from "./drawing.js";
import { toBoard } from "./motion.js";

/** Less than this many pixels is a tap by an unsteady hand. */
const SLACK = 7;

const offers = new WeakMap();
let drag = null;

/**
 * Lets `part` be dragged. `drops` maps the names of zones to what a drop there does. A copy of
 * `part` is carried, or else what `look()` draws around the point 0, 0.
 */
export function draggable({ key, drops, look }, part) {
  if (!Object.keys(drops).length) return part;
  part.dataset.drag = key;
  offers.set(part, { drops, look });
  return part;
}

/** It shows only while something that may be dropped on it is being carried. */
export function dropZone(name, box) {
  const zone = rect(...box, "zone", 6);
  zone.dataset.zone = name;
  return zone;
}

export function listenToDrags(board) {
  board.addEventListener("pointerdown", (event) => {
    const key = event.target.closest("[data-drag]")?.dataset.drag;
    if (key && event.isPrimary && !event.button) drag = { board, key, start: event, last: event };
  });
  // Otherwise the page would scroll. Safari ignores touch-action inside an SVG.
  board.addEventListener("touchmove", (event) => drag && event.preventDefault(), {
    passive: false,
  });
  addEventListener("pointermove", (event) => {
    if (event.pointerId !== drag?.start.pointerId) return;
    drag.last = event;
    drag.begun ||= Math.hypot(event.x - drag.start.x, event.y - drag.start.y) > SLACK;
    if (drag.begun) board.setPointerCapture(event.pointerId);
    showDrag();
  });
  addEventListener("pointerup", (event) => event.pointerId === drag?.start.pointerId && drop());
  addEventListener("pointercancel", putBack);
  addEventListener("keydown", (event) => event.key === "Escape" && putBack());
}

/** Also after a redraw, which has replaced the part that was picked up. */
export function showDrag() {
  if (!drag?.begun) return;
  const part = drag.board.querySelector(`[data-drag="${CSS.escape(drag.key)}"]`);
  if (!part) return putBack();
  if (part !== drag.part) pickUp(part);
  const inverse = part.ownerSVGElement.getScreenCTM().inverse();
  const [from, to] = [drag.start, drag.last].map(({ x, y }) =>
    new DOMPoint(x, y).matrixTransform(inverse),
  );
  const [x, y] = offers.get(part).look ? [to.x, to.y] : [to.x - from.x, to.y - from.y];
  drag.copy.setAttribute("transform", `translate(${x} ${y})`);
  drag.over = zoneAt(drag.last);
  for (const zone of drag.zones) zone.classList.toggle("over", zone === drag.over);
}

function pickUp(part) {
  const { drops, look } = offers.get(part);
  const twin = () => svg("g", { transform: toBoard(part.parentNode) }, part.cloneNode(true));
  const copy = svg("g", { class: "carried", "aria-hidden": true }, (look ?? twin)());
  const zones = [...drag.board.querySelectorAll("[data-zone]")].filter((zone) =>
    Object.hasOwn(drops, zone.dataset.zone),
  );
  for (const zone of zones) zone.classList.add("open");
  part.classList.add("lifted");
  part.ownerSVGElement.append(copy);
  Object.assign(drag, { part, copy, zones });
}

/** Where zones overlap, the smallest. */
function zoneAt({ x, y }) {
  const boxes = drag.zones.map((zone) => [zone, zone.getBoundingClientRect()]);
  const hits = boxes.filter(([, b]) => x >= b.left && x <= b.right && y >= b.top && y <= b.bottom);
  return hits.sort(([, a], [, b]) => a.width * a.height - b.width * b.height)[0]?.[0];
}

function drop() {
  const dropped = drag;
  drag = null;
  // While the copy is still there, so that its piece slides on from where it was let go.
  if (dropped.over) offers.get(dropped.part).drops[dropped.over.dataset.zone]();
  tidy(dropped);
}

function putBack() {
  if (drag) tidy(drag);
  drag = null;
}

function tidy({ part, copy, zones = [] }) {
  copy?.remove();
  part?.classList.remove("lifted");
  for (const zone of zones) zone.classList.remove("open", "over");
}
