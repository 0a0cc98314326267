import { html } from "/static/drawing.js";
import { spell } from "./cards.js";

export function drawSheet({ state, names }) {
  if (!state.sheet.length) return null;
  const seats = state.players.map((player) => player.seat);
  const row = (tag, first, cells) =>
    html(
      "tr",
      {},
      html(tag, {}, first),
      cells.map((cell) => html(tag, { class: "number" }, cell)),
    );
  const round = ({ round: number, tallies }) =>
    row(
      "td",
      number,
      seats.map((seat) => drawTally(tallies.find((each) => each.seat === seat))),
    );
  return html(
    "section",
    { class: "panel scrolls" },
    html("h2", {}, "Score sheet"),
    html(
      "table",
      {},
      row(
        "th",
        "Round",
        seats.map((seat) => html("bdi", {}, names[seat])),
      ),
      state.sheet.map(round),
    ),
  );
}

function drawTally(tally) {
  if (!tally) return "out";
  const { points, total, put_down: down, left_in_hand: left } = tally;
  return html(
    "span",
    { title: `Put down: ${spell(...down) || "nothing"}. Left: ${spell(...left) || "nothing"}.` },
    `${points > 0 ? "+" : ""}${points} → `,
    html("strong", {}, total),
    html("small", {}, `${down.length} down, ${left.length} left`),
  );
}
