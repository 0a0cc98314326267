// The guard against repeated presses. A repeat lands where the press before it did, and soon
// after, whatever is under the finger by then: the same button, a new one, or the next page's.

const SOON_MS = 800;
const NEAR_PX = 24;
const SENDING_MS = 10_000;
const KEY = "adjourn.press";

let last = recall();
let repeat = null;
let sentAt = null;

/** A click handler that passes over repeats, and all presses until `act` has finished. */
export function once(act) {
  let busy = false;
  return async (event) => {
    if (busy || isRepeat(event)) return event.preventDefault();
    busy = true;
    try {
      await act(event);
    } finally {
      busy = false;
    }
  };
}

/** Whether this click repeats the one before it. */
export const isRepeat = (event) => event === repeat;

function notePress(event) {
  if (!event.isTrusted) return;
  // A click that a key caused has no place, so all of those count as being in one.
  const [x, y] = event.detail ? [event.clientX, event.clientY] : [-1000, -1000];
  const at = Date.now();
  const soon = last && Math.abs(at - last.at) < SOON_MS;
  repeat = soon && Math.hypot(x - last.x, y - last.y) < NEAR_PX ? event : null;
  last = { x, y, at };
}

function noteKey({ key }) {
  // Whoever has moved the focus or typed since the last press means the next one.
  if (key !== "Enter" && key !== " ") [last, repeat] = [null, null];
}

function guardForm(event) {
  const { method } = event.target;
  if (method === "get" || event.defaultPrevented) return;
  // The wait has an end, since nothing tells a page that its reader has stopped it loading.
  const sending = sentAt !== null && Date.now() - sentAt < SENDING_MS;
  if (sending || (repeat && event.submitter?.contains(repeat.target))) event.preventDefault();
  else if (method === "post") sentAt = Date.now();
}

function recall() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}

function remember() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(last));
  } catch {
    // With storage turned off, each page is guarded by itself.
  }
}

addEventListener("click", notePress, { capture: true });
addEventListener("keydown", noteKey, { capture: true });
addEventListener("submit", guardForm);
addEventListener("pagehide", remember);
addEventListener("pageshow", () => {
  sentAt = null;
  // Whoever comes Back to a form and sends it again means to make a second thing.
  for (const field of document.querySelectorAll("input[name=once]"))
    field.value = crypto.getRandomValues(new Uint32Array(4)).join("-");
});
