// Draws the dashboard: three charts that follow the sliders, and the simulation once they rest.
import { namesTheMarket, only } from "./links.mjs";
import * as scenario from "./scenario.mjs";
import { all, badge, byId, charts, controls, shell, simulation } from "./shell.mjs";

/**
 * The server's answer for one position of the sliders.
 * @typedef {object} Frame
 * @property {Record<string, object>} charts
 * @property {Record<string, number>} extents Of each axis, to be held during a drag.
 * @property {Record<string, string>} notes By the key of their control.
 * @property {Record<string, string>} view The currency, pairs, tier, size and plane that are drawn.
 * @property {Changes | null} recentre The positions that would bring the band into view.
 * @property {string} warning
 * @property {string} holding
 * @property {string} simulation Changes whenever the heatmap would.
 * @property {string} policies Changes whenever the badge would.
 * @property {boolean} unsolved Whether Riccati's policy stands in for a slow method's.
 */

/** @type {Partial<Frame> & {frozen?: boolean, dark?: boolean}} The last one that was drawn. */
let frame = {};
/** @type {string | null} The key of the control that the warning stands beside. */
let warned = null;
/** @type {string | undefined} */
let simulationProblem;
/** @type {string | null} */
let pairsShown = null;
let turn = 0; // counts the rests and the moves between them

/** @param {string} key */
const isPinnable = (key) => !(namesTheMarket(key) || key in (frame.view ?? {}) || /^(pin$|overlay|lab\.)/.test(key));

function messages() {
  const { settings, problem } = scenario;
  /** @type {KeyedMessage[]} */
  const found = Object.entries(frame.notes ?? {}).map(([key, text]) => [key, { text, level: "warning" }]);
  if (frame.warning && !problem) found.push([warned, { text: frame.warning, level: "warning" }]);
  if (frame.recentre) {
    const fixes = [{ label: "Move to the band", settings: frame.recentre }];
    found.push(["hedge", { text: "The band lies at other positions in the other currencies.", level: "warning", fixes }]);
  }
  if (simulationProblem) found.push(["inventory", { text: simulationProblem, level: "error" }]);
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
  const changed = keys.filter((key) => frame.view && isPinnable(key) && pin.get(key) !== settings.get(key));
  return `Pinned: ${changed.map((key) => controls.describe(key, pin.get(key))).join(", ") || "this setting"}`;
}

function showView() {
  controls.sync(scenario.controlValue, all("[data-key]:has(select)"));
  const pairs = scenario.settings.get("pairs") ?? frame.view?.pairs;
  const list = document.getElementById("pairs");
  list?.setAttribute("tabindex", "0");
  if (pairs === undefined || pairs === pairsShown || !list) return;
  pairsShown = pairs;
  window.dash_clientside.set_props("pairs", { value: pairs.split(",").filter(Boolean) });
}

/** @param {string} link */
async function draw(link) {
  const frozen = controls.isDragging();
  /** @type {Answer<Frame>} */
  const answer = await shell.ask("frame", { link, dark: shell.isDark(), frozen: frozen ? frame.extents : {} });
  if (answer.problem) return answer;
  frame = { ...answer, frozen, dark: shell.isDark() };
  warned = frame.warning ? (warned ?? scenario.touched) : null;
  simulation.expect(`${frame.simulation}`);
  badge.expect(`${frame.policies}${frame.unsolved}`);
  await Promise.all(Object.entries(frame.charts ?? {}).map(([name, chart]) => charts.draw(name, chart)));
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
  const check = () => badge.resume(link, () => frame.unsolved && scenario.refresh());
  if (frame.unsolved) await check();
  if (mine !== turn) return;
  await simulation.resume(link, (message) => {
    simulationProblem = message;
    scenario.showMessages();
  });
  if (mine === turn) check();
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
    simulation.stop();
    badge.stop();
  },
  mounted: showView,
  opened() {
    [frame, warned, pairsShown, simulationProblem] = [{}, null, null, undefined];
  },
  carried: () => ({}),
  defaultOf: (key) => frame.view?.[key],
  // The last good picture still follows the theme, and refits once a drag ends.
  isOutdated: () => Boolean(frame.charts && (frame.dark !== shell.isDark() || (frame.frozen && !controls.isDragging()))),
  actions: {
    pin: () => frame.view && scenario.apply({ pin: only(scenario.goodLink ?? "", isPinnable) }),
    unpin: () => scenario.reset(["pin"]),
    flatten: () => scenario.reset([...scenario.settings.keys()].filter((key) => key.startsWith("hold."))),
    refine: () => scenario.apply({ method: "refined" }),
    download: ({ dataset }) => scenario.download(`download/${dataset.name}`),
  },
};
