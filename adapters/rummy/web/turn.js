// Puts the server's legal moves into words, narrowed down by the cards that are picked.

import { plural } from "/static/words.js";
import { brief, spell } from "./cards.js";

const MOST_SUGGESTIONS = 3;

export const cardsOf = (move) => move.cards ?? [move.card];
export const putsDown = (move) => move.type === "meld" || move.type === "lay_off";

export function guide(scene) {
  const { legal, choice, play } = scene;
  const picked = choice.cards ?? [];
  const offer = (move, first) => ({
    label: say(scene, move),
    run: () => play(move),
    primary: !first,
  });
  if (!legal.length) return {};
  if (legal[0].type === "begin") {
    return { prompt: "Deal when everyone is here.", actions: legal.map(offer) };
  }
  if (legal[0].type === "draw") {
    const takes = legal.filter((move) => move.type === "take");
    const chosen = takes.filter((move) => move.card === picked[0]);
    if (chosen.length) return guideTake(scene, chosen, offer);
    const orTake = takes.length ? ", or take a starred card of the pile" : "";
    return { prompt: `Your turn: draw from the stock${orTake}.`, actions: [offer(legal[0])] };
  }
  const fitting = legal.filter((move) => picked.every((card) => cardsOf(move).includes(card)));
  const largest = fitting.filter(putsDown).sort((a, b) => cardsOf(b).length - cardsOf(a).length);
  const discard = picked.length === 1 ? fitting.filter((move) => move.type === "discard") : [];
  const moves = [...discard, ...largest.slice(0, MOST_SUGGESTIONS)];
  const exact = largest.filter((move) => cardsOf(move).length === picked.length);
  if (!moves.length && picked.length) {
    return {
      prompt: "Those make no meld: it takes three or more of a rank, or in a row of one suit.",
      actions: [{ label: "Put them back", run: () => scene.choose({}) }],
    };
  }
  return {
    prompt: largest.length
      ? "Put cards down, or pick one to discard."
      : "Pick one card to discard.",
    actions: [...new Set([...exact, ...moves])].map(offer),
  };
}

/** A deep card can have a dozen uses. The largest come first, a few at a time. */
function guideTake({ state, choice, choose }, takes, offer) {
  const [{ card }] = takes;
  const size = (move) => (move.onto ? 1 : move.meld.length);
  const ways = takes.toSorted((one, other) => size(other) - size(one));
  const perPage = ways.length > MOST_SUGGESTIONS ? MOST_SUGGESTIONS - 1 : ways.length;
  const from = choice.from ?? 0;
  const next = from + perPage < ways.length ? from + perPage : 0;
  const more = { label: "Other ways", run: () => choose({ ...choice, from: next }) };
  const above = state.pile.indexOf(card);
  const along = above ? `, and the ${plural(above, "card")} on it` : "";
  return {
    prompt: `You take ${spell(card)}${along}. How will you use ${spell(card)}?`,
    actions: [...ways.slice(from, from + perPage).map(offer), perPage < ways.length && more],
  };
}

/** A drop that could mean several moves picks the card, and the buttons then offer them. */
const playOrPick = ({ play, choose }, moves, cards) =>
  moves.length === 1 ? () => play(moves[0]) : () => choose({ cards });

export function dropsFromPile(scene, card) {
  const takes = scene.legal.filter((move) => move.type === "take" && move.card === card);
  const onto = takes.filter((move) => move.onto);
  // A deeper card is only picked, so that the player is told what comes with it.
  const drop = (moves) => playOrPick(scene, card === scene.state.pile[0] ? moves : [], [card]);
  return {
    ...Object.fromEntries(onto.map((move) => [`meld ${move.onto}`, drop([move])])),
    hand: drop(takes),
  };
}

export function dropsFromHand(scene, card) {
  const picked = scene.choice.cards?.includes(card) ? scene.choice.cards : [card];
  const drops = {};
  for (const move of scene.legal.filter((each) => each.card === card)) {
    drops[move.type === "discard" ? "pile" : `meld ${move.onto}`] = () => scene.play(move);
  }
  const melds = scene.legal.filter(
    (move) => move.type === "meld" && picked.every((each) => move.cards.includes(each)),
  );
  const exact = melds.filter((move) => move.cards.length === picked.length);
  if (melds.length) drops["own melds"] = playOrPick(scene, exact.length ? exact : melds, picked);
  return drops;
}

/** A set is spelt out, since which suits it has is the choice. */
const short = (meld) => (meld[0][0] === meld[1][0] ? spell(...meld) : brief(meld));

function say({ state }, move) {
  const meld = move.onto && brief(state.melds[move.onto - 1]);
  switch (move.type) {
    case "begin":
      return "Deal the cards";
    case "draw":
      return "Draw";
    case "take":
      if (meld) return `Lay it on ${meld}`;
      return move.meld.length ? `Meld ${short(move.meld)}` : "Keep it in hand";
    case "meld":
      return `Meld ${spell(...move.cards)}`;
    case "lay_off":
      return `Lay ${spell(move.card)} on ${meld}`;
    default:
      return `Discard ${spell(move.card)}`;
  }
}
