// A move is put together one checker at a time. The server previews each step.

import { circle, pressable } from "/static/drawing.js";
import { BAR, column, HEIGHT, isTop, OFF, POINT, RADIUS, RIM, spot } from "./layout.js";

const placeName = (place) => ({ [OFF]: "off", [BAR]: "the bar" })[place] ?? `point ${place}`;
const lastHop = (move) => move.hops.at(-1);

export function guide(scene, sides) {
  const { legal, choice, choose, play } = scene;
  const { draft, origin } = choice;
  const only = (label, move) => ({ label, primary: true, run: () => play(move) });
  if (!legal.length) return {};
  if (legal[0].type === "throw")
    return { prompt: "Your turn.", actions: [only("Throw the dice", legal[0])] };
  if (!legal[0].hops.length)
    return { prompt: "You cannot move.", actions: [only("Pass", legal[0])] };
  const earlier = draft?.move.hops.slice(0, -1);
  const undo = draft && {
    label: "Undo",
    run: () => (earlier.length ? scene.draft({ ...draft.move, hops: earlier }) : choose({})),
  };
  if (draft?.complete) {
    return { prompt: "Is that your move?", actions: [only("Confirm", draft.move), undo] };
  }
  const moves = draft?.legal ?? legal;
  const origins = [...new Set(moves.map((move) => lastHop(move)[0]))];
  const from = origins.length === 1 ? origins[0] : origin;
  const onward = moves.filter((move) => lastHop(move)[0] === from);
  const landings = onward.map((move) => lastHop(move)[1]);
  const own = sides[scene.seat];
  const landing = (move) => {
    const to = lastHop(move)[1];
    const label = to === OFF ? "Bear off" : `Move to ${placeName(to)}`;
    const button = { key: `to ${to}`, label, box: box(to), press: () => scene.draft(move) };
    return pressable(button, circle(...spot(true, to, own[to]), 10, "landing"));
  };
  const start = (place) => {
    const chosen = place === from;
    const press = () => choose({ draft, origin: chosen ? undefined : place });
    const button = {
      key: `from ${place}`,
      label: `Move from ${placeName(place)}`,
      box: box(place),
      chosen,
      press,
    };
    return pressable(button, circle(...spot(true, place, own[place] - 1), RADIUS - 1, "movable"));
  };
  return {
    prompt: onward.length ? "Choose a dot to move it to." : "Choose a ringed checker to move.",
    actions: [undo],
    marks: [onward.map(landing), origins.filter((place) => !landings.includes(place)).map(start)],
  };
}

function box(place) {
  const height = HEIGHT / 2 - RIM - 20;
  return [column(place) - POINT / 2, isTop(place) ? RIM : HEIGHT - RIM - height, POINT, height];
}
