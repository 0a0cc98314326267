// Each shuffle of a game beside what its seed gives, for "Is it fair?".

const DECK = [..."CDHS"].flatMap((suit) => [..."A23456789TJQK"].map((rank) => rank + suit));

export function* draws(events, draw) {
  let round = 0;
  let pile = [];
  const pileAfter = new Map();
  for (const event of events) {
    const { type, data, version } = event;
    if (type === "dealt") {
      round++;
      pile = [data.upcard];
      if (round === 1) yield [event, data.first, draw("first").choice(event.seats)];
      const deck = [...data.hands.flatMap((hand) => hand.cards), ...pile, ...data.stock];
      yield [event, deck, draw(`deal ${round}`).shuffle(DECK)];
    }
    if (type === "took") pile = pile.slice(data.cards.length);
    if (type === "discarded") pile = [data.card, ...pile];
    if (type === "taken_back") pile = pileAfter.get(version - data.events - 1);
    if (data.new_stock?.length) {
      yield [event, data.new_stock, draw(`restock ${round}`).shuffle(pile.slice(1))];
      pile = pile.slice(0, 1);
    }
    pileAfter.set(version, pile);
  }
}
