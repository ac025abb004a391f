// Marks the terms of the glossary in the labels of every page. `term-tip.mjs` shows their meanings.
import { all, byId, controls, shell } from "./shell.mjs";

/** @typedef {[names: string[], meaning: string, isForTrainees: boolean]} Term */

const LABELS = `label[for]:not(.visually-hidden), summary, summary + .hint, .switch button, .tile :is(.label, .unit, .detail),
  .chart-card h2, .chart-card > header .hint, .caption, .section > h2, .opening > p, .opening li > *, .lab-views > header p, #badge > span,
  th, th > button, .sheet tr:nth-child(-n + 15) > td:first-child, .plot :is(text, tspan.line)`;
// These show a user's own words, explain themselves, or follow the pointer.
const UNMARKED = "#reason, .first-rows *, #saved-markets *, #leaderboard *, [data-chart=clients] td, .prose *, .hoverlayer *";
// Each of these explains a term once.
const REGIONS = "thead, .chart-card, .card-like, .opening, .tiles, details, #controls, .options, header:not(.chart-card > *), main";
// A term inside these cannot take the focus itself.
const HOLDERS = "summary, button, [role=grid]";
// Here a term's word has its ordinary sense.
const NOT_TERMS = ["ask for", "asks", "risk committee", "model risk", "cross terms", "at a premium", "be put", "put in", "flat day"];
// A term that starts a name is no term, as in a client called Delta Capital.
const NAME = /^\p{Lu}\S* \p{Lu}\p{Ll}/u;
const SVG = "http://www.w3.org/2000/svg";
const QUIET = 150; // ms from a change of the page to the marking

/** @type {{terms: Term[], meanings: Map<string, string>, pattern: RegExp} | undefined} */
let known;
/** @type {WeakSet<Node>} The texts that have been searched already. */
const searched = new WeakSet();

/** Returns the terms that this page explains. The layout carries them all. */
function glossary() {
  if (known) return known;
  const hasTrainees = all("main.training, #policy").length > 0;
  /** @type {Term[]} */
  const every = JSON.parse(byId("shell").dataset.glossary ?? "[]");
  const terms = every.filter(([, , isForTrainees]) => hasTrainees || !isForTrainees);
  const meanings = new Map(terms.flatMap(([names, meaning]) => names.map((name) => [name.toLowerCase(), meaning])));
  for (const words of NOT_TERMS) meanings.set(words, "");
  const longestFirst = [...meanings.keys()].sort((a, b) => b.length - a.length);
  // A term takes its plural, or the symbol that follows its name.
  const pattern = new RegExp(`(?<![\\p{L}\\p{N}_])(${longestFirst.join("|")})(?:s|(?<=s)es| [γρ])?(?![\\p{L}\\p{N}_])`, "giu");
  known = { terms, meanings, pattern };
  return known;
}

/** Returns this page's terms and their meanings, in alphabetical order. */
export const listed = () =>
  glossary()
    .terms.map(([names, meaning]) => [names.join(", "), meaning])
    .sort(([a], [b]) => a.localeCompare(b));

/**
 * Returns a text in parts, with each term marked where it first appears.
 * @param {string} text
 * @param {Set<string | null>} seen The meanings that have been given already. It adds to them.
 * @param {Element} [label] Where the text stands, if it is on the page already.
 */
function marked(text, seen, label) {
  const { meanings, pattern } = glossary();
  /** @type {(string | Element)[]} */
  const parts = [];
  let end = 0;
  for (const { 0: word, 1: name, index } of text.matchAll(pattern)) {
    const meaning = meanings.get(name.toLowerCase());
    if (!meaning || seen.has(meaning) || NAME.test(text.slice(index))) continue;
    seen.add(meaning);
    // The empty title keeps a control's own tooltip from showing as well.
    const term = label instanceof SVGElement ? document.createElementNS(SVG, "tspan") : shell.element("dfn", { title: "" });
    Object.assign(term, { textContent: word, ariaDescription: meaning }).classList.add("term");
    if (!label?.closest(HOLDERS)) term.tabIndex = 0;
    parts.push(text.slice(end, index), term);
    end = index + word.length;
  }
  return [...parts, text.slice(end)].filter(Boolean);
}

/**
 * Returns a sentence with its terms marked, for a place that is not a label.
 * @param {string} text
 */
export const explained = (text) => shell.element("span", {}, ...marked(text, new Set()));

/** @param {Element} place */
const termsIn = (place) => [...place.querySelectorAll(".term")];

function markLabels() {
  for (const label of all(LABELS)) {
    const text = label.firstChild;
    if (!(text instanceof Text) || text.nextSibling || searched.has(text)) continue;
    searched.add(text);
    const region = label.closest(REGIONS);
    if (!region || label.matches(UNMARKED)) continue;
    const given = termsIn(region).filter((term) => term.closest(REGIONS) === region);
    const parts = marked(text.data, new Set(given.map((term) => term.ariaDescription)), label);
    if (parts.some((part) => part instanceof Element)) label.replaceChildren(...parts);
  }
}

// One change is enough to know of, so the page is not watched again until it has been marked.
// During a drag, then, it is neither watched nor marked.
const changes = new MutationObserver(() => {
  changes.disconnect();
  setTimeout(markAndWatch, QUIET);
});

function markAndWatch() {
  if (controls.isDragging()) return void setTimeout(markAndWatch, QUIET);
  markLabels();
  changes.observe(document.body, { childList: true, subtree: true });
}
markAndWatch();
