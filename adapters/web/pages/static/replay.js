// Steps through a game, and follows it while it is played.

import { awaitAnalysis, betterThan, drawAnalysis, showVerdict } from "./analysis.js";
import { announce, clearAnnouncements } from "./announcements.js";
import { setClocks } from "./clocks.js";
import { html } from "./drawing.js";
import { eventPages } from "./events.js";
import { Line } from "./line.js";
import { byId, game, highlight, onNewLayout, present, soundOf, stage } from "./stage.js";

const RETRY_MS = 3000;
/** Browsers limit how often a page may change its address. */
const ADDRESS_MS = 300;
const { game: id, kind } = stage.dataset;
const running = ["waiting", "playing"].includes(stage.dataset.status);
const slider = byId("slider");

/** Event number n is at n - 1. Their states share whatever has not changed. */
const events = [];
let shown = versionInAddress();
let near = game.turnable && new URLSearchParams(location.search).has("turned") ? 1 : 0;
let picture = null;
let addressTimer = null;
let liveClock = null;
let work = Promise.resolve();

function versionInAddress() {
  return /^#[1-9]\d*$/.test(location.hash) ? Number(location.hash.slice(1)) : Infinity;
}

function keepInAddress() {
  const place = `${near ? "?turned" : ""}${shown === Infinity ? "" : `#${shown}`}`;
  history.replaceState(null, "", location.pathname + place);
}

/** Whatever changes `events` waits its turn, and tries until it has succeeded. */
function inTurn(job) {
  work = work.then(async () => {
    for (;;) {
      try {
        return await job();
      } catch (error) {
        byId("caption").textContent = `The game could not be loaded: ${error.message}`;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  });
}

function append(event) {
  events.push(event);
  byId("story").append(html("li", { "data-version": events.length }, event.text));
}

/** The server's patches only set a field, or add to the end of one. */
function patched(before, patch) {
  const state = { ...before };
  for (const { path, value } of patch) {
    const [, field, atTheEnd] = path.split("/");
    state[field] = atTheEnd ? [...state[field], value] : value;
  }
  return state;
}

async function catchUp() {
  for await (const page of eventPages(id, { after: events.length, patches: true })) {
    for (const { patch, ...event } of page) {
      append({ ...event, state: patched(events.at(-1)?.state, patch) });
    }
  }
  draw();
}

function draw() {
  if (!events.length) return;
  const version = Math.min(shown, events.length);
  const event = events[version - 1];
  slider.max = events.length;
  slider.value = version;
  byId("counter").value = `${version} / ${events.length}`;
  byId("caption").textContent = event.text;
  highlight(byId("story").children[version - 1]);
  const seats = Object.keys(event.names).map((seat) => ({ seat: Number(seat) }));
  showClocks(event, version === events.length);
  const scene = { state: event.state, names: event.names, seat: null, seats, event, version, near };
  picture = present({ ...scene, better: betterThan(version) });
  showVerdict(version, version === events.length);
  if (version !== Number(stage.dataset.version)) {
    const words = game.announce?.(scene);
    // The caption says as much, unless the next event of a running game is about to replace it.
    announce((words !== event.text || (running && shown === Infinity)) && words);
  }
  byId("turn").setAttribute("aria-pressed", near === 1);
  if (version === Number(stage.dataset.version) + 1) soundOf(event);
  stage.dataset.version = version;
}

/** They run only at the last event of a game that is being played. */
function showClocks({ clock }, latest) {
  if (!latest || !liveClock) return setClocks(clock && { ...clock, running_seats: [] });
  setClocks(liveClock.clock, null, liveClock.at);
}

/** At the last event, the page keeps following. */
function go(version) {
  shown = version >= events.length ? Infinity : Math.max(1, version);
  if (current() !== Number(stage.dataset.version)) clearAnnouncements();
  clearTimeout(addressTimer);
  addressTimer = setTimeout(keepInAddress, ADDRESS_MS);
  draw();
}

function follow(frame) {
  if (frame.clock || frame.type === "lost") {
    liveClock = frame.clock && { clock: frame.clock, at: performance.now() };
    if (events.length && current() === events.length) showClocks(events.at(-1), true);
  }
  if (frame.type === "goodbye") byId("caption").textContent = frame.reason;
  if (frame.type !== "table") return;
  if (frame.status !== stage.dataset.status) {
    // The players, the result and what may be seen have all changed.
    line.close();
    keepInAddress();
    return location.reload();
  }
  inTurn(async () => {
    if (frame.event && frame.version === events.length + 1) {
      const names = Object.fromEntries(frame.seats.map(({ seat }) => [seat, frame.names[seat]]));
      append({ ...frame.event, state: frame.state, clock: frame.clock, names });
    }
    await (frame.version > events.length ? catchUp() : draw());
  });
}

const current = () => Math.min(shown, events.length);
const KEYS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

slider.oninput = () => go(slider.valueAsNumber);
byId("back").onclick = () => go(current() - 1);
byId("forward").onclick = () => go(current() + 1);
byId("story").onclick = ({ target }) =>
  target.dataset.version && go(Number(target.dataset.version));
byId("turn").hidden = !game.turnable;
byId("turn").onclick = () => {
  near = 1 - near;
  go(shown);
};
addEventListener("hashchange", () => go(versionInAddress()));
onNewLayout(draw);
addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.altKey || event.metaKey) return;
  if (event.target instanceof HTMLSelectElement) return;
  event.preventDefault();
  go(current() + KEYS[event.key]);
});

function showAnalysis() {
  const { names } = events.at(-1);
  const seats = Object.keys(names).map((seat) => ({ ...picture.seat(+seat), name: names[seat] }));
  drawAnalysis(seats, go);
  draw();
}

inTurn(catchUp);
awaitAnalysis(() => inTurn(showAnalysis));
const line = running && new Line(() => `/live/${kind}/${id}`, follow);
