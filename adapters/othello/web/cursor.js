// The arrow keys walk the board square by square. Tab goes from one playable square to the next.

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const squareInFocus = () => Number(document.activeElement.dataset.square ?? Number.NaN);

/** Lets the cursor rest on `part`, and stay there when the board is drawn again. */
export function walkable(square, key, part) {
  part.dataset.square = square;
  if (!part.hasAttribute("tabindex")) part.setAttribute("tabindex", -1);
  if (square === squareInFocus()) part.dataset.key = key;
  part.addEventListener("keydown", (event) => {
    if (!(event.key in STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [across, down] = STEPS[event.key];
    const [column, row] = [(square % 8) + across, (square >> 3) + down];
    if (Math.min(column, row) < 0 || Math.max(column, row) > 7) return;
    part.ownerSVGElement.querySelector(`[data-square="${8 * row + column}"]`).focus();
  });
  // This waits for a key, which makes it a place that the focus may go to when a move is due.
  part.addEventListener("focus", () => part.setAttribute("data-key", key));
  return part;
}
