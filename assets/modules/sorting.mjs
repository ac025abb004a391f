// Sorts a table by the column whose heading is clicked, and keeps that order when it is redrawn.
import { shell } from "./shell.mjs";

/** @type {WeakMap<HTMLElement, {column: number, descends: boolean}>} */
const orders = new WeakMap();
const byName = new Intl.Collator(undefined, { numeric: true });

/** @param {string} text A cell such as "−1,250" or "0.31 ± 0.12". */
const numberIn = (text) => Number.parseFloat(text.replaceAll(",", "").replace("−", "-"));

/** @param {HTMLElement} card */
function sort(card) {
  const [table, order] = [card.querySelector("table"), orders.get(card)];
  if (!table || !order) return;
  const { column, descends } = order;
  const headings = [...table.rows[0].cells];
  for (const [n, heading] of headings.entries()) heading.ariaSort = n !== column ? null : descends ? "descending" : "ascending";
  const isNumber = headings[column].matches(".number");
  const sign = descends ? -1 : 1;
  const rows = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[column].textContent ?? "";
    return { row, text, value: numberIn(text), isMissing: isNumber ? Number.isNaN(numberIn(text)) : !text };
  });
  rows.sort(
    (a, b) => Number(a.isMissing) - Number(b.isMissing) || sign * (isNumber ? a.value - b.value : byName.compare(a.text, b.text)) || 0,
  );
  table.tBodies[0].append(...rows.map(({ row }) => row));
}

/** @param {HTMLElement} card */
export function makeSortable(card) {
  for (const [column, heading] of [...card.querySelectorAll("th")].entries()) {
    const onclick = () => {
      const before = orders.get(card);
      orders.set(card, { column, descends: before?.column === column ? !before.descends : heading.matches(".number") });
      sort(card);
    };
    const title = "Sort by this column";
    heading.replaceChildren(shell.element("button", { type: "button", title, onclick }, heading.textContent ?? ""));
  }
  sort(card);
}
