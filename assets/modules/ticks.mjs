// Keeps what the user has ticked in a page's table across a reload, for as long as its market stays.
import { marketOf } from "./links.mjs";
import * as scenario from "./scenario.mjs";
import { sheets, shell } from "./shell.mjs";

const store = () => `fxmm-ticks-${scenario.root().id}`;

document.addEventListener("change", ({ target }) => {
  const card = target instanceof Element && target.matches(".sheet input") && target.closest("[data-chart]");
  if (card) shell.stored("session", store(), { market: marketOf(scenario.settings), ticks: sheets.ticked(card) });
});

/** @param {HTMLElement} card */
export function recallTicks(card) {
  const boxes = [...card.querySelectorAll("input")].filter((box) => box.matches(".sheet input"));
  const kept = boxes.length ? shell.stored("session", store()) : null;
  if (kept?.market !== marketOf(scenario.settings)) return;
  for (const box of boxes) box.checked = kept.ticks[box.name] ?? box.checked;
}
