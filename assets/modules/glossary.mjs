// Marks the terms of the glossary in the labels of every page. `term-tip.mjs` shows their meanings.
import { all, byId, controls, shell } from "./shell.mjs";

/** @typedef {[names: string[], meaning: string, isForTraining: boolean]} Term */

// The dashboard's captions are left out, since each frame of a drag rewrites them.
const LABELS = `label[for]:not(.visually-hidden), summary, .tile .label, .chart-card h2, .section > h2, th, th > button,
  .lab-views > header p, .lab .caption, .sheet tr:nth-child(-n + 15) > td:first-child, .chart-card > header .hint, #badge > span`;
// These show a user's own words, or explain themselves.
const UNMARKED = "#reason, .first-rows *, #saved-markets *, #leaderboard *, .prose *";
// Each of these explains a term once.
const REGIONS = "thead, .chart-card, .card-like, .tiles, details, #controls, .options, header, main";
// A term inside these cannot take the focus itself.
const HOLDERS = "summary, button, [role=grid]";
// Here a term's word has its ordinary sense.
const NOT_TERMS = ["ask for", "asks", "risk committee", "model risk", "cross terms"];
const QUIET = 150; // ms from a change of the page to the marking

/** @type {{terms: Term[], meanings: Map<string, string>, pattern: RegExp} | undefined} */
let known;
/** @type {WeakSet<Node>} The texts that have been searched already. */
const searched = new WeakSet();

/** Returns the terms that this page explains. The layout carries them all. */
function glossary() {
  if (known) return known;
  const isTraining = all("main.training").length > 0;
  /** @type {Term[]} */
  const every = JSON.parse(byId("shell").dataset.glossary ?? "[]");
  const terms = every.filter(([, , isForTraining]) => isTraining || !isForTraining);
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
 * @param {boolean} takesFocus
 */
function marked(text, seen, takesFocus) {
  const { meanings, pattern } = glossary();
  /** @type {(string | HTMLElement)[]} */
  const parts = [];
  let end = 0;
  for (const { 0: word, 1: name, index } of text.matchAll(pattern)) {
    const meaning = meanings.get(name.toLowerCase());
    if (!meaning || seen.has(meaning)) continue;
    seen.add(meaning);
    // The empty title keeps a control's own tooltip from showing as well.
    const term = shell.element("dfn", { className: "term", title: "", ariaDescription: meaning }, word);
    if (takesFocus) term.tabIndex = 0;
    parts.push(text.slice(end, index), term);
    end = index + word.length;
  }
  return [...parts, text.slice(end)].filter(Boolean);
}

/**
 * Returns a sentence with its terms marked, for a place that is not a label.
 * @param {string} text
 */
export const explained = (text) => shell.element("span", {}, ...marked(text, new Set(), true));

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
    const parts = marked(text.data, new Set(given.map((term) => term.ariaDescription)), !label.closest(HOLDERS));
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
