// Each shuffle of a game beside what its seed gives, for "Is it fair?".

const DECK = [10, 11, 12, 13, 14, 20, 21, 30, 31, 40, 41, 50, 51, 60, 70, 80];

export function* draws(events, draw) {
  let round = 0;
  for (const event of events) {
    const { type, data, seats } = event;
    if (type === "target_asked") yield [event, data.seat, draw("asked").choice(seats)];
    if (type !== "round_began") continue;
    round++;
    if (round === 1) yield [event, data.seats[0], draw("first").choice(seats)];
    yield [event, [data.aside, ...data.face_up, ...data.deck], draw(`deal ${round}`).shuffle(DECK)];
  }
}
