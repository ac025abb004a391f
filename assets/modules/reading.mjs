// Shows a table's first rows, under a list for each column that says what it is read as.
import { shell } from "./shell.mjs";

const { element } = shell;

/**
 * @typedef {{title: string, header: string, meaning: string, cells: string[]}} Column
 * @typedef {{caption: string, columns: Column[], choices: string[]}} Table
 * @typedef {[value: string, label: string][]} Choices
 * @typedef {{key: string, value: string, label: string, help: string, example: string, isAsked: boolean, choices: Choices | null}} ReadingOption
 * @typedef {(changes: Changes) => void} Apply
 */

/**
 * How the server reads a file or a pasted text.
 * @typedef {object} Reading
 * @property {string} title
 * @property {Table[]} tables
 * @property {ReadingOption[]} options
 * @property {string} columnPrefix With a column's title, it is the key of that column's meaning.
 * @property {string[]} answered The keys of the user's answers.
 * @property {boolean} isNeeded Whether the reader refuses or asks.
 * @property {{key: string, value: string, choices: Choices}} [file] Which upload this is.
 * @property {string[]} [shared] What the link says of every file.
 */

const UNUSED = "unused";

/** @type {WeakMap<HTMLElement, string>} What each place shows, as JSON. */
const shown = new WeakMap();

/**
 * @param {string} key
 * @param {string} value
 * @param {Choices} choices
 * @param {Apply} apply
 */
function list(key, value, choices, apply) {
  const select = element("select", { name: key }, ...choices.map(([each, label]) => new Option(label, each)));
  select.value = value;
  select.onchange = () => apply({ [key]: select.value || null });
  return select;
}

/**
 * @param {Table} table
 * @param {string} prefix
 * @param {Apply} apply
 */
function firstRows({ columns, choices }, prefix, apply) {
  /** @param {(column: Column) => Node | string} content @param {"th" | "td"} tag */
  const row = (content, tag = "td") =>
    element("tr", {}, ...columns.map((column) => element(tag, { className: column.meaning === UNUSED ? UNUSED : "" }, content(column))));
  /** @param {Column} column */
  const meaningList = ({ title, header, meaning }) => {
    const offered = choices.includes(meaning) ? choices : [...choices, meaning];
    /** @type {Choices} */
    const labelled = offered.map((each) => [each, each]);
    return Object.assign(list(prefix + title, meaning, labelled, apply), { ariaLabel: `Read ${header || `column ${title}`} as` });
  };
  const headers = columns.some(({ header }) => header) ? [row(({ title, header }) => header || `Column ${title}`, "th")] : [];
  const rows = (columns[0]?.cells ?? []).map((_, n) => row(({ cells }) => cells[n]));
  const table = element("table", {}, element("thead", {}, row(meaningList), ...headers), element("tbody", {}, ...rows));
  return element("div", { className: "first-rows" }, table);
}

/**
 * @param {ReadingOption} option
 * @param {Apply} apply
 */
function optionControl({ key, value, label, help, example, isAsked, choices }, apply) {
  const className = isAsked ? "asked" : "";
  if (choices) return element("label", { className }, label, list(key, value, [["", "as found"], ...choices], apply));
  const box = element("input", { type: "text", name: key, value, placeholder: example, autocomplete: "off", spellcheck: false });
  box.onchange = () => apply({ [key]: box.value.trim() || null });
  return element("label", { className, title: help }, label, box);
}

/**
 * @param {Reading} reading
 * @param {Apply} apply
 */
function body({ tables, options, columnPrefix, answered, file, shared = [] }, apply) {
  const controls = options.map((option) => optionControl(option, apply));
  const picker = file && file.choices.length > 1 && element("label", {}, "File", list(file.key, file.value, file.choices, apply));
  const forget = element("button", { type: "button", className: "tool" }, "Forget my answers");
  forget.onclick = () => apply(Object.fromEntries(answered.map((key) => [key, null])));
  return [
    ...(picker ? [element("div", { className: "answers" }, picker)] : []),
    ...tables.flatMap((table) => [
      ...(table.caption ? [element("p", { className: "hint" }, table.caption)] : []),
      firstRows(table, columnPrefix, apply),
    ]),
    element("div", { className: "answers" }, ...controls, ...(answered.length ? [forget] : [])),
    ...(shared.length ? [element("p", { className: "hint" }, `From the link, until the files change. ${shared.join(". ")}.`)] : []),
  ];
}

/** @param {Reading} reading */
function summary({ title, tables, file, options, shared = [] }) {
  const meanings = tables[0]?.columns.map(({ meaning }) => meaning) ?? [];
  const used = meanings.filter((meaning) => meaning !== UNUSED);
  const unused = meanings.length - used.length;
  const answers = options.filter(({ value }) => value).map(({ label, value }) => `${label}: ${value}`);
  const parts = [used.join(", "), unused ? `${unused} unused` : "", ...answers, ...shared].filter(Boolean);
  const name = file?.choices.find(([value]) => value === file.value)?.[1];
  const lead = `${title}${name ? `: ${name}` : ""}`;
  return element(
    "summary",
    {},
    element("b", {}, lead),
    element("span", {}, used.length ? `read as ${parts.join(" · ")}` : parts.join(" · ")),
  );
}

/**
 * Draws a reading in its place, or empties the place. It opens when the reader refuses or asks,
 * and closes again if that passes without an answer, as a slip in typing does.
 * @param {HTMLElement} place
 * @param {Reading | null | undefined} reading
 * @param {Apply} apply
 */
export function showReading(place, reading, apply) {
  const signature = JSON.stringify(reading ?? null);
  if (shown.get(place) === signature) return;
  shown.set(place, signature);
  if (!reading) return place.replaceChildren();
  const before = place.querySelector("details");
  const isKept = Boolean(before?.open) && (before?.dataset.opened !== "itself" || reading.answered.length > 0);
  const focused = place.contains(document.activeElement) ? /** @type {HTMLInputElement} */ (document.activeElement) : null;
  const scrolled = [...place.querySelectorAll(".first-rows")].map(({ scrollLeft }) => scrollLeft);
  // A box that loses the focus as it goes would report what is half typed in it.
  const typed = focused?.type === "text" ? Object.assign(focused, { onchange: null }).value : null;
  const details = element("details", { className: "reading", open: isKept || reading.isNeeded }, summary(reading), ...body(reading, apply));
  if (reading.isNeeded && !isKept) details.dataset.opened = "itself";
  place.replaceChildren(details);
  for (const [n, rows] of place.querySelectorAll(".first-rows").entries()) rows.scrollLeft = scrolled[n] ?? 0;
  const again = [...place.querySelectorAll("input, select")].find((each) => each.getAttribute("name") === focused?.name);
  if (again instanceof HTMLInputElement && typed !== null) again.value = typed;
  if (again instanceof HTMLElement) again.focus({ preventScroll: true });
}
