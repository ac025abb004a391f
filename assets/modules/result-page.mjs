// Draws every `Page`. It asks for the result as the controls move, and once they rest it starts the
// page's slow tasks and polls until they have ended.
import { openIntoBox } from "./box-file.mjs";
import { showBoxes } from "./boxes.mjs";
import { showCards } from "./cards.mjs";
import { follow } from "./live-ticket.mjs";
import { showError } from "./notices.mjs";
import { keepDerived } from "./own-markets.mjs";
import { showReading } from "./reading.mjs";
import { saveOnNextPage } from "./save-dialog.mjs";
import * as scenario from "./scenario.mjs";
import { showOpenings } from "./sections.mjs";
import { address, all, boards, byId, controls, handover, sheets, shell, uploads } from "./shell.mjs";
import { toggleDownload } from "./slow-download.mjs";
import { makeSortable } from "./sorting.mjs";
import { keepUploadAnswers, recallUploadAnswers } from "./table-answers.mjs";
import { recallTicks } from "./ticks.mjs";

/**
 * The server's answer to a poll. It has only the first four if the result on screen is still right.
 * @typedef {object} Poll
 * @property {boolean} done
 * @property {string} status
 * @property {number} progress
 * @property {string | null} drawn The signature of the result.
 * @property {object[]} tiles
 * @property {Record<string, {cards?: import("./cards.mjs").Card[], sheet?: {sorts: boolean, wraps: boolean}}>} panels
 * @property {Record<string, import("./sections.mjs").Opening>} openings
 * @property {string[]} warnings
 * @property {Problem[]} questions Each has answers to choose from, and stops nothing.
 * @property {Problem[]} errors Each has stopped a part of the result.
 * @property {Changes} carried The settings that the page gives to the others.
 * @property {string[]} parting Notices for the next page that is opened.
 * @property {import("./live-ticket.mjs").Live} live What may change with no control touched.
 * @property {string[]} hidden The keys of the controls that do not apply.
 * @property {Record<string, string>} defaults
 * @property {Record<string, string>} hints
 * @property {Record<string, [string, string][]>} boxes The keys and labels of the boxes for each place.
 * @property {Record<string, import("./reading.mjs").Reading | null>} readings How each table is read, by its key.
 * @property {Changes} linkChanges These drop the answers about files that have gone.
 */

const POLL = 150; // ms between an answer and the next question

/** @type {Answer<Poll> & {dark?: boolean}} The last answer that was drawn, and its theme. */
let last = {};
/** @type {Answer<Poll>} The last answer that said how the controls should look. */
let controlState = {};
/** @type {Changes} What the last valid setting gives to the other pages. */
let carried = {};
/** @type {Record<string, string>} What the empty boxes have been given to show, such as the market's spots. */
let hinted = {};
/** @type {string[]} */
let warnings = [];
/** @type {Promise<unknown>} Ends when the polling does. */
let run = Promise.resolve();
/** @type {AbortController | undefined} */
let polling;
/** @type {string | null} The link whose run the user cancelled. */
let cancelledLink = null;
/** When the result was asked for. A ticket is priced for then, in its polls and downloads too. */
let now = new Date();

const route = () => `page/${scenario.root().id}`;
const interrupt = () => polling?.abort();

/**
 * @param {string} link
 * @param {boolean} starts Whether to start the slow tasks.
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answer<Poll>>}
 */
function ask(link, starts, signal) {
  // A refusal may have changed the controls, so the next answer has to be a full one.
  const drawn = (!scenario.problem && last.drawn) || "";
  return shell.ask(route(), { link, now, run: starts, drawn, watcher: shell.watcher, dark: shell.isDark() }, signal);
}

function showControlState() {
  const { hidden = [], defaults = {}, readings = {} } = controlState;
  showBoxes(controlState.boxes ?? {});
  boards.showHints(controlState, scenario.settings);
  for (const place of all("[data-reading]")) showReading(place, readings[place.dataset.reading ?? ""], scenario.apply);
  for (const control of all("[data-key]")) {
    const { key = "" } = control.dataset;
    control.hidden = hidden.includes(key);
    if (!(key in defaults) || defaults[key] === control.dataset.default) continue;
    control.dataset.default = defaults[key];
    controls.sync(scenario.controlValue, [control]);
  }
}

/** @param {Answer<Poll>} answer */
const showProgress = ({ done, status = "", progress }) => boards.showRun(done ? "done" : "running", status, done ? 0 : progress);

/**
 * Draws an answer. What it lacks stays on screen, dimmed, until the run is done.
 * @param {string} link
 * @param {Answer<Poll>} answer
 */
async function show(link, answer) {
  if (answer.hidden && link === String(scenario.settings)) {
    controlState = answer;
    Object.assign(hinted, answer.hints);
    showControlState();
    if (Object.keys(answer.linkChanges ?? {}).length) scenario.apply(answer.linkChanges ?? {});
  }
  if (answer.live) follow(answer.live, now);
  if (answer.problem) return;
  last = { ...answer, dark: shell.isDark() };
  if (!answer.hidden) return;
  const { panels, done } = answer;
  if (done || Object.keys(answer.carried ?? {}).length) carried = answer.carried ?? {};
  if (panels || done) {
    warnings = answer.warnings ?? [];
    boards.showTiles(answer.tiles ?? []);
  }
  showOpenings(panels || done ? (answer.openings ?? {}) : undefined);
  byId("tiles").classList.toggle("stale", !panels);
  for (const card of all("[data-chart]")) {
    const panel = panels?.[card.dataset.chart ?? ""];
    card.classList.toggle("stale", !panel);
    if (panel) await boards.showPanel(card, panel);
    else if (done) delete card.dataset.shows;
    if (panel?.cards) showCards(card, panel.cards);
    if (panel) card.classList.toggle("wraps", Boolean(panel.sheet?.wraps));
    if (panel?.sheet?.sorts) makeSortable(card);
    recallTicks(card);
  }
}

/** Takes the result off the screen, since one market's numbers must never stand under another's name. */
function clear() {
  const hints = Object.fromEntries(Object.keys(hinted).map((key) => [key, ""]));
  boards.showHints({ hints }, scenario.settings);
  [warnings, controlState, hinted] = [[], {}, {}];
  boards.showTiles([]);
  for (const card of all("[data-chart]")) delete card.dataset.shows;
  for (const part of all("[data-chart] :is(.sheet, .caption)")) part.replaceChildren();
}

/** @param {string} link */
async function draw(link) {
  keepUploadAnswers();
  now = new Date();
  const answer = await ask(link, false);
  if (String(scenario.settings) !== cancelledLink) cancelledLink = null;
  if (!answer.problem && (answer.done || cancelledLink === null)) showProgress(answer);
  await show(link, answer);
  return answer;
}

/**
 * @param {"refused" | "cancelled"} state
 * @param {string} text
 */
function stop(state, text) {
  interrupt();
  if (!last.done) shell.leave();
  boards.showRun(state, text);
}

/** @param {string | null} link */
async function resume(link) {
  if (scenario.problem || link === null) return stop("refused", all("[data-shows]").length ? "Showing the last valid setting" : "");
  if (last.done) return showProgress(last);
  if (link === cancelledLink) return stop("cancelled", "Cancelled");
  interrupt();
  polling = new AbortController();
  const { signal } = polling;
  while (!signal.aborted) {
    const answer = await ask(link, true, signal);
    if (signal.aborted) return;
    scenario.setProblem(answer.problem);
    await show(link, answer);
    if (signal.aborted) return;
    scenario.showMessages();
    if (!answer.problem) showProgress(answer);
    else if (!answer.problem.transient) return stop("refused", "");
    if (answer.done) return;
    await shell.pause(answer.problem ? 2000 : POLL);
  }
}

function runAgain() {
  cancelledLink = null;
  scenario.refresh();
}

/**
 * Opens the button's next page on the link that the server makes, such as a calibrated market's.
 * @param {HTMLElement} button
 * @param {boolean} waits Whether to wait for a run that has yet to end.
 * @returns {Promise<void>}
 */
async function send(button, waits = true) {
  if (scenario.problem) return showError(scenario.problem.message);
  const before = String(scenario.settings);
  const ticks = sheets.ticked(button.closest("[data-chart]") ?? scenario.root());
  /** @type {Answer<{link: string, warnings: string[], isEarly: boolean}>} */
  const answer = await shell.ask(`${route()}/send`, { link: before, ticks });
  if (answer.isEarly && waits) {
    await run;
    if (before !== String(scenario.settings)) return showError("The settings have changed since you pressed that. Press it again.");
    return send(button, false);
  }
  if (answer.problem) return showError(answer.problem.message);
  const { link, notices } = keepDerived(answer.link ?? "", before, "calibrated");
  handover.leave(["The market is updated.", ...(answer.warnings ?? []), ...notices], scenario.onward(before));
  if (button.dataset.saves) saveOnNextPage();
  location.assign(shell.at(button.dataset.next ?? "/") + address.of(scenario.onward(link)));
}

/** @returns {KeyedMessage[]} */
function messages() {
  /** @type {KeyedMessage[]} */
  const found = warnings.map((text) => ["study", { text, level: "warning" }]);
  for (const { key, message, fixes } of controlState.questions ?? []) {
    found.push([key, { text: message, level: "warning", fixes, isPartial: true }]);
  }
  for (const { key, message } of controlState.errors ?? []) {
    if (key !== scenario.problem?.key) found.push([key, { text: message, level: "error", isPartial: true }]);
  }
  return found;
}

addEventListener("pagehide", () => all("[data-sidebar][data-run=running]").length && shell.leave());
addEventListener("pagehide", () => scenario.problem && controlState.parting?.length && handover.leave(controlState.parting));

/** @type {import("./scenario.mjs").Page} */
export const resultPage = {
  draw,
  interrupt,
  resume(link) {
    run = resume(link);
  },
  messages,
  carried: () => carried,
  mounted: showControlState,
  opened(isAnotherMarket) {
    [last, carried] = [{}, {}];
    if (isAnotherMarket) clear();
    recallUploadAnswers();
    uploads.show(runAgain);
  },
  defaultOf: () => undefined,
  isOutdated: () => last.dark !== shell.isDark(),
  actions: {
    send,
    run: runAgain,
    print: () => window.print(),
    set: ({ dataset: { setting = "", value = null } }) => scenario.apply({ [setting]: value }),
    "go-to": ({ dataset }) => byId(`section-${dataset.section}`).scrollIntoView(),
    "read-file": openIntoBox,
    cancel() {
      cancelledLink = String(scenario.settings);
      stop("cancelled", "Cancelled");
    },
    download(button) {
      const { name } = button.dataset;
      if (name === "market") scenario.download("download/market");
      else if (scenario.problem) showError("Correct the setting in error first, or this would be an older result.");
      else scenario.download(`${route()}/download/${name}`, { now, ticks: sheets.ticked(scenario.root()) });
    },
    "download-slowly"(button) {
      // The server refuses a link that is in error, so this needs no check of its own.
      toggleDownload(button, `${route()}/download/${button.dataset.name}`, { link: String(scenario.settings), now });
    },
  },
};
