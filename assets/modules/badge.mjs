// The badge that says what Riccati gives up. At rest it also waits for the slow solves.
import { follower } from "./follower.mjs";
import { byId, shell } from "./shell.mjs";

/** @typedef {{text: string, done: boolean, offer: string, level: string}} Verdict */

const IDLE_RATIO = 3; // in a drag, it idles this many times as long as it worked, to leave the curves their speed

let subject = "";
let onSolved = () => {};

/** @param {Partial<Verdict>} verdict */
function show({ text = "", offer = "", level = "", done = false }) {
  const badge = byId("badge");
  Object.assign(badge.dataset, { level, done });
  shell.setText(badge.querySelector("span"), text);
  shell.setText(badge.querySelector("button"), offer);
}

const asking = follower(async ({ link, signal, isCurrent }) => {
  const [start, askedAbout] = [performance.now(), subject];
  /** @type {Answer<Verdict>} */
  const answer = await shell.ask("badge", { link, watcher: shell.watcher, moving: !signal }, signal);
  if (signal?.aborted || askedAbout !== subject) return false;
  const done = Boolean(answer.done) && isCurrent();
  show({ ...answer, done });
  if (done) onSolved();
  if (answer.problem) return Boolean(signal);
  if (!(signal && done)) await shell.pause(signal ? 200 : IDLE_RATIO * (performance.now() - start));
  return done;
});

/**
 * Takes the setting that has just been drawn. The last figure stays until the next, if it is about the same thing.
 * @param {string} link
 * @param {string} key Changes whenever the badge would.
 * @param {string} about The market's file and the method.
 * @param {() => void} solved Is called once all of the setting's policies are ready to draw.
 */
export function follow(link, key, about, solved) {
  if (about !== subject) show({});
  [subject, onSolved] = [about, solved];
  if (asking.follow(link, `${about}${key}`)) byId("badge").dataset.done = "false";
}

export const { rest } = asking;

export function interrupt() {
  if (asking.interrupt()) shell.leave();
}

addEventListener("pagehide", interrupt);
