// Draws the dashboard: three charts that follow each move, and the day and the badge behind them.
import * as badge from "./badge.mjs";
import * as day from "./day.mjs";
import { joined, marketOf, namesTheMarket, only } from "./links.mjs";
import * as scenario from "./scenario.mjs";
import { all, byId, charts, controls, shell } from "./shell.mjs";
import { showStrip, stepTime, timeShown } from "./strip.mjs";

/**
 * The server's answer for one position of the sliders.
 * @typedef {object} Frame
 * @property {Record<string, object>} charts
 * @property {Record<string, number>} extents Of each axis, to be held during a drag.
 * @property {Record<string, string>} notes By the key of their control.
 * @property {Record<string, string>} view The currency, pairs, tier, size and plane that are drawn.
 * @property {Changes | null} recentre The positions that would bring the band into view.
 * @property {import("./strip.mjs").Strip | null} strip
 * @property {string} warning
 * @property {string} holding
 * @property {string} simulation Changes whenever the heatmap would.
 * @property {string} policies Changes whenever the badge would.
 * @property {boolean} unsolved Whether Riccati's policy stands in for a slow method's.
 * @property {boolean} outdatedOverlays Whether the overlays are an earlier link's, until these are solved.
 * @property {string} method
 */

const UPDATING = "Updating…";
const SLOW = 350; // ms after which a frame that has not come is said to be on its way

/** @type {Partial<Frame> & {frozen?: boolean, dark?: boolean}} The last one that was drawn. */
let frame = {};
/** @type {string | null} The key of the control that the warning stands beside. */
let warned = null;
let awaitsSolve = false;
let overlaidLink = ""; // the last refined link that was drawn with its own overlays
let standing = ""; // what to say of the charts while no frame is late
/** @type {string | null} */
let pairsShown = null;
let turn = 0; // counts the rests and the moves between them

/** @param {string} key */
const isPinnable = (key) => !(namesTheMarket(key) || key in (frame.view ?? {}) || /^(pin$|whole_day$|overlay|lab\.)/.test(key));

function messages() {
  const { settings, problem } = scenario;
  /** @type {KeyedMessage[]} */
  const found = Object.entries(frame.notes ?? {}).map(([key, text]) => [key, { text, level: "warning" }]);
  if (frame.warning && !problem) found.push([warned, { text: frame.warning, level: "warning" }]);
  if (frame.recentre) {
    const fixes = [{ label: "Move to the band", settings: frame.recentre }];
    found.push(["hedge", { text: "The band lies at other positions in the other currencies.", level: "warning", fixes }]);
  }
  if (day.problem) found.push(["inventory", { text: day.problem, level: "error" }]);
  const status = byId("status");
  status.title = problem ? "Showing the last valid setting" : pinSummary(settings);
  shell.setText(status, status.title);
  shell.setText(byId("holding").firstChild, frame.holding ?? "");
  byId("policy").classList.toggle("pinned", settings.has("pin"));
  return found;
}

/** @param {URLSearchParams} settings */
function pinSummary(settings) {
  if (!settings.has("pin")) return "";
  const pin = new URLSearchParams(settings.get("pin") ?? "");
  const keys = [...new Set([...pin.keys(), ...settings.keys()])];
  const live = new URLSearchParams(withTime(String(settings)));
  const changed = keys.filter((key) => frame.view && isPinnable(key) && pin.get(key) !== live.get(key));
  const texts = changed.map((key) => controls.describe(key, pin.get(key)).replace(/^event\./, "Event at "));
  return `Pinned: ${texts.join(", ") || "this setting"}`;
}

/**
 * Returns a link that states the time on screen, even if the server chose it.
 * @param {string} link
 */
const withTime = (link) => (timeShown() && !new URLSearchParams(link).has("time") ? joined(link, `time=${timeShown()}`) : link);

function showView() {
  controls.sync(scenario.controlValue, all("[data-key]:has(select)"));
  const pairs = scenario.settings.get("pairs") ?? frame.view?.pairs;
  const list = document.getElementById("pairs");
  list?.setAttribute("tabindex", "0");
  if (pairs === undefined || pairs === pairsShown || !list) return;
  pairsShown = pairs;
  window.dash_clientside.set_props("pairs", { value: pairs.split(",").filter(Boolean) });
}

/** @param {string} text What to say of the three charts, which are dimmed while it is "Updating…". */
function markCharts(text) {
  shell.setText(byId("updating"), text);
  byId("policy").classList.toggle("updating", text === UPDATING);
}

const paint = () => Promise.all(Object.entries(frame.charts ?? {}).map(([name, chart]) => charts.draw(name, chart)));

/** @param {string} link */
async function draw(link) {
  const frozen = controls.isDragging();
  const slow = setTimeout(markCharts, SLOW, UPDATING);
  const question = { link, dark: shell.isDark(), frozen: frozen ? frame.extents : {}, drawn: overlaidLink };
  /** @type {Answer<Frame>} */
  const answer = await shell.ask("frame", question);
  clearTimeout(slow);
  if (answer.problem) {
    markCharts(standing);
    return answer;
  }
  showStrip(answer.strip);
  const isRefined = answer.method === "refined";
  awaitsSolve = Boolean(answer.unsolved || answer.outdatedOverlays);
  const solved = () => awaitsSolve && scenario.refresh();
  badge.follow(link, `${answer.policies}${awaitsSolve && link}`, `${marketOf(link)}${answer.method}`, solved);
  if (isRefined && answer.unsolved && frame.method === "refined" && !frame.unsolved) {
    standing = UPDATING; // the last refined picture stays, and not Riccati's
    markCharts(standing);
    day.wait();
    return answer;
  }
  frame = { ...answer, frozen, dark: shell.isDark() };
  warned = frame.warning ? (warned ?? scenario.touched) : null;
  if (!frame.outdatedOverlays) overlaidLink = isRefined && !frame.unsolved ? link : "";
  standing = frame.unsolved ? "The charts show Riccati until then" : "";
  const isBehind = link !== String(scenario.settings) && byId("policy").classList.contains("updating");
  markCharts(isBehind ? UPDATING : standing);
  day.follow(link, `${frame.simulation}`, isRefined);
  // In a refined drag the next request goes first, so that the server solves while the browser paints.
  if (isRefined && frozen) shell.painted().then(() => setTimeout(paint));
  else await paint();
  showView();
  return answer;
}

/**
 * Runs the slow work. A method that the user chose is solved first; otherwise the heatmap comes first.
 * @param {string | null} link
 */
async function resume(link) {
  if (!link) return;
  const mine = ++turn;
  if (awaitsSolve) await badge.rest();
  if (mine === turn) await day.rest();
  if (mine === turn) badge.rest();
}

/**
 * Takes the choice of Dash's list of pairs into the settings.
 * @param {string[] | null} value
 */
export function choosePairs(value) {
  const pairs = (value ?? []).join(",");
  if (pairsShown === null || pairs === pairsShown) return;
  pairsShown = pairs;
  scenario.settings.set("pairs", pairs);
  scenario.refresh();
}

/** @type {import("./scenario.mjs").Page} */
export const policyPage = {
  draw,
  messages,
  resume,
  interrupt() {
    turn++;
    day.interrupt();
    badge.interrupt();
  },
  mounted() {
    showView();
    showStrip();
  },
  opened() {
    [frame, warned, pairsShown, overlaidLink] = [{}, null, null, ""];
    day.forget();
  },
  carried: () => ({}),
  defaultOf: (key) => (key === "time" ? timeShown() : frame.view?.[key]),
  // The last good picture still follows the theme, and refits once a drag ends.
  isOutdated: () => Boolean(frame.charts && (frame.dark !== shell.isDark() || (frame.frozen && !controls.isDragging()))),
  actions: {
    pin: () => frame.view && scenario.apply({ pin: only(withTime(scenario.goodLink ?? ""), isPinnable) }),
    unpin: () => scenario.reset(["pin"]),
    flatten: () => scenario.reset([...scenario.settings.keys()].filter((key) => key.startsWith("hold."))),
    "step-time": ({ dataset }) => stepTime(Number(dataset.minutes)),
    refine: () => scenario.apply({ method: "refined" }),
    download: ({ dataset }) => scenario.download(`download/${dataset.name}`),
  },
};
