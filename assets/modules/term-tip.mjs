// Shows the meaning of a term that `glossary.mjs` has marked, on hover, focus or touch.
import { shell } from "./shell.mjs";

const WIDTH = 300; // px, with its margin
const ROOM = 90; // px that it needs above a term, where it hides no slider

const tip = shell.element("div", { className: "tip", role: "tooltip", popover: "manual" });
/** @type {Element | null} */
let shown = null;
let lastPointer = "";

/** @param {Element | null} term */
function show(term) {
  shown = term;
  tip.remove();
  if (!term?.isConnected) return;
  const { left, top, bottom } = term.getBoundingClientRect();
  const x = `${Math.max(0, Math.min(left, innerWidth - WIDTH))}px`;
  tip.textContent = term.ariaDescription;
  tip.style.inset = top < ROOM ? `${bottom + 4}px auto auto ${x}` : `auto auto ${innerHeight - top + 4}px ${x}`;
  document.body.append(tip);
  tip.showPopover();
}

/** @param {Event} event */
const targetOf = ({ target }) => (target instanceof Element ? target : document.body);

document.addEventListener("pointerdown", ({ pointerType }) => {
  lastPointer = pointerType;
});
document.addEventListener("pointerover", (event) => {
  const target = targetOf(event);
  // Plotly covers each entry of a legend with a box that takes its clicks.
  show(target.closest(".term") ?? target.closest(".legend .traces")?.querySelector(".term") ?? null);
});
document.addEventListener("focusin", (event) => {
  const target = targetOf(event);
  if (target.matches(".term")) show(target);
  else if (target.matches(":focus-visible")) show(target.matches("summary, button") ? target.querySelector(".term") : null);
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && show(null));
document.addEventListener("scroll", () => shown && show(shown), { capture: true, passive: true });
// A label would pass the focus to its control, and so close what a touch has just opened.
document.addEventListener("click", (event) => {
  if (lastPointer === "touch" && targetOf(event).matches("label[for] > .term")) event.preventDefault();
});
