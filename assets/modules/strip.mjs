// Draws the 24-hour strip. The time on it is a native range input, which `controls.js` treats as any slider.
import { removeEvent } from "./events.mjs";
import * as scenario from "./scenario.mjs";
import { all, byId, controls, shell } from "./shell.mjs";

/**
 * @typedef {{kind: string, name: string, value: string, title: string, heights: number[]}} Lane
 * @typedef {{kind: "event" | "close", name: string, detail: string, minute: number, time: string, before: string}} Mark
 * @typedef {object} Strip
 * @property {string} time Empty just after a close.
 * @property {number} minute After midnight.
 * @property {string} zone
 * @property {string} note What is coming.
 * @property {Lane[]} lanes
 * @property {Mark[]} marks
 */

const DAY = 1440; // minutes
const { element } = shell;

/** @type {Strip | null} */
let strip = null;
const slider = () => /** @type {HTMLInputElement | null} */ (document.getElementById("slider-time"));

/** Returns the time that was last drawn, if the market follows the clock. */
export const timeShown = () => strip?.time;

/**
 * Fills a place, unless it has this content already. A drag along the strip thus rebuilds nothing.
 * @param {string} id
 * @param {unknown} content
 * @param {() => Node[]} build
 */
function fill(id, content, build) {
  const [place, shown] = [byId(id), JSON.stringify(content)];
  if (place.dataset.shown !== shown) place.replaceChildren(...build());
  place.dataset.shown = shown;
}

/** @param {Lane} lane */
function profile({ kind, heights }) {
  const corners = heights.flatMap((height, slot) => [slot, slot + 1].map((x) => `${(100 * x) / heights.length}% ${100 * (1 - height)}%`));
  const shape = element("div", { className: kind });
  shape.style.clipPath = `polygon(0 100%, ${corners.join()}, 100% 100%)`;
  return element("div", { className: "lane" }, shape);
}

/**
 * Returns a mark's line and flag. The flag has the room up to the next one, and turns round at the strip's end.
 * @param {Mark} mark
 * @param {number} n
 * @param {Mark[]} marks
 */
function flag({ kind, name, detail, minute, time, before }, n, marks) {
  const [after, since] = [(marks[n + 1]?.minute ?? DAY) - minute, minute - (marks[n - 1]?.minute ?? 0)];
  const turns = n === marks.length - 1 && after < DAY / 7 && since / 2 > after;
  const title = `${name} ${time}: ${detail}. Go to a minute before it`;
  const buttons = [element("button", { title, ariaLabel: title, onclick: () => scenario.apply({ time: before }) }, `${name} ${time}`)];
  const removal = `Remove ${name} from the strip`;
  if (kind === "event") buttons.push(element("button", { title: "Remove", ariaLabel: removal, onclick: () => removeEvent(time) }, "×"));
  const mark = element("div", { className: `pole ${kind}${turns ? " turned" : ""}` }, element("div", { className: "flag" }, ...buttons));
  mark.style.setProperty("--at", String(minute / DAY));
  mark.style.setProperty("--room", String((turns ? since / 2 : after) / DAY));
  return mark;
}

/** @param {Strip | null} latest It is null in a market that does not follow the clock. */
export function showStrip(latest = strip) {
  strip = latest;
  byId("strip").hidden = !latest && scenario.problem?.key !== "time";
  if (!latest) return;
  const { lanes, marks, zone, note, minute } = latest;
  shell.setText(byId("strip-zone"), zone);
  fill("strip-marks", marks, () => marks.map(flag));
  fill(
    "strip-lanes",
    lanes.map(({ heights }) => heights),
    () => lanes.map(profile),
  );
  fill("strip-legend", [note, lanes.map(({ name, value, title }) => [name, value, title])], () => [
    element("div", { className: "note", title: note }, note),
    ...lanes.map(({ kind, name, value, title }) => element("div", { className: kind, title }, name, element("b", {}, value))),
  ]);
  const range = slider();
  if (!range || scenario.settings.has("time") || document.activeElement?.id === "box-time") return;
  // The link leaves the time to the server.
  const [control] = all('[data-key="time"]');
  controls.sync(scenario.controlValue, [control]);
  control.classList.remove("edited");
  range.value = String(minute);
  if (!latest.time) range.ariaValueText = note;
}

/**
 * Moves the time as a drag would, and round midnight if need be.
 * @param {number} minutes
 */
export function stepTime(minutes) {
  const range = slider();
  if (!range) return;
  range.value = String((range.valueAsNumber + minutes + DAY) % DAY);
  range.dispatchEvent(new Event("input", { bubbles: true }));
}

// The browser's own large step would be a tenth of the day.
addEventListener("keydown", (event) => {
  const hours = { PageUp: 1, PageDown: -1 }[event.key];
  if (!hours || event.target !== slider()) return;
  event.preventDefault();
  stepTime(60 * hours);
});
