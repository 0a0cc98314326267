// Asks before something that cannot be undone.

import { html } from "./drawing.js";

const dialog = document.getElementById("sure");
/** How far from the first tap a stray second one may land, in pixels. */
const STRAY = 24;

let pressedAt = null;

/** Runs the choice that is pressed, if any. Each of `choices` is a `label` with what to `run`. */
export function askFirst({ question, choices, cancel = "Cancel" }) {
  const button = ({ label, run }, attributes) =>
    Object.assign(html("button", attributes, label), {
      onclick() {
        dialog.close();
        run?.();
      },
    });
  const style = choices.length === 1 ? "primary" : undefined;
  dialog.replaceChildren(
    html("p", { id: "question" }, question),
    html(
      "div",
      {},
      button({ label: cancel }, { autofocus: "" }),
      choices.map((choice) => button(choice, { class: style })),
    ),
  );
  dialog.className = "";
  if (!dialog.open) dialog.showModal();
  keepClearOfTheFinger();
}

export const withdrawQuestion = () => dialog.close();

/** A second tap then lands on the backdrop, however late it comes. */
function keepClearOfTheFinger() {
  const { top, bottom } = dialog.getBoundingClientRect();
  if (pressedAt === null || pressedAt < top - STRAY || pressedAt > bottom + STRAY) return;
  dialog.className = pressedAt > innerHeight / 2 ? "high" : "low";
}

addEventListener("pointerup", (event) => (pressedAt = event.clientY), true);
addEventListener("keydown", () => (pressedAt = null), true);
