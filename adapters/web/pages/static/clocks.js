// Counts the seats' clocks down between the server's readings. Only the server ends a game.

import { html } from "./drawing.js";
import { sound } from "./sounds.js";

const UNITS = { ms: 0.001, s: 1, m: 60, h: 3600, d: 86_400 };
const UNIT_NAMES = { ms: "millisecond", s: "second", m: "minute", h: "hour", d: "day" };
const TICK_MS = 100;

let reading = null;
let readAt = 0;
let timer = null;
let ownSeat = null;
let warned = false;

export function secondsLeft(seat) {
  const spent = isRunning(seat) ? (performance.now() - readAt) / 1000 : 0;
  return reading ? Math.max(0, reading.remaining[seat] - spent) : Infinity;
}

/** A fifth of the time, but at most half a minute of a live clock. */
export function isShort(seat) {
  if (!reading) return false;
  const [, count, unit] = reading.control.match(/^(\d+)(ms|\w)/);
  const whole = count * UNITS[unit];
  return secondsLeft(seat) < (whole < UNITS.h ? Math.min(whole / 5, 30) : whole / 5);
}

export const isRunning = (seat) => Boolean(reading?.running_seats.includes(seat));

/** It reads a `control` such as "3d/turn" or "5m+3s". */
export function clockInWords(control) {
  const spelt = (_, count, unit) => `${count} ${UNIT_NAMES[unit]}${count === "1" ? "" : "s"}`;
  const spaced = control.replace("+0s", "").replace("+", " + ").replace("/", " a ");
  return spaced.replace(/(\d+)(ms|\w)/g, spelt);
}

export const isOnHoliday = (seat) => Boolean(reading?.paused_seats.includes(seat));

/** Rounded down, so that nobody is shown time that they do not have. */
export function written(seconds) {
  const [days, hours, minutes] = [seconds / UNITS.d, (seconds / UNITS.h) % 24, (seconds / 60) % 60];
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  if (days >= 1) return `${Math.floor(days)}d ${Math.floor(hours)}h`;
  if (hours >= 1) return `${Math.floor(hours)}h ${two(minutes)}m`;
  const tenths = seconds < 10 ? `.${Math.floor(seconds * 10) % 10}` : "";
  return `${Math.floor(minutes)}:${two(seconds % 60)}${tenths}`;
}

/** `clock` is as the server sends it. The player at `seat` is warned when their time is short. */
export function setClocks(clock, seat = ownSeat, at = performance.now()) {
  [reading, readAt, ownSeat] = [clock?.remaining ? clock : null, at, seat];
  tick();
}

/** While the connection is down: if the server is too, no time is being charged. */
export function stopClocks() {
  if (!reading?.running_seats.length) return;
  const stopped = reading.running_seats.map((seat) => [seat, secondsLeft(seat)]);
  const remaining = { ...reading.remaining, ...Object.fromEntries(stopped) };
  setClocks({ ...reading, remaining, running_seats: [] });
}

export function drawClock(seat) {
  if (reading?.remaining[seat] === undefined) return null;
  return update(html("span", { class: "clock", role: "timer", "data-seat": seat }));
}

function update(face) {
  const seat = Number(face.dataset.seat);
  const time = written(secondsLeft(seat));
  if (face.textContent !== time) face.textContent = time;
  face.classList.toggle("running", isRunning(seat));
  face.classList.toggle("short", isShort(seat));
  return face;
}

function tick() {
  clearTimeout(timer);
  if (!reading) return;
  document.querySelectorAll(".clock").forEach(update);
  if (!isShort(ownSeat)) {
    warned = false;
  } else if (isRunning(ownSeat) && !warned) {
    warned = true;
    sound("hurry");
    document.getElementById("spoken").append(html("p", {}, "Your time is short."));
  }
  if (reading.running_seats.length) timer = setTimeout(tick, TICK_MS);
}
