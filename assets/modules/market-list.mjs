// Lists the library's markets and the browser's drafts above the examples, with the earlier versions
// of the one that is open.
import { linkTo, newestOfEach, versionIn, versions } from "./own-markets.mjs";
import { all, shell } from "./shell.mjs";

/**
 * One version of a market in the library.
 * @typedef {{name: string, version: number, saved: string, note: string, by_hand: boolean, deleted?: boolean}} Saved
 */

/**
 * Each saved market's newest version, every version of the open one, and what is wrong in the folder.
 * @typedef {{markets: Saved[], versions: Saved[], warnings: string[]}} Listing
 */

const OWN = "own:"; // starts the value of each draft's option
const TIME = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", second: "2-digit" });
const DATED = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const LONGEST_NOTE = 50; // characters, in an option

/** @type {Listing} */
export let listing = { markets: [], versions: [], warnings: [] };

/** @param {Listing} latest */
export function setListing(latest) {
  listing = latest;
}

/** @param {string | number} time */
export const dated = (time) => DATED.format(new Date(time));

/** @param {Saved} saved */
export const referenceTo = ({ name, version }) => `${name}@${version}`;

/**
 * Returns a group of options, or none if it would be empty.
 * @param {string} label
 * @param {HTMLOptionElement[]} options
 */
const group = (label, options) => (options.length ? [shell.element("optgroup", { label, className: "own" }, ...options)] : []);

/**
 * @param {string} value
 * @param {string} note
 */
function savedOption(value, note) {
  const cut = note.length > LONGEST_NOTE ? `${note.slice(0, LONGEST_NOTE)}…` : note;
  return new Option(cut ? `${value}: ${cut}` : value, value);
}

/**
 * Returns the library's groups of options, for any list of markets.
 * @param {string | null} chosen A name to offer even if it is an old version, or deleted.
 */
export function libraryGroups(chosen) {
  const markets = listing.markets.filter(({ deleted }) => !deleted).map(({ name, note }) => savedOption(name, note));
  const earlier = listing.versions.slice(1).map((each) => savedOption(referenceTo(each), each.note || dated(each.saved)));
  if (chosen && ![...markets, ...earlier].some(({ value }) => value === chosen)) earlier.unshift(new Option(chosen, chosen));
  return [...group("Library", markets), ...group("Earlier saved versions", earlier)];
}

/**
 * Puts groups first in a list, in place of those that it was given before.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} groups
 */
export function showGroups(list, groups) {
  for (const old of list.querySelectorAll(".own")) old.remove();
  list.prepend(...groups);
}

/** @param {URLSearchParams} settings */
export function showOwnMarkets(settings) {
  const list = document.getElementById("choice-market");
  if (!list) return;
  const every = versions();
  const earlier = every.filter(({ name }) => name === settings.get("market")).slice(1);
  /** @param {number | null} at */
  const time = (at) => (at ? TIME.format(at) : "");
  const isSaved = settings.has("base") && !settings.has("file");
  // The closed list cuts a long text short, so each starts with what tells it from the others.
  showGroups(list, [
    ...libraryGroups(isSaved ? settings.get("market") : null),
    ...group(
      "Your drafts, in this browser",
      newestOfEach(every).map(({ id, name, how, at }) => new Option(`${`${name} ${time(at)}`.trim()}: ${how}`, OWN + id)),
    ),
    ...group(
      "Earlier drafts",
      earlier.map(({ id, name, how, at }) => new Option(`${time(at)} ${name}: ${how}`.trim(), OWN + id)),
    ),
  ]);
  for (const place of all("#market-state")) shell.setText(place, stateOf(settings));
}

/**
 * Says where the open market is kept, unless it is an example.
 * @param {URLSearchParams} settings
 */
function stateOf(settings) {
  if (settings.has("file")) return "A draft, which only this browser keeps. Save it to share it.";
  const open = listing.versions.find((each) => referenceTo(each) === settings.get("base"));
  if (!open) return "";
  const newest = listing.markets.find(({ name }) => name === open.name);
  const later = newest?.deleted ? " It is deleted." : newest?.version === open.version ? "" : ` The newest is ${newest?.version}.`;
  return `Version ${open.version}, ${open.by_hand ? "edited by hand" : "saved"} ${dated(open.saved)}.${later}`;
}

/**
 * Returns the value of the option for a link's own market.
 * @param {URLSearchParams} settings
 */
export const ownOption = (settings) => OWN + versionIn(settings)?.id;

/** @param {import("./own-markets.mjs").Version} draft */
export const optionOfDraft = ({ id }) => OWN + id;

/**
 * Returns the link that an option opens, or null if another tab has since replaced that version.
 * @param {string} value
 */
export function linkOfOption(value) {
  if (!value.startsWith(OWN)) return String(new URLSearchParams({ market: value }));
  const version = versions().find(({ id }) => OWN + id === value);
  return version ? linkTo(version) : null;
}
