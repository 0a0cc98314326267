// Shows pushed notifications, and says so when a page cannot be reached. It keeps no game or page.

const { scope } = self.registration;
const url = (path) => scope + path.slice(1);
/** Sites under two paths of one host share their caches. */
const CACHE = `adjourn ${scope}`;
const OFFLINE = url("/offline");
const KEPT = [OFFLINE, url("/static/site.css"), url("/static/icon.svg")];

const keep = async () => (await caches.open(CACHE)).addAll(KEPT);
const kept = async (address) =>
  (await caches.match(address, { cacheName: CACHE })) ?? Response.error();

function show({ title, body, path }) {
  const address = url(path);
  return self.registration.showNotification(title, {
    body,
    icon: url("/static/icon-192.png"),
    badge: url("/static/badge.png"),
    // A game has one notification, the latest, which its own page can find and close.
    tag: new URL(address).pathname,
    renotify: true,
    data: address,
  });
}

async function open(address) {
  const windows = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  const there = windows.find((each) => new URL(each.url).pathname === new URL(address).pathname);
  return there ? there.focus() : self.clients.openWindow(address);
}

/** The browser has replaced its subscription. Only a sign-in that had one gets the new one. */
async function resubscribe({ oldSubscription, newSubscription }) {
  const route = url("/api/v1/me/push");
  const { endpoint } = await (await fetch(route)).json();
  if (!endpoint || !(newSubscription || oldSubscription)) return;
  const fresh =
    newSubscription ?? (await self.registration.pushManager.subscribe(oldSubscription.options));
  await fetch(route, { method: "PUT", body: JSON.stringify(fresh) });
}

addEventListener("install", (event) => event.waitUntil(keep().then(() => self.skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
addEventListener("push", (event) => event.waitUntil(show(event.data.json())));
addEventListener("pushsubscriptionchange", (event) => event.waitUntil(resubscribe(event)));

addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(open(event.notification.data));
});

addEventListener("fetch", (event) => {
  const { request } = event;
  const isPage = request.mode === "navigate";
  if (request.method === "GET" && (isPage || KEPT.includes(request.url)))
    event.respondWith(fetch(request).catch(() => kept(isPage ? OFFLINE : request.url)));
});
