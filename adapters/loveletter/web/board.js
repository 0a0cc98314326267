import { draggable, dropZone } from "/static/dragging.js";
import { at, canvas, named, pressable, rect, shortened, svg, text } from "/static/drawing.js";
import { piece } from "/static/motion.js";
import { progress } from "/static/words.js";
import { BIG, describe, drawBig, drawSmall, SMALL, title } from "./cards.js";
import { drawLastRound } from "./story.js";
import { dropsOf, guide } from "./turn.js";

const MARGIN = 7;
const PLACE = SMALL.height + 10;
const ROW = PLACE + 4;
const LABEL = 108;
const STEP = SMALL.width + 3;
const HAND = 2 * BIG.width + 24;
const RULES = { printed: "Printed rules", protocol: "Protocol rules" };

export { announce } from "./story.js";
export const pauses = { card_played: 1.2, round_won: 4 };
export const sounds = {
  round_began: "deal",
  card_drawn: "card",
  hand_replaced: "card",
  immunity_changed: null,
  defeated: null,
};

/** A card is one piece for as long as its round lasts. */
const idOf = ({ round }, card) => `${round} ${card}`;

export function render(scene) {
  const { state, low } = scene;
  const own = state.players.find((player) => player.seat === scene.seat);
  const players = [...state.players.filter((player) => player !== own), ...(own ? [own] : [])];
  // Only a table of two has cards set aside, which need the width.
  const room = low && players.length > 2 ? 300 : scene.narrow || low ? 350 : 500;
  const rows = Math.max(players.length, 2) + 1;
  const bottom = MARGIN + rows * ROW;
  // On a phone held sideways the hand is beside the places, and otherwise below them.
  const width = room + 2 * MARGIN + (own && low ? HAND : 0);
  const height = own && !low ? bottom + BIG.height + 16 : bottom + 3;
  const hand = low ? [width - HAND / 2, (height - BIG.height) / 2] : [width / 2, bottom + 8];
  return {
    board: canvas(
      width,
      height,
      "Love Letter table",
      rect(0, 0, width, height, "velvet", 12),
      dropZone("table", [2, 2, room + 2 * MARGIN - 4, bottom]),
      at(MARGIN, MARGIN, drawDeck(state, room)),
      players.map((player, n) =>
        at(MARGIN, MARGIN + (n + 1) * ROW, drawPlace(scene, player, room)),
      ),
      own && at(...hand, drawHand(scene, own)),
    ),
    sheet: drawLastRound(scene),
    terms: RULES[state.rules],
    variant: state.rules,
    turn: state.turn ?? state.asked,
    seat(seat) {
      const score = state.players.find((player) => player.seat === seat)?.score;
      return { score: state.target && progress(score ?? 0, state.target) };
    },
    outcome: `First to win ${state.target} rounds.`,
    ...guide(scene),
  };
}

function drawDeck({ round, deck_size: size, face_up: faceUp, rules }, room) {
  const left = room - faceUp.length * STEP;
  return [
    at(6, 5, piece({ id: "deck" }, size > 0 && drawSmall(0))),
    text(STEP + 12, 13, round ? `Round ${round}` : "Not dealt yet", "label start"),
    round > 0 && text(STEP + 12, 29, `${size} in the deck`, "label start"),
    text(STEP + 12, 45, RULES[rules], "name start"),
    faceUp.length > 0 && text(left - 6, 29, "Set aside", "remark end"),
    faceUp.map((card, n) => at(left + n * STEP, 5, drawSmall(card))),
  ];
}

function remarks(state, player) {
  if (state.in_lobby) return [player.ready ? "Ready" : "Not ready"];
  if (player.defeated) return ["Out this round"];
  const { round, winner } = state.last_result ?? {};
  if (round === state.round) return winner === player.seat ? ["Wins the round"] : [];
  const seen = state.seen.findLast((peek) => peek.at === player.seat)?.card;
  const known = player.glimpse ? `Has ${title(player.glimpse)}` : seen && `Had ${title(seen)}`;
  return [player.immune && "Protected", known].filter(Boolean);
}

function drawPlace(scene, player, width) {
  const { state, names, seat } = scene;
  const mine = player.seat === seat;
  const left = LABEL + (mine ? 0 : SMALL.width + 28);
  const step = Math.min(STEP, (width - left - SMALL.width - 5) / (player.discards.length - 1 || 1));
  const held = (card, n) => {
    // A hidden card is told from the last one by how many that player has discarded.
    const id = idOf(state, card || `${player.seat} ${player.discards.length + n}`);
    // The card that is known lies on top.
    const shown = card || (n === player.hand.length - 1 ? player.glimpse : 0);
    return at(LABEL + n * 14, 5, piece({ id, from: "deck" }, drawSmall(shown)));
  };
  const discarded = (card, n) => {
    const motion = { id: idOf(state, card), from: `hand ${player.seat}` };
    return at(left + n * step, 5, piece(motion, drawSmall(card)));
  };
  const own = state.in_lobby ? "You" : "Your discards";
  const group = (label, cards) => svg("g", { role: "group", "aria-label": label }, cards);
  return [
    rect(0, 0, width, PLACE, state.turn === player.seat ? "place turn" : "place", 8),
    text(8, 14, mine ? own : shortened(names[player.seat], 14), "name start"),
    remarks(state, player).map((words, n) => text(8, 31 + 15 * n, words, "remark start")),
    at(LABEL, 5, piece({ id: `hand ${player.seat}` })),
    svg(
      "g",
      { class: player.defeated ? "beaten" : undefined },
      !mine && group("Hand", player.hand.map(held)),
      !mine && player.discards.length > 0 && rect(left - 7, 8, 1, PLACE - 16, "divider"),
      group("Discards", player.discards.map(discarded)),
    ),
    dropZone(`seat ${player.seat}`, [0, 0, width, PLACE]),
    drawTarget(scene, player.seat, [0, 0, width, PLACE]),
  ];
}

/** Once a card is picked, pressing a player's place does what dropping it there would. */
function drawTarget(scene, seat, box) {
  const { card, targets } = scene.choice;
  const press = card && !targets && dropsOf(scene, card)[`seat ${seat}`];
  const label = `Aim at ${scene.names[seat]}`;
  return press && pressable({ key: `seat ${seat}`, label, box, press }, rect(...box, "target", 8));
}

function drawHand(scene, { hand, defeated }) {
  const { state, legal, choice, choose, play } = scene;
  const onTurn = legal[0]?.type === "play_card";
  return hand.map((card, n) => {
    const x = (n - hand.length / 2) * (BIG.width + 10) + 5;
    const face = piece({ id: idOf(state, card), from: "deck" }, drawBig(card, state.rules));
    const label = describe(card, state.rules);
    if (!legal.some((move) => move.card === card)) {
      const idle = named(label, face);
      idle.classList.toggle("beaten", defeated || onTurn);
      // The server says why not.
      if (onTurn) idle.onclick = () => play({ type: "play_card", card });
      return at(x, 0, idle);
    }
    const [key, chosen] = [`card ${card}`, choice.card === card];
    const box = [0, 0, BIG.width, BIG.height];
    const button = pressable({ key, label, box, chosen, press: () => choose({ card }) }, face);
    // The small card is carried, since the big one would hide the places that it may go to.
    const look = () =>
      at(-SMALL.width / 2, -SMALL.height, piece({ id: idOf(state, card) }, drawSmall(card)));
    return at(x, chosen ? -5 : 0, draggable({ key, drops: dropsOf(scene, card), look }, button));
  });
}
