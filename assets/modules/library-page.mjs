// The Library page's list: saved markets with their versions, deleted ones, and this browser's drafts.
import { dated, libraryGroups, listing, optionOfDraft, referenceTo, setListing, showGroups, showOwnMarkets } from "./market-list.mjs";
import { showNotices } from "./notices.mjs";
import { linkTo, newestOfEach, versions } from "./own-markets.mjs";
import { resultPage } from "./result-page.mjs";
import { askToSave } from "./save-dialog.mjs";
import * as scenario from "./scenario.mjs";
import { chooseMarket } from "./shared-actions.mjs";
import { all, byId, controls, shell } from "./shell.mjs";

/** @typedef {import("./market-list.mjs").Saved} Saved */
/** @typedef {Record<string, () => unknown>} Buttons What each button does, by its label. */

const SIDES = ["lab.first", "lab.second"];
const { element } = shell;

/** @type {Map<string, Saved[]>} The versions of each market whose history is unfolded. */
const unfolded = new Map();

/**
 * @param {Answer<{message: string, warnings: string[]}>} answer
 * @param {() => void} [undo]
 */
function tell({ problem, message = "", warnings = [] }, undo) {
  const level = problem ? "error" : warnings.length ? "warning" : "info";
  showNotices(problem ? [problem.message] : [message, ...warnings], level, problem ? undefined : undo, byId("library-notice"));
}

/** @param {string} name */
async function readHistory(name) {
  /** @type {Answer<{versions: Saved[]}>} */
  const { problem, versions: found } = await shell.ask("library/history", { name });
  if (found) unfolded.set(name, found);
  else tell({ problem });
}

async function reload() {
  /** @type {Answer<import("./market-list.mjs").Listing>} */
  const { markets, versions: open = [], warnings = [] } = await shell.ask("library/list", { link: String(scenario.settings) });
  if (markets) setListing({ markets, versions: open, warnings });
  await Promise.all([...unfolded.keys()].map(readHistory));
  showOwnMarkets(scenario.settings);
  draw();
  scenario.refresh();
}

/**
 * @param {"delete" | "restore"} action
 * @param {string} name
 */
async function change(action, name) {
  tell(await shell.ask(`library/${action}`, { name }), action === "delete" ? () => change("restore", name) : undefined);
  await reload();
}

/** @param {string} link */
async function saveDraft(link) {
  const saved = await askToSave(link);
  if (!saved) return;
  tell(saved);
  await reload();
}

/** @param {string} name */
async function fold(name) {
  if (!unfolded.delete(name)) await readHistory(name);
  draw();
}

/**
 * @param {string} first
 * @param {string | null} second Null for the market on screen.
 */
function compare(first, second) {
  scenario.apply({ [SIDES[0]]: first, [SIDES[1]]: second });
  showChoices();
  all(".options")[0].scrollIntoView({ block: "start", behavior: "smooth" });
}

/**
 * @param {string} style
 * @param {string} about What the row is, for a reader who cannot see it.
 * @param {string[]} texts
 * @param {Buttons} buttons
 */
function row(style, about, texts, buttons) {
  const tools = Object.entries(buttons).map(([label, onclick]) =>
    element("button", { type: "button", className: "tool", ariaLabel: `${label} ${about}`, onclick }, label),
  );
  const cells = texts.map((text) => element("td", {}, text));
  return element("tr", { className: style }, ...cells, element("td", {}, element("div", { className: "tools" }, ...tools)));
}

/** @param {Saved} saved */
const facts = ({ version, saved, note, by_hand }) => [String(version), dated(saved) + (by_hand ? ", by hand" : ""), note];

/** @param {Saved} market */
function rowsOf(market) {
  const { name, version, deleted } = market;
  /** @type {Buttons} */
  const history = version > 1 ? { [unfolded.has(name) ? "Hide history" : "History"]: () => fold(name) } : {};
  /** @type {Buttons} */
  const others = deleted
    ? { Restore: () => change("restore", name) }
    : { Open: () => chooseMarket(name), Compare: () => compare(name, null), Delete: () => change("delete", name) };
  const earlier = (unfolded.get(name) ?? []).filter((each) => each.version !== version);
  return [
    row(deleted ? "" : "named", name, [name, ...facts(market)], { ...history, ...others }),
    ...earlier.map((each) =>
      row("earlier", referenceTo(each), [referenceTo(each), ...facts(each)], {
        Open: () => chooseMarket(referenceTo(each)),
        Compare: () => compare(referenceTo(each), referenceTo(market)),
        Restore: () => change("restore", referenceTo(each)),
      }),
    ),
  ];
}

/**
 * @param {string} title
 * @param {HTMLElement[]} rows
 */
const part = (title, rows) =>
  rows.length ? [element("tr", { className: "part" }, element("th", { colSpan: 5, scope: "colgroup" }, title)), ...rows] : [];

function draw() {
  const saved = listing.markets.filter(({ deleted }) => !deleted).flatMap(rowsOf);
  const drafts = newestOfEach(versions()).map((draft) =>
    row("", draft.name, [draft.name, "", draft.at ? dated(draft.at) : "", draft.how], {
      Open: () => chooseMarket(optionOfDraft(draft)),
      "Save…": () => saveDraft(linkTo(draft)),
    }),
  );
  const empty = "Nothing is saved yet. Set up a market under Settings or in the Editor, and save it.";
  const rows = [
    ...(saved.length ? saved : [element("tr", {}, element("td", { colSpan: 5 }, empty))]),
    ...part("Your drafts, which only this browser keeps", drafts),
    ...part("Deleted", listing.markets.filter(({ deleted }) => deleted).flatMap(rowsOf)),
  ];
  const titles = ["Name", "Version", "Saved", "Note"].map((text) => element("th", {}, text));
  const actions = element("th", {}, element("span", { className: "visually-hidden" }, "Actions"));
  const head = element("thead", {}, element("tr", {}, ...titles, actions));
  const faults = listing.warnings.map((text) => controls.note({ text, level: "warning" }, () => {}));
  const focused = document.activeElement?.closest("#saved-markets") && document.activeElement.ariaLabel?.replace(/^Hide h/, "H");
  const table = element("table", {}, head, element("tbody", {}, ...rows));
  byId("saved-markets").replaceChildren(element("div", { className: "message" }, ...faults), table);
  all("#saved-markets button")
    .find(({ ariaLabel }) => ariaLabel?.replace(/^Hide h/, "H") === focused)
    ?.focus();
  showChoices();
}

/** Adds the library to the two lists of markets to compare. */
function showChoices() {
  for (const key of SIDES) {
    const list = /** @type {HTMLSelectElement | null} */ (document.getElementById(`choice-${key}`));
    if (!list) continue;
    const chosen = scenario.settings.get(key);
    const isBuiltIn = [...list.options].some((option) => option.value === chosen && !option.closest(".own"));
    showGroups(list, libraryGroups(isBuiltIn ? null : chosen));
  }
  controls.sync(scenario.controlValue);
}

/** @type {import("./scenario.mjs").Page} */
export const libraryPage = {
  ...resultPage,
  mounted() {
    resultPage.mounted();
    draw();
  },
  opened(isAnotherMarket) {
    resultPage.opened(isAnotherMarket);
    unfolded.clear();
  },
};
