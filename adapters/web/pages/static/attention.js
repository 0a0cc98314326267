// Says that it is the player's turn, also when they are looking at something else.

import { closeNotifications, startWorker } from "./app.js";
import { url } from "./links.js";
import { remembered } from "./preferences.js";
import { sound } from "./sounds.js";

const icon = document.querySelector("link[rel=icon]");
const bell = document.getElementById("notify");
const declined = remembered("no-notifications");
const [title, usualIcon] = [document.title, icon.href];
/** It is missing on pages without TLS, and on iPhones. */
const { Notification } = globalThis;

let onTurn = false;
let notice = null;

const allowed = () => Notification?.permission === "granted" && !declined.on;

export function showTurn(mine, latestMove) {
  if (mine === onTurn) return;
  onTurn = mine;
  document.title = mine ? `Your move · ${title}` : title;
  icon.href = mine ? url("/static/icon-turn.svg") : usualIcon;
  notice?.close();
  if (!mine || (document.hasFocus() && !document.hidden)) return;
  sound("turn");
  if (allowed()) notify(latestMove);
}

function notify(body = "") {
  try {
    notice = new Notification(document.title, { body, icon: icon.href, tag: location.pathname });
    notice.onclick = () => focus();
  } catch {
    // Android takes notifications only from a service worker.
    notice = { close: closeNotifications };
    const how = { body, icon: url("/static/icon-192.png"), tag: location.pathname };
    startWorker()
      .then((worker) => worker.showNotification(document.title, { ...how, data: location.href }))
      .catch(() => bell.toggleAttribute("hidden", true));
  }
}

function showBell() {
  bell.hidden = !Notification || Notification.permission === "denied";
  bell.setAttribute("aria-pressed", allowed());
}

bell.onclick = async () => {
  declined.on = allowed();
  if (!declined.on) await Notification.requestPermission();
  showBell();
};
addEventListener("focus", () => notice?.close());
showBell();
