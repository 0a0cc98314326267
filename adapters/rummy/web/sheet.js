// The score of each round, with the cards that it comes from.

import { html } from "/static/drawing.js";
import { sorted, spell, worth } from "./cards.js";

const signed = (points) => `${points > 0 ? "+" : ""}${points}`;

export function whyItEnded({ round, tallies }, names) {
  const out = tallies.find(({ left_in_hand: left }) => !left.length);
  const why = out ? `${names[out.seat]} had no cards left` : "the stock ran out for good";
  return `Round ${round} ended as ${why}.`;
}

export function drawSheet({ state: { sheet, players }, names }) {
  if (!sheet.length) return null;
  const row = (title, cell) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, title),
      players.map((player) => html("td", { class: "number" }, cell(player))),
    );
  const heading = ({ seat }) =>
    html("th", { scope: "col", class: "number" }, html("bdi", {}, names[seat]));
  return html(
    "section",
    { class: "panel scrolls", tabindex: 0, "aria-label": "Score sheet" },
    html("h2", {}, "Score sheet"),
    html(
      "table",
      {},
      html("tr", {}, html("th", { scope: "col" }, "Round"), players.map(heading)),
      sheet.map(({ round, tallies }) =>
        row(round, ({ seat }) => {
          const tally = tallies.find((each) => each.seat === seat);
          return tally ? signed(tally.points) : "out";
        }),
      ),
      row("Total", ({ total }) => html("strong", {}, total)),
    ),
    sheet.toReversed().map((scored) => drawWorking(scored, names)),
  );
}

function drawWorking(scored, names) {
  const { round, tallies } = scored;
  const line = (label, cards, sign) =>
    html("dd", {}, `${label} ${spell(...cards) || "nothing"}: ${signed(sign * worth(cards))}`);
  const tally = ({ seat, points, put_down: down, left_in_hand: left }) => [
    html("dt", {}, html("bdi", {}, names[seat]), ` ${signed(points)}`),
    line("Put down", down, 1),
    line("Left with", sorted(left), -1),
  ];
  return html(
    "details",
    {},
    html("summary", {}, `The cards of round ${round}`),
    html("p", {}, whyItEnded(scored, names)),
    html("dl", {}, tallies.map(tally)),
  );
}
