// Numbers as players say them.

export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** A score on its way to a target, which the last gain may overshoot. */
export const progress = (score, target) => (score > target ? `${score}` : `${score} of ${target}`);

const UNITS = { day: 86_400, hour: 3600, minute: 60, second: 1 };

/** It words a time as the server does: in its two largest units, rounded down. */
export function timeInWords(seconds) {
  const parts = [];
  let left = Math.floor(seconds);
  for (const [unit, size] of Object.entries(UNITS)) {
    const count = Math.floor(left / size);
    if (count || parts.length) parts.push(count ? plural(count, unit) : "");
    left %= size;
  }
  return parts.slice(0, 2).join(" ").trim() || "0 seconds";
}
