// Arrow keys go from one thing that can be pressed to the next, and the focus survives redraws.

const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };
const KEEPS_ITS_KEYS = "input, textarea, select, dialog";

let usingKeys = false;

const pressables = () => [...document.querySelectorAll("[data-key]:not(:disabled)")];
const isFree = () => document.activeElement === document.body;

export function keepingFocus(redraw) {
  const key = document.activeElement.dataset.key;
  redraw();
  if (!usingKeys || !isFree()) return;
  const all = pressables();
  const firstOf = (selector) => all.find((each) => each.matches(selector));
  const firstMove = firstOf("#board *, .primary") ?? firstOf(":not(#extras *)");
  (all.find((each) => each.dataset.key === key) ?? firstMove)?.focus({ preventScroll: true });
}

/** `shortcuts` returns the game's own keys, each with what it does. */
export function listenToKeys(shortcuts) {
  addEventListener("pointerdown", () => (usingKeys = false));
  addEventListener("keydown", (event) => {
    usingKeys = true;
    const all = pressables();
    const here = all.indexOf(document.activeElement);
    if (event.altKey || event.ctrlKey || event.metaKey || event.defaultPrevented) return;
    if (document.activeElement.closest(KEEPS_ITS_KEYS)) return;
    if (["Enter", " "].includes(event.key) && !isFree()) return;
    if (event.key in STEPS && here < 0 && !isFree()) return;
    if (Object.hasOwn(shortcuts(), event.key)) {
      // The next Enter is then the board's, and not that of the help which was opened.
      if (here < 0) document.activeElement.blur();
      shortcuts()[event.key]();
    } else if (event.key in STEPS && all.length) {
      all.at((here + STEPS[event.key]) % all.length).focus();
    } else {
      return;
    }
    event.preventDefault();
  });
}
