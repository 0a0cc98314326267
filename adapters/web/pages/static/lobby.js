// Keeps the lobby's lists, and the count of games in the tab's title, up to date.

import { url } from "./links.js";

const IN_VIEW_MS = 5000;
const HIDDEN_MS = 30_000;
let timer = null;

async function refresh() {
  clearTimeout(timer);
  timer = setTimeout(refresh, document.hidden ? HIDDEN_MS : IN_VIEW_MS);
  const response = await fetch(url("/play/lists")).catch(() => null);
  if (!response?.ok) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const [shown, fresh] = [document, page].map((each) => each.getElementById("lists"));
  // Another player's games must not appear under this one's name.
  const outOfDate = shown.dataset.player !== fresh.dataset.player;
  document.getElementById("out-of-date").hidden = !outOfDate;
  if (outOfDate) return;
  if (!shown.isEqualNode(fresh)) replace(shown, fresh);
  const due = Number(fresh.dataset.due);
  document.title = document.title.replace(/^(\(\d+\) )?/, due ? `(${due}) ` : "");
}

/** Whoever is on a link or a button stays on it. */
function replace(shown, fresh) {
  const target = (control) => control.href ?? control.formAction + control.form.action;
  const focused = shown.contains(document.activeElement) && target(document.activeElement);
  shown.replaceWith(fresh);
  const controls = [...fresh.querySelectorAll("a, button")];
  controls.find((control) => target(control) === focused)?.focus({ preventScroll: true });
}

document.addEventListener("visibilitychange", () => document.hidden || refresh());
timer = setTimeout(refresh, IN_VIEW_MS);
