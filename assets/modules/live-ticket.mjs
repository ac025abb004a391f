// Keeps an open ticket up to date with the clock, and with the file of positions that the server follows.
import * as scenario from "./scenario.mjs";
import { byId, shell } from "./shell.mjs";

/**
 * What the result on screen was made from.
 * @typedef {object} Live
 * @property {string} [minute] Set if it is priced for the present time.
 * @property {string} [file] The signature of the followed file's state.
 * @property {string} [status] That state in words.
 * @property {boolean} [isOld]
 * @property {boolean} [isUnread] Whether the ticket found a fault that the file's own state does not show.
 */

const EVERY = 500; // ms between checks
const PATIENCE = 3000; // ms that the book on screen may go unconfirmed
const MINUTE = 60_000;
const UNCONFIRMED = "OLD BOOK. The server has not confirmed it, so the order is withheld.";

/** @type {Live} */
let live = {};
let pricedAt = new Date();
let confirmedAt = 0;
let isStarted = false;

/**
 * @param {"current" | "old" | "unconfirmed" | ""} state
 * @param {string} text
 */
function show(state, text) {
  scenario.root().dataset.book = state;
  shell.setText(byId("followed"), text);
}

function doubtIfUnconfirmed() {
  if (live.file && Date.now() - confirmedAt > PATIENCE) show("unconfirmed", UNCONFIRMED);
}

async function check() {
  const { file } = live;
  let isOutdated = Boolean(live.minute) && Math.floor(Date.now() / MINUTE) !== Math.floor(pricedAt.getTime() / MINUTE);
  if (file) {
    /** @type {Answer<{signature: string, status: string}>} */
    const answer = await shell.ask("followed", {}, AbortSignal.timeout(PATIENCE));
    if (file !== live.file) return;
    if (answer.signature === file) {
      confirmedAt = Date.now();
      show(live.isOld ? "old" : "current", (live.isUnread ? live.status : answer.status) ?? "");
    }
    // A server that was started again may no longer follow a file.
    isOutdated ||= answer.signature !== file && !answer.problem?.transient;
  }
  if (isOutdated && scenario.root().dataset.state === "ready") scenario.refresh();
}

async function keepChecking() {
  setInterval(doubtIfUnconfirmed, EVERY);
  document.addEventListener("visibilitychange", doubtIfUnconfirmed); // a hidden tab's timers sleep
  for (;;) {
    await shell.pause(EVERY);
    if (!document.hidden) await check();
  }
}

/**
 * Records what the result on screen was made from, and draws it again whenever that changes.
 * @param {Live} sources
 * @param {Date} now The time that it was priced for.
 */
export function follow(sources, now) {
  if (!isStarted && !sources.file && !sources.minute) return;
  [live, pricedAt, confirmedAt] = [sources, now, Date.now()];
  show(live.file ? (live.isOld ? "old" : "current") : "", live.status ?? "");
  if (!isStarted) keepChecking();
  isStarted = true;
}
