// The spot desk's cards for a market with informed clients or events.
import { byId, shell } from "./shell.mjs";

/**
 * @typedef {{ name: string, step: number }} Pair
 * @typedef {{ pair: number, name: string, trades: number, markup: number | null, markout: number | null, margin: number, extra: number }} Client
 * @typedef {{ title: string, pair: number, left?: number, usual: number, at_risk: number, moved: number, made: number }} MarketEvent
 * @typedef {{ pairs: Pair[], clients: Client[] | null, event: MarketEvent | null, time: string, reference: string, advice: { extra: number[] } | null }} Screen
 * @typedef {{ client: (n: number) => void, widen: (n: number, steps: number) => void }} Controls
 * @typedef {(pair: Pair, pips: number) => string} PipsText
 */

const NEAR_SECONDS = 30;
const HEADINGS = ["Client", "Trades", "Average markup", "Markout ± margin of error", "Extra markup"];

/** @type {Controls} */
let controls;
/** @type {{ line: HTMLElement, cells: HTMLElement[] }[]} */
let rows = [];
let shownPair = -1;

/**
 * @param {Screen} screen
 * @param {Controls} deskControls
 */
export function build(screen, deskControls) {
  controls = deskControls;
  byId("event").hidden = !screen.event;
  byId("clients").hidden = !screen.clients;
}

/**
 * @param {Screen} screen
 * @param {{ client: number }} local
 * @param {PipsText} pips
 */
export function draw(screen, local, pips) {
  if (screen.event) drawEvent(screen, screen.event);
  if (screen.clients) drawClients(screen, screen.clients, local.client, pips);
}

/**
 * @param {Screen} screen
 * @param {MarketEvent} event
 */
function drawEvent({ pairs, time: now, reference }, { title, pair, left, usual, at_risk, moved, made }) {
  const { h, fill, number, signed, time } = shell.training;
  /** @param {string[]} lines */
  const figure = (...lines) => h("div", h("b", lines[0]), h("span.hint", lines[1]));
  const { name } = pairs[pair];
  byId("event").classList.toggle("near", left !== undefined && left <= NEAR_SECONDS);
  if (left === undefined) {
    const jumped = figure(title, `It is ${now}. ${name} jumped ${signed(moved, 1)} pips.`);
    return fill("event", h("b", "Out"), jumped, figure(`${signed(made, 0)} ${reference}`, "on the position that you held"));
  }
  const due = figure(title, `It is ${now}. ${name} typically jumps ${number(usual)} pips, either way.`);
  const risk = figure(`±${number(Number(at_risk.toPrecision(2)))} ${reference}`, "on your position, if it came now");
  fill("event", h("b", { role: "timer" }, time(Math.ceil(left))), due, risk);
}

/**
 * Builds the table once for each pair, so that a click never misses.
 * @param {Pair} pair
 * @param {Client[]} clients
 */
function buildClients(pair, clients) {
  const { h, fill, explained } = shell.training;
  rows = clients.map(({ name }, n) => {
    const cells = [h("div"), h("div"), h("div"), h("div")];
    /**
     * @param {string} label
     * @param {string} verb
     * @param {number} steps
     */
    const tool = (label, verb, steps) => h("button.tool", { ariaLabel: `${verb} ${name}`, onclick: () => controls.widen(n, steps) }, label);
    const dial = h("div.dial", tool("−", "Tighten", -1), cells[3], tool("+", "Widen", 1));
    const parts = [h("b", name), ...cells.slice(0, 3), dial].map((part) => h("td", part));
    return { cells, line: h("tr", { onpointerdown: () => controls.client(n) }, parts) };
  });
  const headings = HEADINGS.map((text) => h("th", explained(text)));
  const lines = rows.map(({ line }) => line);
  const table = h("table", h("thead", h("tr", headings)), h("tbody", lines));
  fill("clients", h("header", h("h2", `Your clients in ${pair.name} (pips)`)), table);
}

/**
 * @param {Screen} screen
 * @param {Client[]} clients
 * @param {number} selected
 * @param {PipsText} pips
 */
function drawClients({ pairs, advice }, clients, selected, pips) {
  const { h, number, signed } = shell.training;
  byId("clients").hidden = !clients.length;
  if (!clients.length) return;
  const pair = pairs[clients[0].pair];
  if (shownPair !== clients[0].pair) buildClients(pair, clients);
  shownPair = clients[0].pair;
  for (const [n, { trades, markup, markout, margin, extra }] of clients.entries()) {
    const [count, earned, followed, dial] = rows[n].cells;
    rows[n].line.classList.toggle("selected", n === selected);
    count.textContent = number(trades);
    earned.textContent = markup === null ? "–" : number(markup, 2);
    if (markout === null) followed.textContent = "–";
    else followed.replaceChildren(h("b", signed(markout, 2)), h("span.margin", ` ± ${number(margin, 2)}`));
    dial.textContent = pips(pair, extra);
    if (!advice) continue;
    const differs = Math.abs(advice.extra[n] - extra) > 1.5 * pair.step;
    dial.append(h(differs ? "small.advised.differs" : "small.advised", pips(pair, advice.extra[n])));
  }
}
