import { rect, text } from "/static/drawing.js";

export const WIDTH = 44;
export const HEIGHT = 60;
export const HIDDEN = "??";

const RANKS = "A23456789TJQK";
const SUITS = "CDSH";
// The selector after each keeps phones from drawing it as an emoji.
const SIGNS = { C: "♣\ufe0e", D: "♦\ufe0e", H: "♥\ufe0e", S: "♠\ufe0e" };

const rank = (card) => (card[0] === "T" ? "10" : card[0]);
export const spell = (...cards) => cards.map((card) => rank(card) + SIGNS[card[1]]).join(" ");

export function sorted(cards, byRank) {
  const place = (card) => {
    const [number, suit] = [RANKS.indexOf(card[0]), SUITS.indexOf(card[1])];
    return byRank ? number * SUITS.length + suit : suit * RANKS.length + number;
  };
  return [...cards].sort((one, other) => place(one) - place(other));
}

export function drawCard(card, fresh) {
  if (card === HIDDEN) return rect(0, 0, WIDTH, HEIGHT, "back", 5);
  const style = "DH".includes(card[1]) ? "pip red" : "pip";
  return [
    rect(0, 0, WIDTH, HEIGHT, fresh ? "face fresh" : "face", 5),
    text(13, 14, rank(card), style),
    text(13, 33, SIGNS[card[1]], style),
    fresh && rect(5, HEIGHT - 9, 16, 3, "pip", 1.5),
  ];
}
