// A table's chat. It has a queue of its own, so that a line never holds up a move.

import { askToReport, request } from "./chat-requests.js";
import { html, svg } from "./drawing.js";
import { sound } from "./sounds.js";
import { byId } from "./stage.js";

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const DAY = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });
const NAMES = new Intl.ListFormat("en");
const UNSENT = "adjourn.unsent";
const [panel, log, field] = ["chat", "chat-log", "chat-text"].map(byId);

/** The server's last word, with every line so far. */
let chat = null;
let lastRead = 0;
/** Only the first has been sent. Its key lets it be sent again, on any connection. */
let unsent = restore();
let connected = false;
let farewell = false;
let onScreen = false;
let send;

/** `sender` puts a message on the table's line. */
export function startChat(sender) {
  send = sender;
  if (panel) listen();
}

/** It is given all that the table hears, and says whether the message was for the chat alone. */
export function hearChat(message) {
  if (!panel) return false;
  if (message.type === "chat") receive(message);
  else if (message.to === "say") answered(message);
  else if (["lost", "goodbye"].includes(message.type)) {
    connected = false;
    farewell = message.type === "goodbye";
  } else return false;
  draw();
  return message.type === "chat" || message.to === "say";
}

function receive(next) {
  const before = next.game === chat?.game ? chat : null;
  lastRead = Math.max(next.last_read, before ? lastRead : 0);
  chat = { ...next, lines: [...(next.after ? before.lines : []), ...next.lines] };
  if (before && next.lines.some(isUnread)) sound("chat");
  if (!connected) {
    connected = true;
    // Someone else may have signed in since this tab kept them.
    keep(unsent.filter(({ player }) => player === chat.player));
    sendFirst();
  }
  const following = log.scrollHeight - log.scrollTop - log.clientHeight < 40;
  // Only what is new is added, or a screen reader would read everything again.
  byId("chat-lines")[next.after ? "append" : "replaceChildren"](...next.lines.map(lineItem));
  draw();
  if (following) showLatest();
}

/** A log that grows must not push the field off the screen of someone who is typing. */
function showLatest() {
  log.scrollTop = log.scrollHeight;
  const form = byId("chat-form");
  if (onScreen && form.contains(document.activeElement)) form.scrollIntoView({ block: "nearest" });
}

function say(event) {
  event.preventDefault();
  const text = field.value.trim();
  if (!text) return;
  field.value = byId("chat-refusal").textContent = "";
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  keep([...unsent, { type: "say", game: chat.game, player: chat.player, text, key }]);
  if (unsent.length === 1) sendFirst();
  draw();
  showLatest();
}

function sendFirst() {
  if (connected && unsent.length) send(unsent[0]);
}

/** A refusal gives back that line, and those behind it, which would be refused likewise. */
function answered({ type, reason }) {
  if (type === "refused") {
    byId("chat-refusal").textContent = reason;
    field.value = [...unsent.map(({ text }) => text), field.value].join(" ").trim();
  }
  keep(type === "refused" ? [] : unsent.slice(1));
  sendFirst();
}

/** What has not been sent outlives a reload of the tab, where storage is allowed. */
function keep(lines) {
  unsent = lines;
  try {
    sessionStorage.setItem(UNSENT, JSON.stringify(lines));
  } catch {}
}

function restore() {
  try {
    return JSON.parse(sessionStorage.getItem(UNSENT)) ?? [];
  } catch {
    return [];
  }
}

function lineItem(line) {
  const [own, at] = [line.player === chat.player, new Date(line.at)];
  const today = at.toDateString() === new Date().toDateString();
  const when = today ? TIME.format(at) : `${DAY.format(at)}, ${TIME.format(at)}`;
  const item = bubble(own, [html("bdi", {}, own ? "You" : line.name), ` · ${when}`], line.text);
  if (own) return item;
  const icon = svg("svg", { viewBox: "0 0 24 24" }, svg("path", { d: "M6 21V4h12l-3 4 3 4H6" }));
  const flag = html("button", { "aria-label": "Report", title: "Report this line" }, icon);
  flag.onclick = () => askToReport(chat.game, line, () => flag.replaceWith(reported()));
  item.append(flag);
  return item;
}

const reported = () => html("small", {}, "\u00a0Reported");

function bubble(own, about, text) {
  const parts = [html("small", {}, about), html("span", { dir: "auto" }, text)];
  return html("li", { class: own ? "own" : undefined }, html("p", {}, parts));
}

function draw() {
  panel.hidden = !chat || !(chat.others.length || chat.total);
  byId("to-chat").hidden = panel.hidden;
  if (panel.hidden) return;
  const waiting = unsent.filter(({ game }) => game === chat.game);
  const state = connected ? "Sending…" : farewell ? "Not sent" : "Waiting for the connection";
  byId("chat-unsent").replaceChildren(...waiting.map(({ text }) => bubble(true, state, text)));
  byId("chat-unsent").classList.toggle("sending", connected);
  byId("chat-mute").textContent = chat.muted ? "Unmute chat" : "Mute chat";
  byId("chat-everywhere").hidden = !chat.muted;
  byId("chat-everywhere").control.checked = chat.muted_everywhere;
  byId("chat-form").hidden = Boolean(chat.closed) || farewell;
  byId("chat-note").textContent = chat.closed ?? audienceInWords(chat);
  showUnread();
}

function audienceInWords({ others, total }) {
  const deaf = others.filter(({ reached }) => !reached).map(({ name }) => name);
  if (deaf.length) return `${NAMES.format(deaf)} will not see what you write.`;
  return total ? "" : "Only the players at this table can read it.";
}

const isUnread = ({ number, player }) => number > lastRead && player !== chat.player;

function showUnread() {
  if (!chat) return;
  let unread = chat.lines.filter(isUnread);
  if (unread.length && onScreen && !document.hidden) {
    lastRead = unread.at(-1).number;
    request(chat.game, "POST", "read", { line: lastRead });
    unread = [];
  }
  const button = byId("to-chat");
  button.classList.toggle("unread", unread.length > 0);
  button.firstElementChild.textContent = unread.length || "";
  button.lastElementChild.textContent = unread.at(-1)?.text ?? "Chat";
  button.ariaLabel = unread.length ? `Chat, ${unread.length} unread: ${unread.at(-1).text}` : null;
}

async function setMuting(method, body) {
  byId("chat-refusal").textContent = (await request(chat.game, method, "mute", body)) ?? "";
  if (byId("chat-refusal").textContent) draw();
}

function listen() {
  byId("chat-form").onsubmit = say;
  byId("chat-mute").onclick = () => (chat.muted ? setMuting("DELETE") : setMuting("POST", {}));
  byId("chat-everywhere").onchange = ({ target }) =>
    setMuting("POST", { everywhere: target.checked });
  byId("to-chat").onclick = () => {
    panel.scrollIntoView({ block: "nearest" });
    // A phone's keyboard would cover what there is to read.
    (byId("to-chat").matches(".unread") ? log : field).focus({ preventScroll: true });
  };
  const inView = new IntersectionObserver(
    (entries) => {
      onScreen = entries.at(-1).intersectionRatio > 0.5;
      showUnread();
    },
    { threshold: [0.4, 0.6] },
  );
  inView.observe(log);
  document.addEventListener("visibilitychange", showUnread);
}
