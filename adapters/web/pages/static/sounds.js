// Quiet sounds, made from tones and noise, so that there are no files to fetch.

import { remembered } from "./preferences.js";

const VOLUME = 0.16;
/** A burst of events makes one sound. */
const GAP_SECONDS = 0.12;

export const muted = remembered("muted");

let audio = null;
const lastPlayed = {};

function shaped(source, start, seconds, level) {
  const [gain, at] = [audio.createGain(), audio.currentTime + start];
  gain.gain.setValueAtTime(0, at);
  gain.gain.linearRampToValueAtTime(level * VOLUME, at + 0.004);
  gain.gain.exponentialRampToValueAtTime(0.0001, at + seconds);
  gain.connect(audio.destination);
  source.start(at);
  source.stop(at + seconds);
  return gain;
}

function tone(frequency, start, seconds, level = 0.6) {
  const source = new OscillatorNode(audio, { frequency });
  source.connect(shaped(source, start, seconds, level));
}

function noise(frequency, start, seconds, level = 1) {
  const buffer = audio.createBuffer(1, seconds * audio.sampleRate, audio.sampleRate);
  buffer.copyToChannel(
    buffer.getChannelData(0).map(() => 2 * Math.random() - 1),
    0,
  );
  const source = new AudioBufferSourceNode(audio, { buffer });
  const filter = new BiquadFilterNode(audio, { type: "bandpass", frequency });
  source.connect(filter).connect(shaped(source, start, seconds, level));
}

function knock(start = 0, frequency = 210) {
  tone(frequency, start, 0.09, 1);
  noise(8 * frequency, start, 0.04);
}

function tune(...frequencies) {
  for (const [n, frequency] of frequencies.entries()) tone(frequency, n * 0.12, 0.5);
}

const SOUNDS = {
  place: knock,
  card: () => noise(3200, 0, 0.14),
  deal: () => [0, 0.08, 0.16, 0.24, 0.32].map((start) => noise(3200, start, 0.08)),
  dice: () => [0, 0.08, 0.19, 0.26, 0.38].map((start, n) => knock(start, 430 - 25 * n)),
  turn: () => tune(659, 880),
  chat: () => tone(740, 0, 0.18, 0.4),
  hurry: () => [0, 0.16, 0.32].map((start) => tone(988, start, 0.1)),
  win: () => tune(523, 659, 784, 1047),
  end: () => tune(440, 392, 330),
};

export function sound(name) {
  if (muted.on || audio?.state !== "running" || !Object.hasOwn(SOUNDS, name)) return;
  if (audio.currentTime < lastPlayed[name] + GAP_SECONDS) return;
  lastPlayed[name] = audio.currentTime;
  SOUNDS[name]();
}

/** Browsers allow sound only once the visitor has pressed something. */
function wake() {
  if (muted.on || !globalThis.AudioContext) return;
  audio ??= new AudioContext();
  audio.resume();
}

addEventListener("click", wake);
addEventListener("pointerup", wake);
addEventListener("keydown", wake);
if (navigator.userActivation?.hasBeenActive) wake();
