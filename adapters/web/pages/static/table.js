// A seat at a table. It holds no rules: the server says what is legal, and has the last word.

import { announce, clearAnnouncements } from "./announcements.js";
import { showTurn } from "./attention.js";
import { keepClicksThroughRedraws, showActions } from "./buttons.js";
import { hearChat, startChat } from "./chat.js";
import { clockInWords, isRunning, setClocks, stopClocks } from "./clocks.js";
import { askFirst, withdrawQuestion } from "./confirmation.js";
import { html } from "./drawing.js";
import { showEnding } from "./ending.js";
import { afterGoodbye, afterLeaving, afterTheGame, whileDown, whileWaiting } from "./guidance.js";
import { keepingFocus, listenToKeys } from "./keyboard.js";
import { Line } from "./line.js";
import { addressOf, followShowUp, namesSomeone, showOffer } from "./offer.js";
import { Outbox } from "./outbox.js";
import { isRepeat, once } from "./presses.js";
import { fetchRatings } from "./ratings.js";
import { showLinks } from "./sharing.js";
import { byId, game, onNewLayout, present, soundOf, stage } from "./stage.js";
import { tellEvent, tellStorySoFar } from "./story.js";

const MOST_SPOKEN = 40;
const { kind } = stage.dataset;
const finding = !stage.dataset.game;

let gameId = stage.dataset.game;
let frame = null;
/** Frames that wait while the end of a round is on show. */
const backlog = [];
let pause = null;
/** What the player has picked on the way to a move. It lasts until the game moves on. */
let choice = {};
const outbox = new Outbox((message) => line.send(message));
/** Whether a rematch has been opened, and its id while it is for this player to answer. */
let rematch = {};
let farewell = null;
let shortcuts = {};
let ratings = null;
let resigning = null;
/** Whether the question on show is about one position, and lapses with it. */
let askedOfPosition = false;

const isBusy = () => outbox.waiting.length > 0;

function ask(message) {
  byId("refusal").textContent = "";
  if (["move", "resign"].includes(message.type)) clearAnnouncements();
  outbox.add(message);
  draw();
}

function hear(message) {
  if (hearChat(message)) return;
  if (message.type === "table") setClocks(message.clock, message.seat);
  else if (message.clock) setClocks(message.clock);
  followShowUp(message, draw);
  switch (message.type) {
    case "table":
      return receiveFrame(message);
    case "presence":
      for (const { seats } of [frame, ...backlog]) {
        const seat = seats.find((each) => each.seat === message.seat);
        if (seat) seat.present = message.present;
      }
      break;
    case "beat":
      if (Boolean(rematch.opened) === message.rematch && rematch.toAnswer === message.to_answer)
        return;
      rematch = { opened: message.rematch, toAnswer: message.to_answer };
      break;
    case "notice":
      byId("refusal").textContent = message.text;
      if (!finding) keepInAddress(gameId);
      break;
    case "lost":
      stopClocks();
      outbox.disconnect();
      break;
    case "goodbye":
      stopClocks();
      outbox.clear();
      withdrawQuestion();
      farewell = message.reason;
      break;
    default:
      receiveAnswer(message);
  }
  draw();
}

function receiveAnswer(answer) {
  const mayBeDone = outbox.answered();
  if (answer.type === "refused") {
    if (!mayBeDone) byId("refusal").textContent = answer.reason;
  } else if (answer.version === frame.version) {
    choice = { [answer.type]: answer };
  }
}

function receiveFrame(next) {
  if (outbox.waiting[0] === "rematch" && next.game !== frame.game) {
    line.close();
    return location.assign(addressOf(next.game));
  }
  if (!next.event) startAfresh(next);
  if (next.rated && next.status === "playing" && next.seats.length > 1) showRatings(next.game);
  backlog.push(next);
  if (pause && !inAHurry() && !hasLeft(next)) return;
  // What a pause that is cut short was showing must still be read.
  if (pause && !game.announce?.(frame)) announce(frame.event.text);
  showBacklog();
}

async function showRatings(game) {
  if (ratings) return;
  ratings = {};
  ratings = await fetchRatings(game);
  draw();
}

/** A pause must not spend the player's time. */
const inAHurry = () => isRunning(frame?.seat);

function startAfresh(next) {
  if (next.game !== frame?.game) outbox.clear();
  outbox.connect({ movedOn: ({ seen }) => next.version !== (seen ?? frame.version) });
  gameId = next.game;
  backlog.length = 0;
  clearTimeout(pause);
  pause = null;
  tellStorySoFar(next);
}

function showBacklog() {
  clearTimeout(pause);
  pause = null;
  while (backlog.length && !pause) {
    const before = frame;
    frame = backlog.shift();
    if (frame.version !== before?.version && !sameMoves(before, frame)) {
      choice = {};
      if (askedOfPosition || frame.ending) withdrawQuestion();
    }
    if (!frame.event) {
      // A board may tell from its state what the player has missed.
      clearAnnouncements();
      announce(game.announce?.(frame));
      continue;
    }
    byId("refusal").textContent = "";
    tellEvent(frame);
    const seconds = game.pauses?.[frame.event.type];
    if (seconds && !inAHurry()) pause = setTimeout(showBacklog, seconds * 1000);
    announce(game.announce?.(frame) || (seconds && !pause && frame.event.text));
    soundOf(frame.event);
    // These two are spoken as the prompt.
    if (!pause && !frame.ending) speak(frame.event.text);
  }
  // A seat in a public lobby is lost with the connection, so its address is not worth keeping.
  if (frame.status !== "waiting") keepInAddress(frame.game);
  draw();
}

function keepInAddress(id) {
  const address = addressOf(id);
  // Safari throws if a page does this often.
  if (location.href !== address) history.replaceState(null, "", address);
}

/** Another's sealed move, or their holiday, must not undo a move that is half made. */
function sameMoves(before, { event, legal }) {
  if (!event || outbox.waiting.includes("move")) return false;
  return legal.length > 0 && JSON.stringify(legal) === JSON.stringify(before?.legal);
}

function speak(words) {
  const spoken = byId("spoken");
  spoken.append(html("p", {}, words));
  if (spoken.children.length > MOST_SPOKEN) spoken.firstChild.remove();
}

function draw() {
  keepingFocus(() => {
    const picture = frame ? drawTable() : {};
    const { prompt, actions = [] } = guidance(picture);
    if (byId("prompt").textContent !== prompt) byId("prompt").textContent = prompt;
    showActions(byId("actions"), actions, askOfPosition);
    const extras = byId("resign").hidden ? [] : (picture.extras ?? []);
    showActions(byId("extras"), extras, askOfPosition);
    byId("meantime").textContent = whileDown(outbox.waiting);
    shortcuts = picture.shortcuts ?? {};
    resigning = picture.resigning;
    if (frame?.ending && !pause) showEnding(frame, picture.outcome);
  });
}

function drawTable() {
  const active = !farewell && !frame.ending && !hasLeft(frame);
  const legal = active && !isBusy() && !pause ? frame.legal : [];
  const waiting = frame.status === "waiting";
  const latest = backlog.at(-1) ?? frame;
  showTurn(active && latest.your_turn, latest.event?.text);
  const alone = active && waiting && frame.seats.length === 1;
  const leave = alone && frame.private ? "Withdraw" : "Leave";
  Object.assign(byId("resign"), { hidden: !active, textContent: waiting ? leave : "Resign" });
  stage.dataset.alone = alone;
  const againstBots = active && !waiting && frame.seats.some(isBot);
  // Once shown it keeps its place, so that the buttons do not jump with each turn.
  byId("take-back").hidden = !againstBots || (byId("take-back").hidden && !frame.may_take_back);
  byId("take-back").disabled =
    !frame.may_take_back || Boolean(pause) || outbox.waiting.includes("move");
  showLinks(
    frame,
    active && waiting && frame.private && !frame.seats.some(isBot) && !namesSomeone(),
  );
  showOffer(active && waiting);
  if (!active) byId("resumed")?.remove();
  Object.assign(stage.dataset, { game: frame.game, version: frame.version, status: frame.status });
  stage.setAttribute("aria-busy", isBusy());
  return present({
    ...frame,
    legal,
    ratings,
    choice,
    terms: termsInWords(frame),
    confirm: askOfPosition,
    choose(picked) {
      choice = picked;
      byId("refusal").textContent = "";
      draw();
    },
    play: (move) => ask({ type: "move", move, seen: frame.version }),
    draft: (move) => ask({ type: "draft", move }),
    askForHint: () => ask({ type: "hint" }),
  });
}

function askOfPosition(question) {
  askedOfPosition = true;
  askFirst(question);
}

function termsInWords({ clock, rated, seats, status, ending }) {
  if (status !== "waiting" && seats.length < 2) return "";
  const unrated = ending ? "Not rated" : "Casual";
  return `${clock ? clockInWords(clock.control) : "No clock"} · ${rated ? "Rated" : unrated}`;
}

const hasLeft = ({ seats, seat }) => seats.some((each) => each.seat === seat && each.exit);
const isBot = ({ bot }) => bot;

function guidance(picture) {
  if (farewell) return afterGoodbye(farewell, frame, gameId);
  if (!frame) return { prompt: "Connecting…" };
  const goOn = { label: "Go on", run: showBacklog, repeatable: true };
  if (pause) return { prompt: frame.event.text, actions: [goOn] };
  if (frame.ending) return afterTheGame(frame, rematch, ask);
  if (hasLeft(frame)) return afterLeaving();
  if (picture.prompt) return picture;
  return isBusy() ? { prompt: byId("prompt").textContent } : whileWaiting(frame, picture.turn);
}

byId("take-back").onclick = once(() => {
  // A focus that is free goes to the board, once that has a move to offer.
  byId("take-back").blur();
  ask({ type: "move", move: { type: "take_back" }, seen: frame.version });
});
byId("resign").onclick = (event) => {
  // Leaving asks nothing first, so it must not be the second half of another press.
  if (frame.status === "waiting" && isRepeat(event)) return;
  if (frame.status === "waiting") return ask({ type: "resign", seen: frame.version });
  askedOfPosition = false;
  askFirst({
    question: resigning || "Resign this game? It counts as a loss.",
    choices: [{ label: "Yes, resign", run: () => ask({ type: "resign" }) }],
    cancel: "Play on",
  });
};
onNewLayout(draw);
keepClicksThroughRedraws();
listenToKeys(() => shortcuts);

const stillFinding = () =>
  finding && (frame?.status ?? "waiting") === "waiting" && !outbox.waiting.includes("resign");
// The address of a search for an opponent holds the clock and rating that were chosen.
const terms = finding ? location.search.slice(1) : "";
const path = () => `/live/${kind}?game=${gameId}&find=${stillFinding()}&chat=true&${terms}`;
const line = new Line(path, hear);
startChat((message) => line.send(message));
