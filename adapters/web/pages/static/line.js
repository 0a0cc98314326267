// A WebSocket that says when it is down, and comes back by itself.

import { url } from "./links.js";

const SILENCE_MS = 10_000;
const DOUBT_MS = 120_000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;

export class Line {
  #socket = null;
  #timer = null;
  #retry = FIRST_RETRY_MS;
  /** Whether this connection has asked for its seat, and has heard nothing yet. */
  #unanswered = false;
  /** Until this time, an attempt that was given up unanswered may still take the seat. */
  #doubtUntil = 0;
  #banner;
  #silence;
  #longestRetry;

  /** `path` is asked for at each connection. `hear` gets the messages, and a last `{type: "lost"}`. */
  constructor(path, hear, { banner, silence, longestRetry } = {}) {
    this.#banner = banner ?? document.getElementById("connection");
    this.#silence = silence ?? SILENCE_MS;
    this.#longestRetry = longestRetry ?? LONGEST_RETRY_MS;
    this.path = path;
    this.hear = hear;
    // A page that the browser keeps for the Back button must not hold on to its seat.
    addEventListener("pagehide", () => this.close());
    addEventListener("pageshow", (event) => event.persisted && location.reload());
    addEventListener("online", () => !this.#banner.hidden && this.open());
    this.open();
  }

  open() {
    this.close();
    const address = new URL(url(this.path()).replace("http", "ws"));
    // A server that was held up finds every attempt that was given up meanwhile. Those never greet it.
    address.searchParams.set("greets", true);
    const socket = new WebSocket(address);
    socket.onopen = () => {
      this.#unanswered = true;
      this.send({ type: "beat" });
    };
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = () => this.#lost();
    this.#socket = socket;
    this.#after(this.#silence, () => this.#lost());
  }

  close() {
    clearTimeout(this.#timer);
    if (this.#unanswered) this.#doubtUntil = performance.now() + DOUBT_MS;
    this.#unanswered = false;
    if (!this.#socket) return;
    this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
  }

  send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  #receive(message) {
    this.#unanswered = false;
    if (message.displaced && performance.now() < this.#doubtUntil) {
      this.#doubtUntil = 0;
      return this.#lost();
    }
    this.#banner.hidden = true;
    this.#retry = FIRST_RETRY_MS;
    this.#after(this.#silence, () => this.#lost());
    if (message.type === "beat") this.send({ type: "beat" });
    if (message.type === "goodbye") this.close();
    this.hear(message);
  }

  #lost() {
    this.close();
    this.#banner.hidden = false;
    // At random, or every browser would come back to a restarted server in the same instant.
    this.#after(this.#retry * (0.5 + Math.random()), () => this.open());
    this.#retry = Math.min(2 * this.#retry, this.#longestRetry);
    this.hear({ type: "lost" });
  }

  #after(milliseconds, action) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, milliseconds);
  }
}
