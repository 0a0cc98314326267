// Tells a player who has games going, until they have chosen, that this device can notify them.

import { canPush } from "./app.js";
import { remembered } from "./preferences.js";

const offer = document.getElementById("push-offer");
const answered = remembered("push-offered");

offer.hidden = !canPush || answered.on || Notification.permission !== "default";
offer.querySelector("button").onclick = () => {
  answered.on = offer.hidden = true;
};
