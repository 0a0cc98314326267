// Narrows the server's legal moves down by questions: which card, at whom, and which guess.

import { roleTitle, strength, title } from "./cards.js";

const [PRINCE, PRINCESS] = [5, 8];

/** Plays a card, but asks first if the player would discard their own Princess by it. */
function playWithCare({ state, seat, play, confirm }, move) {
  const { hand } = state.players.find((player) => player.seat === seat);
  const princess = hand.find((card) => strength(card) === PRINCESS);
  const ownPrince = strength(move.card) === PRINCE && move.targets[0] === seat;
  if (!princess || (move.card !== princess && !ownPrince)) return play(move);
  confirm({
    question: "Discard the Princess? That puts you out of this round.",
    choices: [{ label: "Yes, discard her", run: () => play(move) }],
  });
}

export function guide(scene) {
  const { legal, play } = scene;
  const offer = (move, label) => ({ label, primary: legal.length === 1, run: () => play(move) });
  switch (legal[0]?.type) {
    case "set_ready":
      return legal[0].ready
        ? {
            prompt: "The game begins once everyone is ready. It takes two or more.",
            actions: [offer(legal[0], "I am ready")],
          }
        : {
            prompt: "Waiting for other players to be ready…",
            actions: [{ ...offer(legal[0], "Not ready"), primary: false }],
          };
    case "choose_target":
      return {
        prompt: "You choose: how many rounds does it take to win?",
        actions: legal.map((move) => offer(move, `${move.score} rounds`)),
      };
    case "play_card":
      return playing(scene);
    default:
      return {};
  }
}

/** A card goes onto its target, or anywhere on the table if it has none or two. */
export function dropsOf(scene, card) {
  const { legal, choose } = scene;
  const play = (move) => playWithCare(scene, move);
  const moves = legal.filter((move) => move.card === card);
  const drop = (move) => {
    if (move.targets.length !== 1) {
      return ["table", () => (moves.length === 1 ? play(move) : choose({ card }))];
    }
    const targets = `${move.targets}`;
    return [`seat ${targets}`, () => (move.guess ? choose({ card, targets }) : play(move))];
  };
  return Object.fromEntries(moves.map(drop));
}

function playing(scene) {
  const { legal, choice, names, seat, choose } = scene;
  const play = (move) => playWithCare(scene, move);
  if (!choice.card) return { prompt: "Your turn: pick a card to play." };
  const called = (target) => (target === seat ? "yourself" : names[target]);
  const whom = (move) => move.targets.map(called).join(" and ");
  const moves = legal.filter(
    (move) =>
      move.card === choice.card && (!choice.targets || `${move.targets}` === choice.targets),
  );
  const byTargets = new Map(moves.map((move) => [`${move.targets}`, move]));
  const card = title(choice.card);
  if (byTargets.size > 1) {
    const aim = ([targets, move]) => ({
      label: whom(move),
      run: () => (move.guess ? choose({ ...choice, targets }) : play(move)),
    });
    return { prompt: `Play the ${card} on whom?`, actions: [...byTargets].map(aim) };
  }
  const [first] = moves;
  if (first.guess) {
    const guess = (move) => ({
      label: `${move.guess} ${roleTitle(move.guess)}`,
      run: () => play(move),
    });
    return { prompt: `Which card does ${whom(first)} hold?`, actions: moves.map(guess) };
  }
  const label = `Play the ${card}${first.targets.length ? ` on ${whom(first)}` : ""}`;
  return {
    prompt: "Play it, or pick the other card.",
    actions: [{ label, primary: true, run: () => play(first) }],
  };
}
