import { rect, svg, text } from "/static/drawing.js";

export const WIDTH = 44;
export const HEIGHT = 62;
/** This is for the cards in melds, which are only read, and never picked. */
export const SMALL = { width: 25, height: 38 };
export const HIDDEN = "??";

const RANKS = "A23456789TJQK";
const SUITS = "CDSH";
// The selector after each keeps phones from drawing it as an emoji.
const SIGNS = { C: "♣\ufe0e", D: "♦\ufe0e", H: "♥\ufe0e", S: "♠\ufe0e" };
const SUIT_NAMES = { C: "clubs", D: "diamonds", H: "hearts", S: "spades" };
const RANK_NAMES = { A: "ace", T: "10", J: "jack", Q: "queen", K: "king" };

const rank = (card) => (card[0] === "T" ? "10" : card[0]);
const ink = (card) => ("DH".includes(card[1]) ? "pip red" : "pip");
export const spell = (...cards) => cards.map((card) => rank(card) + SIGNS[card[1]]).join(" ");
/** Short enough for a button on a phone. */
export function brief(meld) {
  const [first, last] = [meld[0], meld.at(-1)];
  return first[0] === last[0] ? `the ${rank(first)}s` : `${rank(first)}–${spell(last)}`;
}
/** This is for screen readers, which skip or mispronounce the signs. */
export const inWords = (...cards) =>
  cards.map(([r, suit]) => `${RANK_NAMES[r] ?? r} of ${SUIT_NAMES[suit]}`).join(", ");

export const worth = (cards) => cards.reduce((sum, [r]) => sum + (Number(r) || 10), 0);

export function sorted(cards, byRank) {
  const place = (card) => {
    const [number, suit] = [RANKS.indexOf(card[0]), SUITS.indexOf(card[1])];
    return byRank ? number * SUITS.length + suit : suit * RANKS.length + number;
  };
  return [...cards].sort((one, other) => place(one) - place(other));
}

export function drawBack(scale = 1) {
  return svg(
    "g",
    { transform: `scale(${scale})` },
    rect(0, 0, WIDTH, HEIGHT, "back", 5),
    svg("path", { d: "M5 5h34v52H5zM22 9l14 22-14 22L8 31z", class: "filigree" }),
  );
}

export function drawCard(card, fresh) {
  return [
    rect(0, 0, WIDTH, HEIGHT, fresh ? "face fresh" : "face", 5),
    text(11, 12, rank(card), ink(card)),
    text(11, 28, SIGNS[card[1]], ink(card)),
    text(31, 46, SIGNS[card[1]], `${ink(card)} large`),
    fresh && rect(4, HEIGHT - 8, 14, 3, "pip", 1.5),
  ];
}

export function drawSmall(card, fresh) {
  return [
    rect(0, 0, SMALL.width, SMALL.height, fresh ? "face fresh" : "face", 3),
    text(10.5, 10, rank(card), `${ink(card)} small`),
    text(10.5, 24, SIGNS[card[1]], `${ink(card)} small`),
  ];
}
