// What the checkers cannot show: passes, answers to offers, and how a game was won.

import { plural } from "/static/words.js";

export const KINDS = [null, "single", "gammon", "backgammon"];

/** With no event, the player has just come to the table, and is told the latest. */
export function announce({ event, state, names }) {
  switch (event?.type) {
    case "took":
    case "resignation_declined":
      return answer(state, names);
    case "moved":
      return pass(state, names);
    case "set_won":
      return result(state, names);
    case undefined:
      return answer(state, names) || pass(state, names) || result(state, names);
    default:
      return null;
  }
}

function answer({ answer, cube }, names) {
  if (answer?.type === "took") return `${names[answer.seat]} takes. The cube is at ${cube.value}.`;
  return answer?.type === "resignation_declined" && `${names[answer.seat]} declines. Play goes on.`;
}

function pass({ last_move: last }, names) {
  return last?.steps.length === 0 && `${names[last.seat]} cannot play ${last.dice.join("-")}.`;
}

export function result({ last_result: last }, names) {
  if (!last) return undefined;
  const [winner, loser] = [names[last.winner], names[1 - last.winner]];
  const kind = KINDS[last.points / last.stake];
  const gain = `${kind === "single" ? "" : `a ${kind}, `}${plural(last.points, "point")}`;
  if (!last.answer) return `${winner} bore off first, and won ${gain}.`;
  const how = last.answer.type === "dropped" ? "dropped the double" : "resigned the game";
  return `${loser} ${how}, and ${winner} won ${gain}.`;
}
