// A move is put together one checker at a time. The server previews each step.

import { draggable, dropZone } from "/static/dragging.js";
import { circle, pressable, range } from "/static/drawing.js";
import { sound } from "/static/sounds.js";
import { topChecker } from "./checkers.js";
import { unplayed } from "./dice.js";
import { BAR, box, OFF, RADIUS, spot } from "./layout.js";

const placeName = (place) => ({ [OFF]: "off", [BAR]: "the bar" })[place] ?? `point ${place}`;
const originOf = (move) => move.hops.at(-1)[0];
const landingOf = (move) => move.hops.at(-1)[1];

/** It maps each draft to the one that it went on from, so that Undo need not ask the server. */
const earlier = new WeakMap();
/** The draft from which the latest step was made. */
let extended;

/** The position to show: the draft's, with the checker whose preview is on its way set down. */
export function sidesShown({ state, choice, legal, seat }) {
  const sides = structuredClone((choice.draft?.state ?? state).sides);
  // Moves are on offer again once the server has answered, even with a refusal.
  if (legal.length) delete choice.sent;
  if (choice.sent) {
    sides[seat][choice.sent.origin]--;
    sides[seat][choice.sent.to]++;
  }
  return sides;
}

/** Both buttons stay for the whole move, so that neither comes under a finger meant for the other. */
export function whileMoving({ choice: { draft }, choose, play }, ready) {
  const complete = ready && Boolean(draft?.complete);
  const undo = () => choose({ draft: earlier.get(draft) });
  return [
    { label: "Undo", run: undo, repeatable: true, disabled: !(ready && draft) },
    { label: "Confirm", run: () => play(draft.move), primary: true, disabled: !complete },
  ];
}

export function guideMove(scene, sides, moves) {
  const { choice, choose } = scene;
  const { draft } = choice;
  if (draft && !earlier.has(draft)) earlier.set(draft, extended);
  const actions = whileMoving(scene, true);
  if (draft?.complete) return { prompt: "Is that your move?", actions };
  const [own, other] = [sides[scene.seat], sides[1 - scene.seat]];
  const left = unplayed(scene.state.dice, draft?.move.hops ?? []);
  const origins = [...new Set(moves.map(originOf))];
  const from = origins.length === 1 ? origins[0] : choice.origin;
  const movesFrom = (place) => moves.filter((move) => originOf(move) === place);
  const send = (origin, move) => () => {
    choice.sent = { origin, to: landingOf(move) };
    extended = draft;
    sound("place");
    scene.draft(move);
  };
  const landing = (move) => {
    const to = landingOf(move);
    const hit = other[BAR - to] ? " and hit" : "";
    const label = to === OFF ? "Bear off" : `Move to ${placeName(to)}${hit}`;
    const button = { key: `to ${to}`, label, box: box(to), press: send(from, move) };
    return pressable(button, circle(...spot(true, to, own[to]), 10, "landing"));
  };
  const start = (place) => {
    const chosen = place === from;
    const press = () => choose({ draft, origin: chosen ? undefined : place });
    const label = `Move from ${placeName(place)}`;
    const ring = circle(...spot(true, place, own[place] - 1), RADIUS - 1, "movable");
    return pressable({ key: `from ${place}`, label, box: box(place), chosen, press }, ring);
  };
  const mark = (place) => {
    const arriving = movesFrom(from).find((move) => landingOf(move) === place);
    // Routes that hit on the way come first, so that one which does not replaces them.
    const routes = movesFrom(place)
      .toSorted((one, two) => other[BAR - landingOf(two)] - other[BAR - landingOf(one)])
      .flatMap((move) => [move, ...further(move, left, own, other)]);
    const drops = Object.fromEntries(
      routes.map((move) => [`to ${landingOf(move)}`, send(place, move)]),
    );
    const look = () => topChecker(scene.seat, place);
    return draggable({ key: place, drops, look }, arriving ? landing(arriving) : start(place));
  };
  const places = [...new Set([...movesFrom(from).map(landingOf), ...origins])];
  const next = from ? "choose a dot to move it to" : "choose or drag a ringed checker";
  return {
    prompt: `To play ${left.toReversed().join("-")}: ${next}.`,
    actions,
    marks: [range(BAR).map((place) => dropZone(`to ${place}`, box(place))), places.map(mark)],
  };
}

/** Where the same checker could go on to, so that one drag may play several dice. */
function further(move, dice, own, other) {
  const [origin, stop] = move.hops.at(-1);
  const left = dice.toSpliced(dice.indexOf(origin - stop), 1);
  const to = stop - left[0];
  if (!left.length || to <= OFF || other[BAR - to] > 1 || own[BAR] > 1) return [];
  const longer = { ...move, hops: [...move.hops, [stop, to]] };
  return [longer, ...further(longer, left, own, other)];
}
