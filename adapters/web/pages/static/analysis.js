// A replay's analysis: the graph, the error rates, and the verdict on the move that is shown.

import { circle, html, rect, svg } from "./drawing.js";
import { url } from "./links.js";
import { byId, stage } from "./stage.js";

const POLL_MS = 2000;
const [WIDTH, HEIGHT, EDGE] = [300, 96, 6];
const SIGNS = { inaccuracy: "?!", mistake: "?", blunder: "??" };
const COUNTS = { inaccuracy: "Inaccuracies", mistake: "Mistakes", blunder: "Blunders" };

const panel = byId("analysis");
let analysis = null;
let byVersion = new Map();

/** The `move` that a `seat` should have made instead of this event, if there was a better one. */
export function betterThan(version) {
  const move = byVersion.get(version);
  return move?.loss > 0 ? { move: move.best, seat: move.seat } : null;
}

/** Calls `loaded` once the analysis is there, however long that takes. */
export async function awaitAnalysis(loaded) {
  while (panel?.dataset.status && !analysis) {
    const answer = await fetchAnalysis();
    if (answer?.status === "done") analysis = answer;
    else if (answer?.status === "failed") return showFailure();
    else {
      if (answer) byId("progress").value = answer.progress;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }
  if (!analysis) return;
  byVersion = new Map(analysis.moves.map((move) => [move.version, move]));
  loaded();
}

async function fetchAnalysis() {
  try {
    const response = await fetch(url(`/api/v1/games/${stage.dataset.game}/analysis`));
    if (response.status === 404) return { status: "failed" };
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

function showFailure() {
  byId("analysing").hidden = true;
  byId("not-analysed").hidden = byId("analyse").hidden = false;
}

/** `seats` has each one's name and colour. `go` takes the replay to a version. */
export function drawAnalysis(seats, go) {
  byId("analysing").hidden = true;
  byId("judgement").hidden = byId("analysed").hidden = false;
  const marked = analysis.moves.filter((move) => move.mark);
  for (const { version, mark } of marked) {
    const sign = html("abbr", { class: `sign ${mark}`, title: mark }, SIGNS[mark]);
    byId("story").children[version - 1].append(" ", sign);
  }
  const shown = () => Number(stage.dataset.version);
  const goTo = (move) => move && go(move.version);
  byId("earlier-mistake").onclick = () =>
    goTo(marked.findLast((move) => move.version < shown()) ?? marked.at(-1));
  byId("next-mistake").onclick = () =>
    goTo(marked.find((move) => move.version > shown()) ?? marked[0]);
  byId("mistakes").hidden = !marked.length;
  byId("graph").replaceChildren(analysis.moves.length ? drawGraph(seats, goTo) : "");
  byId("rates").replaceChildren(...drawRates(seats));
}

/** The forms act on the version that is shown, or on the one before its mistake. */
function aimForms(version, over) {
  if (byId("analyse")) byId("analyse").elements.version.value = over ? "" : version;
  if (!byId("play-on")) return;
  Object.assign(byId("from-here"), { value: version, disabled: over });
  Object.assign(byId("from-before"), { value: version - 1, hidden: !betterThan(version) });
}

/** `over` says that nobody is to move any more. */
export function showVerdict(version, over) {
  aimForms(version, over);
  if (!analysis) return;
  const move = byVersion.get(version);
  const mark = move?.mark && html("strong", { class: `sign ${move.mark}` }, `${move.mark}.`);
  byId("judgement").replaceChildren(...[mark, mark && " ", move?.text].filter(Boolean));
  const made = analysis.moves.findLastIndex((each) => each.version <= version);
  byId("cursor")?.setAttribute("transform", `translate(${across(made)} 0)`);
}

/** The start of the game is at -1, before the first move. */
const across = (index) => EDGE + ((index + 1) / analysis.moves.length) * (WIDTH - 2 * EDGE);

function drawGraph(seats, goTo) {
  const { moves } = analysis;
  const alone = seats.length < 2;
  // The share of the height that is filled from below is seat 0's share of the game.
  const up = (lead) => HEIGHT - EDGE - (alone ? lead : (lead + 1) / 2) * (HEIGHT - 2 * EDGE);
  const line = [[0, up(0)], [EDGE, up(0)], ...moves.map(({ lead }, n) => [across(n), up(lead)])];
  const points = [...line, [WIDTH, line.at(-1)[1]], [WIDTH, HEIGHT], [0, HEIGHT]].join(" ");
  const label = alone ? "How far each guess narrowed the search" : "Who stood better, move by move";
  const graph = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    svg("title", {}, label),
    rect(0, 0, WIDTH, HEIGHT, `area ${seats[1]?.colour ?? "rest"}`),
    svg("polygon", { points, class: `area ${seats[0].colour ?? "own"}` }),
    !alone && svg("line", { x1: 0, x2: WIDTH, y1: up(0), y2: up(0), class: "level" }),
    svg("line", { id: "cursor", y1: 0, y2: HEIGHT }),
    moves.map(({ mark, lead }, n) => mark && circle(across(n), up(lead), 3, `dot ${mark}`)),
  );
  graph.onclick = ({ clientX }) => {
    const box = graph.getBoundingClientRect();
    const x = ((clientX - box.left) / box.width) * WIDTH;
    // A finger is wider than a move, so a mistake draws presses from a little further away.
    const distances = moves.map(({ mark }, n) => Math.abs(across(n) - x) - (mark ? 4 : 0));
    goTo(moves[distances.indexOf(distances.reduce((a, b) => Math.min(a, b)))]);
  };
  return graph;
}

function drawRates(seats) {
  const { players, rate_unit: unit } = analysis;
  const row = (heading, figure) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, heading),
      players.map((player) => html("td", { class: "number" }, figure(player) ?? "–")),
    );
  const name = ({ seat }) =>
    html(
      "th",
      { scope: "col", class: "number" },
      seats[seat]?.colour && [html("span", { class: `swatch ${seats[seat].colour}` }), " "],
      html("bdi", {}, seats[seat]?.name),
    );
  const signed = (luck) => (luck === null ? null : `${luck > 0 ? "+" : ""}${luck.toFixed(2)}`);
  return [
    html("thead", {}, html("tr", {}, html("td"), players.map(name))),
    html(
      "tbody",
      {},
      row(["Error rate", html("small", {}, unit)], (player) => player.error_rate?.toFixed(1)),
      Object.entries(COUNTS).map(([mark, words]) =>
        row(
          [words, " ", html("span", { class: `sign ${mark}` }, SIGNS[mark])],
          (player) => player.marks[mark],
        ),
      ),
      players.some(({ luck }) => luck !== null) &&
        row(["Luck", html("small", {}, analysis.unit)], ({ luck }) => signed(luck)),
    ),
  ];
}
