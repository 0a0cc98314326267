// How a round was won, and what the player's Priest saw.

import { html } from "/static/drawing.js";
import { strength, title } from "./cards.js";

const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** With no event, the player has just come to the table, and is told the latest. */
export function announce({ event, state, names, seat }) {
  const own = (play) => play.seat === seat;
  switch (event?.type) {
    case "round_won":
      return result(state.last_result, names);
    case "card_played":
      return own(event.data) && strength(event.data.card) === 2 && event.data.shown > 0
        ? sight(state.seen.at(-1), names)
        : null;
    case undefined:
      if (state.seen.length) return sight(state.seen.at(-1), names);
      return state.last_result && !state.plays.some(own) && result(state.last_result, names);
    default:
      return null;
  }
}

const sight = ({ at, card }, names) => `Your Priest saw that ${names[at]} had the ${title(card)}.`;

function result({ round, winner, showdown }, names) {
  const won = `${names[winner]} won round ${round}`;
  if (!showdown.length) return `${won}, as the last player in.`;
  const best = showdown.find(({ seat }) => seat === winner);
  const others = showdown.filter((each) => each !== best);
  const tied = others.filter(({ card }) => strength(card) === strength(best.card));
  if (!tied.length) {
    const beaten = listed(others.map(({ card }) => title(card)));
    return `${won} in a showdown: ${title(best.card)} beats ${beaten}.`;
  }
  const rival = Math.max(...tied.map(({ discarded }) => discarded));
  const tie = `${won} in a tie of ${title(best.card)}s`;
  if (rival < best.discarded) return `${tie}, on discards: ${best.discarded} to ${rival}.`;
  return `${tie} and of discards, as the earlier to play.`;
}

/** The next deal clears the table at once, so the last round's end is kept here. */
export function drawLastRound({ state: { last_result: last }, names }) {
  if (!last) return null;
  const holding = ({ seat, card, discarded }) =>
    html(
      "li",
      {},
      html("bdi", {}, names[seat]),
      `: ${title(card)} (${strength(card)}), with discards of ${discarded}`,
    );
  return html(
    "section",
    { class: "panel", "aria-label": "Last round" },
    html("h2", {}, "Last round"),
    html("p", {}, result(last, names)),
    last.showdown.length > 0 && html("ul", {}, last.showdown.map(holding)),
  );
}
