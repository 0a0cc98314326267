// Keeps a page's lists, their times, and the count in the tab's title up to date.

import { followInbox } from "./inbox-line.js";
import { url } from "./links.js";
import { showInOwnZone } from "./times.js";
import { timeInWords } from "./words.js";

const byId = (id) => document.getElementById(id);
const [inbox, tables] = [byId("inbox"), byId("waiting")];
const { player } = inbox.dataset;
const icon = document.querySelector("link[rel=icon]");
const usualIcon = icon.href;
/** A list must not change under a finger that is on its way to a button. */
const STEADY_MS = 600;

/** When the times on show were true. It is null while they cannot be trusted to run. */
let shownAt = Date.now();
let pressedAt = 0;
const pending = {};

function hear(message) {
  if (message.type === "inbox") showCount(message.due);
  if (message.type !== "lost") byId("out-of-date").hidden = message.type !== "goodbye";
  // Our downtime costs no time, so a clock that we cannot hear of stands still.
  if (message.type === "lost" || message.type === "goodbye") shownAt = null;
  if ("html" in message) pending[message.type] = { html: message.html, at: Date.now() };
  showPending();
}

function showPending() {
  if (Date.now() - pressedAt < STEADY_MS) return;
  if (pending.inbox) {
    replace(inbox, parse(pending.inbox.html));
    shownAt = pending.inbox.at;
    countDown();
  }
  if (pending.tables) showTables(parse(pending.tables.html));
  pending.inbox = pending.tables = null;
}

function showCount(due) {
  document.title = document.title.replace(/^(\(\d+\) )?/, due ? `(${due}) ` : "");
  icon.href = due ? url("/static/icon-turn.svg") : usualIcon;
}

/** Every page is sent the same list, and makes it its own. */
function showTables(fresh) {
  const isOwn = (row) => row.dataset.seated.split(" ").includes(player);
  const list = fresh.querySelector("ul");
  const rows = [...list.children].filter((row) => !isOwn(row)).slice(0, tables.dataset.most);
  list.replaceChildren(...rows);
  for (const field of fresh.querySelectorAll("[name=page_of]")) field.value = player || "nobody";
  replace(tables.lastElementChild, fresh);
  tables.hidden = rows.length === 0;
}

function parse(html) {
  const { content } = Object.assign(document.createElement("template"), { innerHTML: html });
  showInOwnZone(content);
  return content;
}

/** Whoever is on a link or a button stays on it, and what they have unfolded stays open. */
function replace(shown, fresh) {
  const target = (control) =>
    control.href ?? control.getAttribute("formaction") ?? control.form?.action;
  const focused = shown.contains(document.activeElement) ? document.activeElement : null;
  const unfolded = Boolean(shown.querySelector("details[open]"));
  shown.replaceChildren(fresh);
  shown.querySelector("details")?.toggleAttribute("open", unfolded);
  const same = (control) =>
    control.tagName === focused.tagName && target(control) === target(focused);
  if (focused)
    [...shown.querySelectorAll("a, button, summary")].find(same)?.focus({ preventScroll: true });
}

function countDown() {
  if (shownAt === null) return;
  for (const time of inbox.querySelectorAll("[data-left]")) {
    const words = `${timeInWords(Math.max(0, time.dataset.left - (Date.now() - shownAt) / 1000))} left`;
    if (time.textContent !== words) time.textContent = words;
  }
}

addEventListener("pointerdown", () => {
  pressedAt = Date.now();
  setTimeout(showPending, STEADY_MS + 1);
});
setInterval(countDown, 1000);
followInbox({ page_of: player }, hear, byId("connection"));
