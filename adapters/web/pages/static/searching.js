// Offers the computer to a player who waits alone, and keeps them in the queue while they play it.

import { Line } from "./line.js";
import { url } from "./links.js";

const OFFER_AFTER_MS = 10_000;
const stage = document.getElementById("stage");
const offer = document.getElementById("offer-computer");
const notice = document.getElementById("still-looking");
const { kind } = stage.dataset;

function offerWhileAlone() {
  let timer = null;
  new MutationObserver(() => {
    if (stage.dataset.alone === "true") {
      timer ??= setTimeout(() => offer.removeAttribute("hidden"), OFFER_AFTER_MS);
    } else {
      clearTimeout(timer);
      timer = null;
      offer.hidden = true;
    }
  }).observe(stage, { attributeFilter: ["data-alone"] });
}

function keepLooking() {
  let gameId = "";
  const path = () => `/live/${kind}?game=${gameId}&find=true&${notice.dataset.terms}`;
  let seen = null;
  const line = new Line(path, ({ type, game, seats, version, reason }) => {
    if (type === "goodbye") stop(`You are no longer looking for an opponent here. ${reason}`);
    if (type !== "table") return;
    [gameId, seen] = [game, version];
    if (seats.length > 1) location.assign(url(`/play/${kind}/${game}`));
  });
  notice.querySelector("button").onclick = () => {
    // Hanging up would leave an Othello table in the queue.
    if (seen !== null) line.send({ type: "resign", seen });
    line.close();
    stop("You have stopped looking for an opponent.");
  };
}

function stop(words) {
  notice.replaceChildren(words);
  history.replaceState(null, "", location.pathname);
}

if (offer) offerWhileAlone();
if (notice) keepLooking();
