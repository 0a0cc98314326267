// The account's panels for this device: its notifications, and installing the app.

import { canPush, isInstalled, startWorker } from "./app.js";
import { url } from "./links.js";
import { remembered } from "./preferences.js";
import { once } from "./presses.js";

const [panel, app] = ["notifications", "app"].map((id) => document.getElementById(id));

function show(state) {
  for (const part of panel.querySelectorAll("[data-state]"))
    part.hidden = part.dataset.state !== state;
}

/** They are on only if the browser still has the subscription that the server sends to. */
async function presentState() {
  if (!canPush) return isSecureContext ? "unable" : "insecure";
  if (Notification.permission === "denied") return "blocked";
  const worker = await navigator.serviceWorker.getRegistration(url("/"));
  const subscription = await worker?.pushManager.getSubscription();
  return subscription?.endpoint === panel.dataset.endpoint ? "on" : "off";
}

async function subscribe() {
  const answer = await fetch(url("/api/v1/me/push"));
  if (answer.status === 401) throw new Error("You are signed out.");
  const { public_key: applicationServerKey, error } = await answer.json();
  if (error) throw new Error(error);
  const { pushManager } = await startWorker();
  // The one that it has may be dead, or for another key.
  await (await pushManager.getSubscription())?.unsubscribe();
  return (await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey })).toJSON();
}

async function turnOn(event) {
  event.preventDefault();
  const [{ form }, warning] = [event.target, panel.querySelector("[role=alert]")];
  warning.hidden = true;
  try {
    // This comes first, since Safari asks only straight after a press.
    const permission = await Notification.requestPermission();
    if (permission === "denied") return show("blocked");
    if (permission !== "granted") throw new Error("The browser was not given permission.");
    const { endpoint, keys } = await subscribe();
    for (const [name, value] of Object.entries({ endpoint, ...keys }))
      form.elements[name].value = value;
    form.submit();
  } catch (failure) {
    warning.textContent = `Notifications were not turned on. ${failure.message}`;
    warning.hidden = false;
  }
}

addEventListener("beforeinstallprompt", (offer) => {
  const button = app.querySelector("button");
  button.parentElement.hidden = false;
  button.onclick = () => {
    button.parentElement.hidden = true;
    offer.prompt();
  };
});
addEventListener("appinstalled", () => app.remove());
app.hidden = isInstalled || !isSecureContext;

if (panel) {
  panel.querySelector("form[data-state=off] button").onclick = once(turnOn);
  panel.querySelector("form[data-state=on]").onsubmit = () => {
    remembered("push-offered").on = true;
  };
  show(await presentState().catch(() => "unable"));
}
