// Tells a player who has games going, until they have chosen, that this device can notify them.

import { canPush } from "./app.js";
import { url } from "./links.js";
import { remembered } from "./preferences.js";

const offer = document.getElementById("push-offer");
const answered = remembered("push-offered");

/** Permission outlasts a subscription, which ends with its sign-in or when its service drops it. */
async function isWorthOffering() {
  if (!canPush || answered.on || Notification.permission === "denied") return false;
  if (Notification.permission === "default") return true;
  return (await (await fetch(url("/api/v1/me/push"))).json()).endpoint === null;
}

offer.querySelector("button").onclick = () => {
  answered.on = offer.hidden = true;
};
offer.hidden = !(await isWorthOffering().catch(() => false));
