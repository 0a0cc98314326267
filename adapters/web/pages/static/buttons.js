// The buttons of a table's actions, which are made anew whenever it is drawn.

import { html } from "./drawing.js";
import { isRepeat } from "./presses.js";

/** `ask` puts the question of an action that wants it confirmed. */
export function showActions(place, actions, ask) {
  const button = ({ label, run, primary, confirm, repeatable, disabled = false }) => {
    const style = primary ? "primary" : undefined;
    const press = confirm ? () => ask({ question: confirm, choices: [{ label, run }] }) : run;
    return Object.assign(html("button", { class: style, "data-key": label }, label), {
      onclick: (event) => (repeatable || !isRepeat(event)) && press(),
      disabled,
    });
  };
  place.replaceChildren(...actions.filter(Boolean).map(button));
}

/** A mouse makes no click if what it pressed is replaced before it is let go, so this makes one. */
export function keepClicksThroughRedraws() {
  let pressed = null;
  addEventListener("pointerdown", ({ target, pointerType, button }) => {
    pressed = pointerType === "mouse" && !button ? target.closest("[data-key]") : null;
  });
  addEventListener("pointerup", ({ target }) => {
    const successor = target.closest("[data-key]:not(:disabled)");
    if (pressed?.isConnected === false && successor?.dataset.key === pressed.dataset.key) {
      successor.dispatchEvent(new MouseEvent("click"));
    }
    pressed = null;
  });
}
