// The heatmap and the day's figures: a quick estimate while the sliders move, and the full simulation at rest.
import { follower } from "./follower.mjs";
import * as scenario from "./scenario.mjs";
import { all, byId, charts, controls, shell } from "./shell.mjs";

/**
 * @typedef {object} Day
 * @property {string} status
 * @property {boolean} done
 * @property {object} chart Missing if there is nothing to draw yet.
 * @property {Record<string, number>} extents Of the heatmap's axes, to be held during a drag.
 * @property {Record<string, Record<string, string>>} figures The text of each part of each tile.
 */

/** @type {string | undefined} Why the setting cannot be simulated. */
export let problem;
/** @type {Day["extents"]} */
let extents = {};
let idleRatio = 0; // in a drag, it idles this many times as long as it worked
let isWaiting = false;

/**
 * @param {"stale" | "estimate" | "sharpening" | "done"} state
 * @param {string} text
 */
function mark(state, text) {
  byId("policy").dataset.simulation = state;
  shell.setText(byId("progress"), text);
}

/** @param {Day["figures"]} figures */
function showFigures(figures) {
  for (const tile of all("[data-tile]")) {
    for (const [part, text] of Object.entries(figures[tile.dataset.tile ?? ""])) {
      shell.setText(tile.querySelector(`.${part}`), text);
    }
  }
}

const asking = follower(async ({ link, signal, isCurrent }) => {
  const start = performance.now();
  const question = { link, dark: shell.isDark(), frozen: controls.isDragging() ? extents : {} };
  /** @type {Answer<Day>} */
  const answer = await shell.ask(signal ? "simulation" : "estimate", question, signal);
  if (signal?.aborted || isWaiting) return false;
  if (problem !== answer.problem?.message) {
    problem = answer.problem?.message;
    scenario.showMessages();
  }
  if (!answer.chart) {
    const isFinal = Boolean(answer.problem && !answer.problem.transient);
    mark("stale", isFinal ? "Stale: cannot simulate this" : (answer.status ?? "Stale"));
    if (!isFinal) await shell.pause(answer.problem && signal ? 2000 : 200);
    return isFinal;
  }
  const done = Boolean(answer.done) && isCurrent();
  extents = answer.extents ?? {};
  showFigures(answer.figures ?? {});
  mark(done ? "done" : signal ? "sharpening" : "estimate", answer.status ?? "");
  await charts.draw("inventory", answer.chart);
  await shell.painted();
  if (!signal && controls.isDragging()) await shell.pause(idleRatio * (performance.now() - start));
  return done;
});

/**
 * Takes the setting that has just been drawn.
 * @param {string} link
 * @param {string} key Changes whenever the heatmap would.
 * @param {boolean} isHeavy Whether each move takes a slow solve, which then gets most of the time.
 */
export function follow(link, key, isHeavy) {
  const state = byId("policy").dataset.simulation;
  [isWaiting, idleRatio] = [false, isHeavy ? 2.5 : 0.5];
  // The axes refit once a drag ends.
  if (!asking.follow(link, `${key}${controls.isDragging()}`)) return;
  if (!state) mark("stale", "Starting the simulator…");
  else if (state === "done" || state === "sharpening") mark("stale", "Updating…");
}

/** Keeps the last picture, marked as stale, until the policy is solved. */
export function wait() {
  isWaiting = true;
  asking.follow("", null);
  mark("stale", "Waiting for the policy…");
}

export function forget() {
  [problem, extents] = [undefined, {}];
  asking.follow("", null);
}

export const { rest, interrupt } = asking;
