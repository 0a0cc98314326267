// What the player is asked, and the buttons that answer it.

import { plural } from "/static/words.js";
import { guideMove, whileMoving } from "./moving.js";
import { KINDS } from "./story.js";

const PRIMARY = { primary: true };

const points = (count) => plural(count, "point");

export function guide(scene, sides) {
  const { state, legal, choice, play } = scene;
  const all = (type) => legal.filter((move) => move.type === type);
  const button = (label, type, how) =>
    all(type).length > 0 && { label, ...how, run: () => play(all(type)[0]) };
  if (!legal.length) return choice.sent ? { actions: whileMoving(scene, false) } : {};
  const stake = state.cube?.value;
  const opponent = scene.names[1 - scene.seat];
  if (state.doubled) {
    const drop = button("Drop", "drop", { confirm: `Drop, and lose ${cost(scene, stake)}?` });
    return {
      prompt: `${opponent} doubles. Play on for ${2 * stake}, or lose ${points(stake)} now?`,
      actions: [button("Take", "take", PRIMARY), drop],
    };
  }
  if (state.resignation) {
    const worth = points(state.resignation * stake);
    return {
      prompt: `${opponent} offers to resign a ${KINDS[state.resignation]}, for ${worth}.`,
      actions: [
        button("Accept", "accept_resignation", PRIMARY),
        button("Decline", "decline_resignation"),
      ],
    };
  }
  const offers = all("offer_resignation");
  const resign = offers.length > 0 && {
    label: "Offer to resign",
    run: () => scene.confirm(offerToResign(scene, offers)),
  };
  const extras = [resign];
  if (!state.dice) {
    return {
      prompt: state.crawford ? "Your turn. This is the Crawford game: no doubling." : "Your turn.",
      actions: [
        button("Throw the dice", "throw", PRIMARY),
        button("Double", "double", { confirm: `Double the stake to ${2 * stake}?` }),
      ],
      extras,
    };
  }
  const moves = all("move_checkers");
  if (!moves[0].hops.length) {
    return {
      prompt: "You cannot move.",
      actions: [button("Pass", "move_checkers", PRIMARY)],
      extras,
    };
  }
  return { extras, ...guideMove(scene, sides, choice.draft?.legal ?? moves) };
}

const cost = ({ state, seat }, loss) =>
  state.score[1 - seat] + loss >= state.points ? "the match" : points(loss);

function offerToResign(scene, offers) {
  const choice = (move) => {
    const loss = cost(scene, move.points * scene.state.cube.value);
    return { label: `A ${KINDS[move.points]}: lose ${loss}`, run: () => scene.play(move) };
  };
  return {
    question: "Offer to resign this game? The offer cannot be withdrawn.",
    choices: offers.map(choice),
    cancel: "Play on",
  };
}
