// The card that lies over the board when a game ends: who won, why, and what it did to the rating.

import { html } from "./drawing.js";
import { fetchChange, written } from "./ratings.js";
import { sound } from "./sounds.js";
import { byId } from "./stage.js";

const card = byId("ending");
const controls = document.querySelector(".controls");
const usualPlace = controls.parentNode;
const EXITS = {
  resigned: "resigned",
  timed_out: "stayed away too long",
  excused: "did not come back",
  out_of_time: "ran out of time",
};

let shownFor = null;

function headline({ ending, seat, seats, names }) {
  const { placings } = ending.data;
  if (!placings) return seats.length < 2 && byId("offer") ? "No game" : "No result";
  const result = placings.find((each) => each.seat === seat)?.result;
  const winners = placings.filter((each) => each.result === "win").map((each) => names[each.seat]);
  if (result === "win") return "You win";
  if (winners.length) return `${winners.join(" and ")} ${winners.length > 1 ? "win" : "wins"}`;
  return placings.length > 1 ? "A draw" : "Not this time";
}

function reason({ ending, seats, seat, names }, byTheRules) {
  if (!ending.data.placings) return `${ending.data.reason.replace(/^./, (c) => c.toUpperCase())}.`;
  const gone = seats.filter(({ exit }) => exit);
  if (!gone.length || seats.length - gone.length > 1) return byTheRules;
  const who = (each) => (each.seat === seat ? "You" : names[each.seat]);
  return gone.map((each) => `${who(each)} ${EXITS[each.exit] ?? "left"}.`).join(" ");
}

function standings({ ending, names }) {
  const placings = ending.data.placings?.toSorted((one, other) => one.rank - other.rank) ?? [];
  const row = ({ seat, score }) =>
    html("li", {}, html("bdi", {}, names[seat]), html("strong", {}, score));
  return placings.length > 1 ? placings.map(row) : [];
}

async function showRating({ game, seat, seats, ending }) {
  if (!ending.data.placings || seats.length < 2) return;
  const found = await fetchChange(game, seat);
  if (!found) return;
  const { rating, annulled } = found;
  if (annulled) return byId("rating").replaceChildren("A moderator has annulled this game.");
  const why = ending.data.over_allowance
    ? ": the winner has had too many early forfeits in seven days"
    : "";
  if (!rating) return byId("rating").replaceChildren(`This game was not rated${why}.`);
  const { change } = rating;
  const sign = change < 0 ? "−" : "+";
  byId("rating").replaceChildren(
    "Your rating: ",
    html("strong", {}, written(rating)),
    " ",
    html("span", { class: change < 0 ? "fell" : "rose" }, sign, Math.abs(change)),
  );
}

/** Once for each game. `byTheRules` is the game's own word on why it ended, if nobody left it. */
export function showEnding(frame, byTheRules = "") {
  if (shownFor === frame.game) return;
  shownFor = frame.game;
  const won = frame.ending.data.placings?.some((p) => p.seat === frame.seat && p.result === "win");
  byId("headline").textContent = headline(frame);
  byId("reason").textContent = reason(frame, byTheRules);
  byId("standings").replaceChildren(...standings(frame));
  card.classList.toggle("won", Boolean(won));
  card.append(controls);
  card.hidden = false;
  if (frame.event) sound(won ? "win" : "end");
  showRating(frame);
}

function putAway() {
  if (card.hidden) return;
  card.hidden = true;
  usualPlace.append(controls);
  controls.querySelector("button")?.focus({ preventScroll: true });
}

byId("see-board").onclick = putAway;
addEventListener("keydown", (event) => event.key === "Escape" && putAway());
