// A game's code beside what its seed gives, for "Is it fair?".

export function* draws(events, draw) {
  for (const event of events.filter(({ type }) => type === "code_set")) {
    const { code, options } = event.data;
    const pegs = draw("code");
    yield [event, code, Array.from({ length: options.length }, () => pegs.below(options.colours))];
  }
}
