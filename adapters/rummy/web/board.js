import { draggable, dropZone } from "/static/dragging.js";
import { at, canvas, named, pressable, rect, text } from "/static/drawing.js";
import { piece } from "/static/motion.js";
import { progress } from "/static/words.js";
import { drawBack, drawCard, HEIGHT, inWords, sorted, WIDTH } from "./cards.js";
import { fan } from "./layout.js";
import { dealing, drawPlaces, idOf } from "./places.js";
import { drawSheet, whyItEnded } from "./sheet.js";
import { cardsOf, dropsFromHand, dropsFromPile, guide, putsDown } from "./turn.js";

const MARGIN = 7;
/** Room for a picked card to rise. */
const HEADROOM = 11;
const BOX = [0, 0, WIDTH, HEIGHT];
const PILE = { width: WIDTH, height: HEIGHT, loose: 26, tight: 20 };
const HAND = { width: WIDTH, height: HEIGHT, loose: WIDTH + 2, tight: 24 };

export const pauses = { round_scored: 6 };
export const sounds = {
  ...Object.fromEntries(
    ["drew", "took", "melded", "laid_off", "discarded"].map((e) => [e, "card"]),
  ),
  dealt: "deal",
  options_chosen: null,
  terms_fixed: null,
};

let byRank = false;

/** With no event, the player has just come to the table, perhaps to a new round. */
export function announce({ event, state, names, seat }) {
  if (!event) {
    const young = !state.melds.length && state.pile.length <= state.players.length;
    return young && state.sheet.length > 0 && whyItEnded(state.sheet.at(-1), names);
  }
  // Players read this in a pause, which watchers do not get.
  if (event.type === "round_scored") return seat === null && event.text;
  return event.data.new_stock?.length > 0 && "The pile is shuffled into this round's last stock.";
}

export function render(scene) {
  const { state } = scene;
  const columns = scene.low && state.players.length > 3 ? 2 : 1;
  const width = scene.narrow ? 364 : 440 + 80 * columns;
  const room = width - 2 * MARGIN;
  const own = state.players.find((player) => player.seat === scene.seat);
  const bands = [drawPlaces(scene, room, columns), stockAndPile(scene, room)];
  if (own) bands.push(ownHand(scene, own, room));
  let height = MARGIN;
  const parts = bands.map((band) => {
    height += band.height;
    return at(MARGIN, height - band.height, band.drawing);
  });
  height += MARGIN;
  const sort = () => {
    byRank = !byRank;
    scene.choose(scene.choice);
  };
  const sorting = own?.hand.length > 0 && {
    label: `Sort by ${byRank ? "suit" : "rank"}`,
    run: sort,
  };
  return {
    board: canvas(width, height, "Rummy table", rect(0, 0, width, height, "felt", 12), parts),
    sheet: drawSheet(scene),
    turn: state.to_move,
    seat(seat) {
      const total = state.players.find((player) => player.seat === seat)?.total;
      return { score: progress(total ?? 0, state.target) };
    },
    outcome: `The highest total wins once someone reaches ${state.target}.`,
    extras: [sorting],
    ...guide(scene),
  };
}

function stockAndPile(scene, room) {
  const { state, legal, event, choice } = scene;
  const from = event?.type === "discarded" ? `hand ${event.data.seat}` : "stock";
  // Once a card is picked, all that would come with it are tinted.
  const depth = state.pile.indexOf(choice.cards?.[0]);
  const pileCard = (card) => {
    const latest = event?.type === "discarded" && card === state.pile[0];
    const fresh = depth < 0 ? latest : state.pile.indexOf(card) <= depth;
    const face = piece({ id: idOf(state, card), from }, drawCard(card, fresh));
    if (!legal.some((move) => move.type === "take" && move.card === card)) {
      return named(`On the pile: ${inWords(card)}`, face);
    }
    const chosen = choice.cards?.includes(card) ?? false;
    const press = () => scene.choose({ cards: chosen ? [] : [card] });
    return pickable(card, face, {
      starred: true,
      chosen,
      press,
      drops: dropsFromPile(scene, card),
    });
  };
  const left = WIDTH + 12;
  const pile = fan([...state.pile].reverse(), PILE, room - left, pileCard);
  const drawing = at(
    0,
    HEADROOM,
    drawStock(scene),
    at(
      left,
      0,
      rect(0, 0, room - left, pile.height, "slot", 5),
      pile.width < room - left - 44 && text(room - left - 22, HEIGHT / 2, "Pile", "label"),
      piece({ id: "pile" }),
      pile.drawing,
      dropZone("pile", [0, 0, room - left, pile.height]),
    ),
  );
  return { drawing, height: pile.height + HEADROOM };
}

function drawStock({ state, legal, play }) {
  const move = legal.find(({ type }) => type === "draw");
  const count = text(WIDTH / 2, HEIGHT / 2, state.stock_size, "count");
  const back = piece({ id: "stock" }, drawBack(), count);
  if (!move) return named(`${state.stock_size} in the stock`, back);
  const press = () => play(move);
  const button = pressable({ key: "stock", label: "Draw from the stock", box: BOX, press }, back);
  const look = () => at(-WIDTH / 2, -HEIGHT / 2, drawBack());
  return draggable({ key: "stock", drops: { hand: press }, look }, button);
}

function ownHand(scene, { hand }, room) {
  const { state, legal, choice, choose } = scene;
  const picked = choice.cards ?? [];
  const usable = legal.filter(putsDown).flatMap(cardsOf);
  const handCard = (card, n) => {
    const motion = { id: idOf(state, card), from: "stock", delay: dealing(scene, n) };
    const face = piece(motion, drawCard(card, state.drawn.includes(card)));
    if (!legal.some((move) => move.type === "discard")) return named(inWords(card), face);
    const chosen = picked.includes(card);
    const press = () =>
      choose({ cards: chosen ? picked.filter((each) => each !== card) : [...picked, card] });
    const drops = dropsFromHand(scene, card);
    return pickable(card, face, { starred: usable.includes(card), chosen, press, drops });
  };
  const cards = fan(sorted(hand, byRank), HAND, room, handCard);
  const height = cards.height + HEADROOM + 2;
  return {
    drawing: [
      at((room - cards.width) / 2, HEADROOM + 2, cards.drawing),
      dropZone("hand", [0, 4, room, height - 2]),
    ],
    height,
  };
}

function pickable(card, face, { starred, chosen, press, drops }) {
  const button = { key: card, label: inWords(card), box: BOX, press, chosen };
  const part = pressable(button, face, starred && text(11, 42, "★", "star"));
  return at(0, chosen ? -7 : 0, draggable({ key: card, drops }, part));
}
