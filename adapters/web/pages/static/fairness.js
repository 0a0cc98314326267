// "Is it fair?": the commitment to a game's dice and shuffles, then their seed and the check of it.

import { html } from "./drawing.js";
import { eventPages } from "./events.js";
import { url } from "./links.js";

const NOT_YET = "The commitment is shown once the game has started.";
const NO_SEED = "This game was played without a seed.";
const NOTES = "adjourn.commitments";
const MOST_NOTED = 200;

/** Pairs of a game and its commitment, as this browser saw it before the end. */
function notes() {
  try {
    return new Map(JSON.parse(localStorage.getItem(NOTES)));
  } catch {
    return new Map();
  }
}

function note(game, commitment) {
  const noted = notes();
  if (noted.has(game)) return;
  try {
    localStorage.setItem(NOTES, JSON.stringify([...noted, [game, commitment]].slice(-MOST_NOTED)));
  } catch {
    // With storage turned off, the verdict says that nothing was noted.
  }
}

async function check({ game, kind }, { commitment, seed }) {
  const { commitmentTo, compare } = await import("./chance.js");
  const noted = notes().get(game);
  const which = noted ? "the commitment that this browser noted during the game" : "the commitment";
  if (commitmentTo(seed) !== (noted ?? commitment)) {
    return { failed: true, words: `The seed does not match ${which}.` };
  }
  const caveat = noted
    ? ""
    : " This browser did not note it during the game: compare it with yours.";
  const matches = `The seed matches ${which}.${caveat}`;
  const events = [];
  for await (const page of eventPages(game)) events.push(...page);
  // A game that is a package of its own need not have this file.
  const { draws } = await import(`./${kind}/draws.js`).catch(() => ({}));
  if (!draws) return { words: `${matches} No check of this game's draws could be loaded.` };
  const { count, wrong } = compare(draws, seed, events);
  if (wrong) {
    const [{ version }, held, given] = wrong;
    return { failed: true, words: `Event ${version} has ${held}, but the seed gives ${given}.` };
  }
  const few = ["Nothing was left to chance yet.", "The one draw follows from the seed."];
  return { words: `${few[count] ?? `All ${count} draws follow from the seed.`} ${matches}` };
}

function checker(table, fairness) {
  const verdict = html("p", { id: "verdict" });
  const button = html("button", {}, "Check every roll and shuffle");
  button.onclick = async () => {
    verdict.textContent = "Checking…";
    const { failed, words } = await check(table, fairness).catch(() => ({
      words: "The check could not be finished. Try it again.",
    }));
    verdict.className = failed ? "note warning" : "note";
    verdict.textContent = failed ? `The check has failed. ${words}` : words;
  };
  return [button, verdict];
}

function figures({ commitment, seed }) {
  return html(
    "dl",
    {},
    html("dt", {}, "Commitment"),
    html("dd", {}, html("code", {}, commitment)),
    html("dt", {}, "Seed"),
    html("dd", {}, seed ? html("code", {}, seed) : "Secret until the game is over"),
  );
}

async function contentFor({ game, kind }) {
  if (!game) return [NOT_YET];
  const response = await fetch(url(`/api/v1/games/${game}?version=0`));
  if (response.status === 404) return [NOT_YET];
  const { fairness } = await response.json();
  if (!response.ok) throw new Error(response.statusText);
  if (!fairness) return [NO_SEED];
  if (fairness.seed) return [figures(fairness), ...checker({ game, kind }, fairness)];
  note(game, fairness.commitment);
  return [figures(fairness)];
}

/** Notes the commitment as the game starts, whether or not anyone opens the panel. */
export function watchFairness(panel, stage) {
  let shownFor = null;
  let failed = false;
  async function refresh() {
    const { game, status } = stage.dataset;
    const wanted = `${game} ${status}`;
    if (wanted === shownFor || !(panel.open || status === "playing")) return;
    shownFor = wanted;
    const content = await contentFor(stage.dataset).catch(() => null);
    if (wanted !== shownFor) return;
    failed = !content;
    const shown = content ?? ["It could not be loaded. Close this and open it again."];
    panel.querySelector("div").replaceChildren(...shown);
  }
  panel.ontoggle = () => {
    if (failed) shownFor = null;
    refresh();
  };
  new MutationObserver(refresh).observe(stage, { attributeFilter: ["data-status"] });
  refresh();
}
