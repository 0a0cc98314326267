// The one queue for all that a player asks of the server. It outlasts a lost connection.

export class Outbox {
  /** Only the first has been sent, and it stays until it is answered. */
  #queue = [];
  #send;
  #connected = false;

  constructor(send) {
    this.#send = send;
  }

  /** The types of the requests that have had no answer, oldest first. */
  get waiting() {
    return this.#queue.map(({ message }) => message.type);
  }

  /** One request of a type waits at a time: another would be a second press of the same thing. */
  add(message) {
    if (this.waiting.includes(message.type)) return;
    this.#queue.push({ message, sent: false, mayBeDone: false });
    if (this.#queue.length === 1) this.#sendFirst();
  }

  /** Says whether the request may have been done on an earlier connection, and so be refused now. */
  answered() {
    const request = this.#queue.shift();
    this.#sendFirst();
    return Boolean(request?.mayBeDone);
  }

  disconnect() {
    this.#connected = false;
  }

  /** Called once the seat is held. What was sent before is lost unless the game has `movedOn`. */
  connect({ movedOn }) {
    this.#connected = true;
    const [first] = this.#queue;
    if (first?.sent && movedOn(first.message)) first.mayBeDone = true;
    this.#sendFirst();
  }

  clear() {
    this.#queue = [];
  }

  #sendFirst() {
    const [first] = this.#queue;
    if (!first || !this.#connected) return;
    first.sent = true;
    this.#send(first.message);
  }
}
