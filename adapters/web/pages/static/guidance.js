// What a table's page says, and which buttons it offers, when the game has nothing to ask.

import { url } from "./links.js";
import { awaitedInWords, declineRematch } from "./offer.js";
import { game, stage } from "./stage.js";

const goTo = (label, path) => ({ label, run: () => location.assign(url(path)) });
const DAY = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "long" });
const LOBBY = goTo("All games", "/play");

export function afterGoodbye(farewell, frame, gameId) {
  const again = { label: frame ? "Play here" : "Try again", run: () => location.reload() };
  const watch = gameId && !frame && goTo("Watch", `/games/${gameId}`);
  return { prompt: farewell, actions: [{ ...LOBBY, primary: true }, watch, again] };
}

export function afterTheGame(frame, { opened, toAnswer }, ask) {
  // This is for a game whose rules have no `options_of`.
  const options = game.optionsOf?.(frame.state) ?? {};
  const again = frame.seats.length === 1 ? "Play again" : "Rematch";
  const rematch = {
    label: opened ? "Join the rematch" : again,
    primary: true,
    run: () => ask({ type: "rematch", options }),
  };
  const decline = toAnswer && {
    label: "Decline it",
    run: () => declineRematch(toAnswer).then(() => location.reload()),
  };
  const replay = frame.status === "finished" && goTo("Replay", `/games/${frame.game}`);
  // Another game would keep a tournament's player from their next round.
  if (document.getElementById("fixture")) return { prompt: frame.ending.text, actions: [replay] };
  const played = replay ? [rematch, decline, replay] : [];
  const fresh = goTo("New game", `/play#${stage.dataset.kind}`);
  return { prompt: frame.ending.text, actions: [...played, fresh] };
}

/** What the banner of a lost connection adds, given the requests that wait for it to come back. */
export function whileDown(waiting) {
  const resigns = stage.dataset.status === "waiting" ? "leave" : "resign";
  if (waiting.includes("resign")) return `You will ${resigns} as soon as it is back.`;
  if (waiting.includes("move")) return "Your move will be sent as soon as it is back.";
  return "The game is safe; reconnecting…";
}

export const afterLeaving = () => ({ prompt: "You are out of this game.", actions: [LOBBY] });

export function whileWaiting(frame, turn) {
  const resting = [turn].flat().find((seat) => frame.holidays[seat]);
  if (resting !== undefined) {
    const until = DAY.format(new Date(frame.holidays[resting]));
    return { prompt: `${frame.names[resting]} is on holiday until ${until}.` };
  }
  if (awaitedInWords(frame)) return { prompt: awaitedInWords(frame) };
  const absentee = frame.seats.find((s) => !s.present && !s.bot && !s.bot_account && !s.exit);
  if (absentee) {
    return { prompt: `${frame.names[absentee.seat]} is away. ${stage.dataset.patience}` };
  }
  const names = [turn]
    .flat()
    .map((seat) => frame.names[seat])
    .join(" and ");
  if (frame.status !== "waiting") return { prompt: `Waiting for ${names || "the others"}…` };
  const alone = frame.private ? "Waiting for a friend…" : "Looking for an opponent…";
  return { prompt: frame.seats.length > 1 ? "Waiting for the game to begin…" : alone };
}
