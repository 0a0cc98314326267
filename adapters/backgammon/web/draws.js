// Each throw of a match beside what its seed gives, for "Is it fair?".

export function* draws(events, draw) {
  let standing = [];
  let cube = false;
  for (const event of events) {
    const { type, data, version } = event;
    if (type === "match_set") cube = data.cube;
    if (type === "taken_back") {
      standing = standing.filter((each) => each.version < version - data.events);
    }
    if (type !== "set_began" && type !== "dice_thrown") continue;
    const opening = standing.at(-1)?.type === "set_began";
    standing.push(event);
    const number = standing.filter((each) => each.type === type).length;
    if (type === "dice_thrown") {
      yield [event, data.dice, roll(draw(`throw ${number}`), opening)];
    } else if (cube || number === 1) {
      yield [event, data.first, draw(`first ${number}`).choice([0, 1])];
    }
  }
}

function roll(cup, opening) {
  const dice = [1 + cup.below(6), 1 + cup.below(6)];
  return opening && dice[0] === dice[1] ? roll(cup, opening) : dice;
}
