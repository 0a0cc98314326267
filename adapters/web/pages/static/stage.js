// What the replay and the table share: the board, the players beside it, and the list of moves.

import { drawClock, isOnHoliday } from "./clocks.js";
import { listenToDrags, showDrag } from "./dragging.js";
import { html } from "./drawing.js";
import { watchFairness } from "./fairness.js";
import { redraw } from "./motion.js";
import { muted, sound } from "./sounds.js";

export const byId = (id) => document.getElementById(id);
export const stage = byId("stage");
export const game = await import(`./${stage.dataset.kind}/board.js`);
const upright = matchMedia("(width < 36rem)");
const sideways = matchMedia("(height < 30rem) and (orientation: landscape)");
const TABLE_EVENTS =
  /^(opened|seated|unseated|started|forfeited|paused|resumed|continued|finished|abandoned)$/;
const LONG_WORD = /\S{13}/u;

const ONLOOKER = { seat: null, legal: [], choice: {}, event: null };

let sheetAsDrawn = null;

/** Draws a scene with the game's own `render`, and returns what that gave. */
export function present(partial) {
  const low = sideways.matches;
  const scene = { ...ONLOOKER, narrow: upright.matches && !low, low, ...partial };
  scene.near ??= scene.seat ?? 0;
  const picture = game.render(scene);
  byId("terms").textContent = [scene.terms, picture.terms].filter(Boolean).join(" · ");
  for (const part of stage.querySelectorAll("[data-variant]")) {
    part.hidden = part.dataset.variant !== picture.variant;
  }
  redraw(byId("board"), picture.board);
  showDrag();
  showSheet(picture.sheet);
  byId("seats").replaceChildren(...scene.seats.map((each) => seatCard(each, scene, picture)));
  return picture;
}

/** One that has not changed is left alone, with its focus and whatever has been opened in it. */
function showSheet(sheet) {
  if (sheet instanceof Element && sheet.isEqualNode(sheetAsDrawn)) return;
  sheetAsDrawn = sheet instanceof Element ? sheet.cloneNode(true) : null;
  byId("sheet").replaceChildren(sheet ?? "");
}

function seatCard({ seat, bot, bot_account: program, exit, present: here = true }, scene, picture) {
  const { colour, score, note } = picture.seat(seat);
  const toMove = [picture.turn].flat().includes(seat);
  const away = !here && !bot && !program && !exit && !scene.ending;
  const notes = [
    program && "bot",
    exit && "out",
    isOnHoliday(seat) ? "on holiday" : away && "away",
    seat === scene.seat && "you",
    note,
  ];
  const rating = scene.ratings?.[seat];
  return html(
    "li",
    {
      "aria-current": toMove ? "true" : undefined,
      class: LONG_WORD.test(scene.names[seat]) ? "wide" : undefined,
    },
    colour && html("span", { class: `swatch ${colour}` }),
    html(
      "span",
      { class: "who" },
      html("bdi", {}, scene.names[seat]),
      rating && [" ", html("span", { class: "rating", title: "Rating" }, rating)],
    ),
    drawClock(seat),
    html("span", { class: "score" }, score),
    html("small", {}, notes.filter(Boolean).join(" · ")),
    html("span", { class: "unseen" }, [colour, toMove && "to move"].filter(Boolean).join(", ")),
  );
}

export function onNewLayout(draw) {
  upright.onchange = sideways.onchange = draw;
}

export function soundOf({ type }) {
  if (!TABLE_EVENTS.test(type)) sound({ [type]: "place", ...game.sounds }[type]);
}

/** Tells the style sheet how much of the first screen the board must leave to others. */
function fitBoard() {
  const above = byId("board").getBoundingClientRect().top + scrollY;
  const parts = sideways.matches ? [] : [...stage.querySelectorAll(".below, .scrubber")];
  const below = parts.reduce((sum, part) => sum + part.offsetHeight, 0);
  stage.style.setProperty("--around-board", `${Math.ceil(above + below)}px`);
}

export function highlight(item) {
  const story = byId("story");
  story.querySelector("[aria-current]")?.removeAttribute("aria-current");
  item.setAttribute("aria-current", "true");
  story.scrollTop = item.offsetTop - story.clientHeight / 2;
}

byId("mute").setAttribute("aria-pressed", muted.on);
byId("mute").onclick = () => {
  muted.on = !muted.on;
  byId("mute").setAttribute("aria-pressed", muted.on);
};
byId("announcement").classList.toggle("expected", "announce" in game);
listenToDrags(byId("board"));
if (byId("fairness")) watchFairness(byId("fairness"), stage);
// It waits a frame: a change of size from within the observer would be reported as an error.
const surroundings = new ResizeObserver(() => requestAnimationFrame(fitBoard));
for (const each of stage.querySelectorAll("#seats, .above, .below")) surroundings.observe(each);
