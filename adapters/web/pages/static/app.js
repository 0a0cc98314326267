// The site as an installed app. Someone who only visits gets no service worker.

import { url } from "./links.js";

/** It is missing on pages without TLS. */
const { serviceWorker } = navigator;

export const isInstalled = matchMedia("(display-mode: standalone)").matches;
export const canPush = Boolean(serviceWorker && globalThis.PushManager && globalThis.Notification);

export async function startWorker() {
  await serviceWorker.register(url("/service-worker.js"));
  return serviceWorker.ready;
}

/** Whoever is looking at a page needs no notification of it. */
export async function closeNotifications() {
  const worker = serviceWorker?.controller && (await serviceWorker.ready);
  const shown = await worker?.getNotifications?.({ tag: location.pathname });
  for (const each of shown ?? []) each.close();
}

// Without the worker, only the page that says "No connection" is lacking.
if (isInstalled && serviceWorker) startWorker().catch(() => {});
addEventListener("focus", closeNotifications);
if (!document.hidden) closeNotifications();
