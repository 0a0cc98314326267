import { at, canvas, named, pressable, rect, shortened, svg, text } from "/static/drawing.js";
import { drawCard, HEIGHT, HIDDEN, sorted, spell, WIDTH } from "./cards.js";
import { drawSheet } from "./sheet.js";
import { cardsOf, guide, putsDown } from "./turn.js";

const MARGIN = 12;
const FAN = 26;
const ROW = HEIGHT + 16;

export const pauses = { round_scored: 6 };
export const optionsOf = ({ target }) => ({ target });

let byRank = false;

export function render(scene) {
  const { state } = scene;
  const width = scene.narrow ? 372 : 584;
  const room = width - 2 * MARGIN;
  const own = state.players.find((player) => player.seat === scene.seat);
  const others = state.players.filter((player) => player !== own);
  const bands = [
    flow(
      others.map((player) => otherHand(scene, player, room)),
      room,
    ),
    stockAndPile(scene, room),
    melds(scene, room),
    ...(own ? [ownHand(scene, own, room)] : []),
  ];
  const parts = [];
  let height = MARGIN;
  for (const band of bands) {
    parts.push(at(MARGIN, height, band.drawing));
    height += band.height;
  }
  const { prompt, actions } = guide(scene);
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
      return { score: `${total ?? 0} / ${state.target}` };
    },
    prompt,
    actions: actions && [...actions, sorting],
  };
}

/** Sets blocks side by side, and starts a new line when there is no room. */
function flow(blocks, room) {
  let [x, y, height] = [0, 0, 0];
  const drawing = blocks.map((block) => {
    if (x && x + block.width > room) [x, y] = [0, height];
    const placed = at(x, y, block.drawing);
    x += block.width + 14;
    height = Math.max(height, y + block.height);
    return placed;
  });
  return { drawing, height };
}

function fan(cards, step, room, draw) {
  const perRow = Math.floor((room - WIDTH) / step + 1e-6) + 1;
  return {
    drawing: cards.map((card, n) =>
      at((n % perRow) * step, Math.floor(n / perRow) * ROW, draw(card)),
    ),
    width: WIDTH + (Math.min(cards.length, perRow) - 1) * step,
    height: Math.max(1, Math.ceil(cards.length / perRow)) * ROW,
  };
}

function titled(title, block, drop = 20) {
  const drawing = [text(0, 7, title, "label start"), at(0, drop, block.drawing)];
  return {
    drawing,
    width: Math.max(block.width ?? 0, 7.5 * title.length),
    height: block.height + drop - 4,
  };
}

function otherHand({ names }, { seat, hand }, room) {
  const title = `${shortened(names[seat], 14)} · ${hand.length}`;
  if (hand[0] !== HIDDEN) {
    const open = fan(sorted(hand), FAN, room, (card) => drawCard(card));
    return titled(title, { ...open, drawing: named(spell(...hand), open.drawing) });
  }
  const backs = fan(hand, 12, room * 2, drawCard);
  const drawing = svg("g", { transform: "scale(0.5)" }, backs.drawing);
  return titled(title, { drawing, width: backs.width / 2, height: backs.height / 2 + 6 });
}

function stockAndPile(scene, room) {
  const { state, legal, event } = scene;
  const draw = legal.find((move) => move.type === "draw");
  const back = [drawCard(HIDDEN), text(WIDTH / 2, HEIGHT / 2, state.stock_size, "count")];
  const box = [0, 0, WIDTH, HEIGHT];
  const button = { key: "stock", label: "Draw from the stock", box, press: () => scene.play(draw) };
  const stock = titled(
    "Stock",
    { drawing: draw ? pressable(button, back) : back, height: ROW },
    30,
  );
  const pileCard = (card) => {
    const face = drawCard(card, event?.type === "discarded" && card === state.pile[0]);
    if (!legal.some((move) => move.type === "take" && move.card === card)) {
      return named(spell(card), face);
    }
    const chosen = scene.choice.cards?.includes(card) ?? false;
    return pickable(card, face, {
      starred: true,
      chosen,
      press: () => scene.choose({ cards: chosen ? [] : [card] }),
    });
  };
  const left = WIDTH + 20;
  const pile = titled("Pile", fan([...state.pile].reverse(), FAN, room - left, pileCard), 30);
  const drawing = [
    stock.drawing,
    rect(left, 30, WIDTH, HEIGHT, "slot", 5),
    at(left, 0, pile.drawing),
  ];
  return { drawing, height: pile.height };
}

function melds({ state, event }, room) {
  const latest = ["melded", "laid_off", "took"].includes(event?.type) ? cardsOf(event.data) : [];
  const blocks = state.melds.map((meld) => {
    const block = fan(meld, FAN, room, (card) => drawCard(card, latest.includes(card)));
    return {
      ...block,
      drawing: named(`Meld ${spell(...meld)}`, block.drawing),
      height: HEIGHT + 8,
    };
  });
  const laid = flow(blocks, room);
  const empty = !blocks.length && rect(0, 0, room, HEIGHT, "slot", 5);
  return titled("Melds", {
    drawing: [laid.drawing, empty],
    height: Math.max(laid.height + 8, ROW),
  });
}

function ownHand({ state, legal, choice, choose }, { hand }, room) {
  const picked = choice.cards ?? [];
  const usable = legal.filter(putsDown).flatMap(cardsOf);
  const handCard = (card) => {
    const face = drawCard(card, state.drawn.includes(card));
    if (!legal.some((move) => move.type === "discard")) return named(spell(card), face);
    const chosen = picked.includes(card);
    const press = () =>
      choose({ cards: chosen ? picked.filter((each) => each !== card) : [...picked, card] });
    return pickable(card, face, { starred: usable.includes(card), chosen, press });
  };
  return titled("Your hand", fan(sorted(hand, byRank), WIDTH - 1, room, handCard), 30);
}

function pickable(card, face, { starred, chosen, press }) {
  const button = { key: card, label: spell(card), box: [0, 0, WIDTH, HEIGHT], press, chosen };
  return at(0, chosen ? -8 : 0, pressable(button, face, starred && text(13, -7, "★", "star")));
}
