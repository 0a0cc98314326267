// Each player's part of the table: their name, the size of their hand, and their melds.

import { dropZone } from "/static/dragging.js";
import { at, circle, named, rect, shortened, svg, text } from "/static/drawing.js";
import { piece } from "/static/motion.js";
import { plural } from "/static/words.js";
import { drawBack, drawSmall, HIDDEN, inWords, SMALL, sorted } from "./cards.js";
import { fan, flow } from "./layout.js";
import { cardsOf } from "./turn.js";

const LABEL = 104;
const PADDING = 4;
const MELD = { ...SMALL, loose: 20 };
const BACKS = { width: 12, height: 17, loose: 7, tight: 1 };

/** A card is one piece for as long as its round lasts. */
export const idOf = ({ round }, card) => `${round} ${card}`;
export const dealing = ({ event }, n) => (event?.type === "dealt" ? 60 * n : 0);

const scorerOf = ({ players }, card) => players.find(({ put_down }) => put_down.includes(card));

/** Whoever put most of it down. */
function ownerOf({ players }, meld) {
  const share = ({ put_down }) => meld.filter((card) => put_down.includes(card)).length;
  return players.reduce((best, player) => (share(player) > share(best) ? player : best));
}

/** A seat's number in its colour, so that colour is not all there is to go by. */
const badge = (x, y, seat) => [circle(x, y, 6.5, `badge s${seat}`), text(x, y, seat + 1, "seat")];

export function drawPlaces(scene, room, columns) {
  const { players } = scene.state;
  const first = players.findIndex(({ seat }) => seat === scene.seat) + 1;
  const inTurn = [...players.slice(first), ...players.slice(0, first)];
  const width = (room - PADDING * (columns - 1)) / columns;
  const places = inTurn.map((player) => drawPlace(scene, player, width));
  return flow(places, room + 1, PADDING);
}

function drawPlace(scene, player, width) {
  const { state, names } = scene;
  const { seat, hand } = player;
  const [mine, room] = [seat === scene.seat, width - LABEL - PADDING];
  const melds = state.melds.filter((meld) => ownerOf(state, meld) === player);
  const shown = !mine && hand.length > 0 && hand[0] !== HIDDEN;
  const blocks = melds.map((meld) => drawMeld(scene, meld, player, room));
  const laid = flow(shown ? [...blocks, drawOpenHand(scene, player, room)] : blocks, room, 7);
  const height = Math.max(laid.height, SMALL.height) + 2 * PADDING;
  const drawing = [
    rect(0, 0, width, height, state.to_move === seat ? "place turn" : "place", 7),
    mine && dropZone("own melds", [0, 0, width, height]),
    badge(12, 13, seat),
    drawName(mine ? "Your melds" : names[seat]),
    !mine && at(6, 24, piece({ id: `hand ${seat}` }), drawHandSize(scene, player, shown)),
    at(LABEL, PADDING, laid.drawing),
  ];
  return { drawing, width, height };
}

function drawName(name) {
  const label = text(22, 13, shortened(name, 15), "name start");
  if ([...name].length > 11) {
    label.setAttribute("textLength", LABEL - 26);
    label.setAttribute("lengthAdjust", "spacingAndGlyphs");
  }
  return label;
}

function drawHandSize(scene, { seat, hand }, shown) {
  const from = scene.event?.type === "took" ? "pile" : "stock";
  const back = (_, n) => {
    const id = idOf(scene.state, `${seat} ${n}`);
    return piece({ id, from, delay: dealing(scene, n) }, drawBack(0.27));
  };
  const backs = fan(shown ? [] : hand, BACKS, 66, back);
  const label = `${scene.names[seat]} holds ${plural(hand.length, "card")}`;
  const count = shown ? text(0, 9, `holds ${hand.length}`, "name start") : null;
  return named(label, backs.drawing, count ?? text(backs.width + 11, 9, hand.length, "name"));
}

function drawOpenHand({ state, names }, { seat, hand }, room) {
  const card = (each) => piece({ id: idOf(state, each), from: "stock" }, drawSmall(each));
  const block = fan(sorted(hand), MELD, room, card);
  const label = `${names[seat]}'s hand: ${inWords(...hand)}`;
  return { ...block, drawing: named(label, svg("g", { class: "held" }, block.drawing)) };
}

function drawMeld({ state, names, event }, meld, owner, room) {
  const latest = ["melded", "laid_off", "took"].includes(event?.type) ? cardsOf(event.data) : [];
  const others = meld.filter((card) => (scorerOf(state, card) ?? owner) !== owner);
  const block = fan(meld, MELD, room, (card) => {
    const { seat } = scorerOf(state, card) ?? owner;
    const face = [
      drawSmall(card, latest.includes(card)),
      seat !== owner.seat && badge(10, 36, seat),
    ];
    return piece({ id: idOf(state, card), from: `hand ${seat}` }, face);
  });
  const laidOff = others.map((card) => `${inWords(card)} by ${names[scorerOf(state, card).seat]}`);
  const label = [`${names[owner.seat]}'s meld: ${inWords(...meld)}`, ...laidOff].join("; ");
  const zone = dropZone(`meld ${state.melds.indexOf(meld) + 1}`, [
    -3,
    -3,
    block.width + 6,
    block.height + 6,
  ]);
  return { ...block, drawing: [named(label, block.drawing), zone] };
}
