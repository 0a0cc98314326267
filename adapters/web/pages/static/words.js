// Numbers as players say them.

export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** A score on its way to a target, which the last gain may overshoot. */
export const progress = (score, target) => (score > target ? `${score}` : `${score} of ${target}`);
