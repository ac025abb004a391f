// Holds a page's state: the settings on its controls, and the last link that could be drawn.
// A change is drawn at once, with one request in flight. When the controls rest, the link goes to
// the address bar and to the `scenario` store, and slow work resumes.
import { showEvents } from "./events.mjs";
import { arriving, belongsToAPage, changed, joined, leaving, marketOf, only } from "./links.mjs";
import { ownOption, setListing, showOwnMarkets } from "./market-list.mjs";
import { showError, showNotices } from "./notices.mjs";
import { keepOpened } from "./own-markets.mjs";
import { isSaveWaiting } from "./save-dialog.mjs";
import { showSettingsLine } from "./settings-line.mjs";
import { chooseMarket, saveMarket, sharedActions } from "./shared-actions.mjs";
import { actions, address, all, controls, files, handover, shell } from "./shell.mjs";

/**
 * What draws a page.
 * @typedef {object} Page
 * @property {(link: string) => Promise<Answer>} draw Draws a link, and resolves to the server's answer.
 * @property {() => void} interrupt The controls are moving, so slow work should pause.
 * @property {(link: string | null) => unknown} resume The controls have come to rest.
 * @property {() => KeyedMessage[]} messages Returns what else to say beside the controls.
 * @property {(isAnotherMarket: boolean) => void} opened A link has been opened afresh.
 * @property {() => void} mounted Dash has built some controls.
 * @property {(key: string) => string | undefined} defaultOf Returns the server's choice for a setting that the link leaves out.
 * @property {() => boolean} isOutdated Says whether the last good picture must be drawn again, as for a new theme.
 * @property {() => Changes} carried Returns the settings that it gives to the other pages.
 * @property {typeof actions} actions What its buttons do, by their `data-action`.
 */

/**
 * A link that is ready for the controls. If its settings clash, `drawable` leaves some out.
 * @typedef {object} OpenedLink
 * @property {string} link
 * @property {string} [drawable]
 * @property {string | null} [clashingKey]
 * @property {string[]} notices
 * @property {import("./market-list.mjs").Listing} [library]
 */

const REST = 120; // ms of quiet before the controls count as resting

export let settings = new URLSearchParams();
/** @type {string | null} The last link that was drawn. */
export let goodLink = null;
/** @type {Problem | null} */
export let problem = null;
/** The key of the control that takes the blame when settings clash. */
export let touched = "gamma";

/** @type {Page} */
let page;
let isOpen = false;
/** @type {string | null} What to draw first of a link whose settings clash. */
let drawFirst = null;
let ranges = {};
let addsHistoryEntry = false;
/** @type {string | undefined} The id of the control to go back to once Dash has rebuilt it. */
let focused;
/** @type {string[]} Notices that wait for Dash to build their place. */
let notices = [];
/** @type {string | undefined} The link that would undo what those notices tell of. */
let linkBefore;
/** @type {string | undefined} A first notice that is good news. If it is alone, it does not look like a warning. */
let confirmation;
let restTimer = 0;
let published = "";

export const root = () => all("main[data-sidebar]")[0];
const hasOwnForm = () => root().dataset.sidebar === "form";

/** @param {HTMLElement} control */
export function controlValue({ dataset: { key = "" } }) {
  if (key === "market" && settings.has("file")) return ownOption(settings);
  return settings.get(key) ?? page.defaultOf(key);
}

export function showMessages() {
  const messages = page.messages();
  if (problem) messages.unshift([problem.key, { text: problem.message, level: "error", fixes: problem.fixes }]);
  controls.showMessages(messages, (fix) => apply(fix.settings ?? {}));
  controls.showRanges(ranges);
  showEvents();
  showSettingsLine(settings);
  root().classList.toggle("refused", Boolean(problem));
  // The control in error may be out of view, and a page's heading never is.
  const reason = problem ? [controls.nameOf(problem.key), problem.message].filter(Boolean).join(": ") : "";
  for (const place of all("#reason")) shell.setText(place, reason);
}

/**
 * Records the server's refusal, or that there is none.
 * @param {Problem} [refusal]
 */
export function setProblem(refusal) {
  // Settings that clash have no one control: the message stays by the one that made them clash.
  const key = problem && problem.message === refusal?.message ? problem.key : touched;
  problem = refusal ? { ...refusal, key: refusal.key ?? key } : null;
}

/** @param {string} link */
async function draw(link) {
  const answer = await page.draw(link);
  if (!answer.problem) goodLink = link;
  ranges = answer.ranges ?? ranges;
  setProblem(answer.problem);
  if (problem && goodLink !== null && page.isOutdated()) await page.draw(goodLink);
  showMessages();
}

const redraw = shell.gate(
  async () => {
    const link = drawFirst ?? String(settings);
    if (drawFirst) redraw();
    drawFirst = null;
    await draw(link);
    await shell.painted();
  },
  () => {
    restTimer = setTimeout(rest, REST);
  },
);

export function refresh() {
  if (!isOpen) return;
  clearTimeout(restTimer);
  page.interrupt();
  root().dataset.state = "drawing";
  redraw();
}

function rest() {
  if (problem?.transient) restTimer = setTimeout(refresh, 2000);
  if (goodLink === null && problem?.transient) return;
  writeAddress();
  publish();
  root().dataset.state = "ready";
  page.resume(goodLink);
  if (isSaveWaiting()) saveMarket();
}

/** Returns the link to keep, with the settings that the page gives to the others. */
function keptLink() {
  const link = typedLink();
  return link === null ? null : String(changed(link, page.carried()));
}

/** Returns the last valid market, with a page's own entries even if refused, so that nothing typed is lost. */
function typedLink() {
  if (!isOpen) return null;
  if (!problem || hasOwnForm() || problem.key === "study" || belongsToAPage(problem.key ?? "")) return String(settings);
  const market = goodLink && only(goodLink, (key) => !belongsToAPage(key));
  return market && joined(market, only(settings, belongsToAPage));
}

/**
 * Returns the link to take to another page.
 * @param {string} link
 */
export const onward = (link = keptLink() ?? address.read()) => String(leaving(changed(link, page.carried()), root().id));

function writeAddress() {
  const link = keptLink();
  if (link === null) return;
  history[addsHistoryEntry ? "pushState" : "replaceState"](null, "", address.of(link));
  addsHistoryEntry = false;
}

/** Puts the last good link in the `scenario` store, where ordinary Dash callbacks can see it. */
function publish() {
  const data = { link: goodLink, dark: shell.isDark() };
  if (hasOwnForm() || goodLink === null || JSON.stringify(data) === published) return;
  published = JSON.stringify(data);
  window.dash_clientside.set_props("scenario", { data });
}

/**
 * Takes a control's new value into the settings.
 * @param {HTMLElement} control
 * @param {string} value
 */
function change({ dataset }, value) {
  const { key = "", differsFrom = "", clears, turnsOn, showsTier } = dataset;
  if (key === "market") return chooseMarket(value);
  if (clears) {
    const changes = { ...removing(clears.split(" ")), [key]: value === dataset.default ? null : value };
    const losesText = clears.split(" ").some((each) => settings.has(each));
    return losesText ? replace(changes, "That choice has replaced what you typed.") : apply(changes);
  }
  if (value === dataset.default) settings.delete(key);
  else settings.set(key, value);
  if (settings.get(differsFrom) === value) settings.delete(differsFrom);
  if (dataset.scale || key === "crosses") touched = key;
  if (showsTier && root().id === "policy") settings.set("tier", showsTier);
  if (turnsOn && value !== dataset.default && !settings.has(turnsOn)) apply({ [turnsOn]: "on" });
  else refresh();
}

/** @param {Changes} changes */
export function apply(changes) {
  settings = changed(settings, changes);
  controls.sync(controlValue);
  refresh();
}

/** @param {string[]} keys */
export const removing = (keys) => Object.fromEntries(keys.map((key) => [key, null]));
/** @param {string[]} keys */
export const reset = (keys) => apply(removing(keys));

/**
 * Applies changes that may replace what the user typed. If they do, Undo and Back both bring it back.
 * @param {Changes} changes
 * @param {string} notice
 */
export function replace(changes, notice) {
  const keys = Object.keys(changes).filter((key) => settings.get(key) !== changes[key]);
  if (keys.some((key) => settings.has(key))) {
    const before = Object.fromEntries(keys.map((key) => [key, settings.get(key)]));
    const edited = () => keys.some((key) => settings.has(key) && settings.get(key) !== changes[key]);
    writeAddress();
    addsHistoryEntry = true;
    showNotices([notice], "warning", () => (edited() ? replace(before, "That has replaced your later entries.") : apply(before)));
  }
  apply(changes);
}

/**
 * Starts to open a link, and returns the request for Dash to build its controls. A form needs none.
 * @param {string} link
 */
function requestControls(link) {
  // The time makes Dash act on a repeated request.
  if (!hasOwnForm()) return { link, page: root().id, at: performance.now() };
  setTimeout(() => adopt({ link, notices: [] }));
  return null;
}

/**
 * @param {string} link
 * @param {boolean} remember Whether Back should return to the present scenario.
 */
function open(link, remember) {
  clearTimeout(restTimer);
  page.interrupt();
  if (remember) writeAddress();
  else goodLink = null;
  addsHistoryEntry = remember;
  focused = document.activeElement?.id;
  root().dataset.state = "opening";
  const data = requestControls(link);
  if (data) window.dash_clientside.set_props("requested-link", { data });
}

/**
 * Opens a link in place of the present one. Back returns to that, and so does Undo under any notices.
 * @param {string} link
 * @param {string[]} texts
 */
export function replaceLink(link, texts) {
  [notices, linkBefore] = [texts, texts.length ? String(settings) : undefined];
  open(link, true);
}

/**
 * Opens a link that follows from a change to the library, which no Undo here could take back.
 * @param {string} link
 * @param {{message: string, warnings: string[]}} change
 */
export function openAfter(link, { message, warnings }) {
  [notices, linkBefore, confirmation] = [[message, ...warnings], undefined, message];
  open(link, link !== String(settings));
}

/** Fills in the controls. Dash builds them when it pleases, and they start empty. */
function mounted() {
  showOwnMarkets(settings);
  controls.sync(controlValue);
  page.mounted();
  showMessages();
  if (focused && document.activeElement === document.body) document.getElementById(focused)?.focus();
  if (!notices.length || root().dataset.state === "opening" || !document.getElementById("notice")) return;
  const before = linkBefore;
  linkBefore = undefined;
  const level = notices.length === 1 && notices[0] === confirmation ? "info" : "warning";
  showNotices(notices.splice(0), level, before ? () => replaceLink(before, ["The earlier settings are back."]) : undefined);
}

/** Returns the key of a zero volatility or a perfect correlation, the likeliest cause of a warning. */
const risklessKey = () => [...settings].find((setting) => /^(vol\..*,0|rho\..*,-?1)$/.test(String(setting)))?.[0];

/**
 * Takes an opened link as the page's settings, and draws it.
 * @param {OpenedLink | null} opened
 */
export function adopt(opened) {
  if (!opened) return;
  if (opened.library) setListing(opened.library);
  controls.connect({ change, release: refresh, mounted }, all(".built"));
  address.onward = onward;
  const isAnotherMarket = isOpen && marketOf(settings) !== marketOf(opened.link);
  if (isAnotherMarket) goodLink = null;
  settings = arriving(opened.link, root().id);
  isOpen = true;
  drawFirst = opened.clashingKey ? (opened.drawable ?? null) : null;
  touched = hasOwnForm() ? "study" : (opened.clashingKey ?? risklessKey() ?? "gamma");
  problem = null;
  page.opened(isAnotherMarket && !hasOwnForm());
  if (!hasOwnForm()) {
    document.getElementById("notice")?.replaceChildren(); // it was about the link before
    const handed = handover.take();
    notices = [...notices, ...opened.notices, ...handed.notices, ...keepOpened(opened.link)];
    if (handed.before) notices.push("Undo brings back the market that you had before.");
    linkBefore ??= handed.before;
    if (!address.fits(opened.link)) notices.push("This market is too large for a link or a reload. Share the file.");
  }
  setTimeout(mounted);
  refresh();
}

/**
 * Downloads from a route, for the last link that was drawn.
 * @param {string} route
 * @param {object} more Further keys of the question.
 */
export async function download(route, more = {}) {
  if (isOpen) await files.save(route, keptLink() ?? String(settings), showError, more);
}

/**
 * Returns the dashboard's address for the present link with some settings changed.
 * @param {Record<string, string>} changes
 */
export const dashboardAt = (changes) => shell.at(`/${address.of(onward(String(changed(keptLink() ?? "", changes))))}`);

/**
 * Starts a page on the link in its address, and returns the data for the `requested-link` store.
 * @param {Page} pageToDraw
 */
export function start(pageToDraw) {
  page = pageToDraw;
  Object.assign(actions, sharedActions, page.actions);
  addEventListener("fxmm-theme", refresh);
  addEventListener("popstate", () => open(address.read(), false));
  return requestControls(address.read()) ?? window.dash_clientside.no_update;
}
