// Keeps a tournament's page up to date, and takes its player to each new live game.

import { url } from "./links.js";
import { followPulse } from "./pulse.js";
import { showInOwnZone } from "./times.js";

// A large field's page is dear to make, and is open in as many browsers.
const MS_A_PLAYER = 30;

const shown = () => document.getElementById("tournament");
const { id, kind, game: known, player } = shown().dataset;
let readAt = Date.now();

async function readAgain() {
  const response = await fetch(url(`/tournaments/${id}${location.search}`));
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const [old, fresh] = [shown(), page.getElementById("tournament")];
  readAt = Date.now();
  // Another player's buttons must not appear on this one's page.
  if (!fresh || fresh.dataset.player !== player || isInUse(old)) return;
  const offsets = [...old.querySelectorAll(".scrolls")].map((each) => each.scrollLeft);
  const focused = old.contains(document.activeElement) && nameOf(document.activeElement);
  old.replaceWith(fresh);
  dress(fresh);
  for (const [at, each] of fresh.querySelectorAll(".scrolls").entries()) {
    each.scrollLeft = offsets[at] ?? 0;
  }
  const controls = [...fresh.querySelectorAll("a, button, summary, [tabindex]")];
  controls.find((control) => nameOf(control) === focused)?.focus({ preventScroll: true });
}

const nameOf = (control) => control.href ?? control.form?.action ?? control.className;

function isInUse(part) {
  const typed = part.querySelector("input[name=name]")?.value;
  return typed || part.querySelector("details[open], input:focus");
}

function dress(part) {
  showInOwnZone(part);
  const link = part.querySelector("#invitation");
  if (!link) return;
  link.value = new URL(link.value, location.href).href;
  link.onfocus = () => link.select();
}

dress(shown());
followPulse(id, async ({ version, game, live }) => {
  if (game && live && String(game) !== known) return location.assign(url(`/play/${kind}/${game}`));
  const due = Date.now() - readAt > MS_A_PLAYER * shown().dataset.players && !document.hidden;
  if (String(version) !== shown().dataset.version && due) await readAgain();
});
// Back from a table, a page that was kept would send its reader there again.
addEventListener("pageshow", (event) => event.persisted && location.reload());
