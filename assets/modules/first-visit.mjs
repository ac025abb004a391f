// Shows the dashboard's ways to start until one is taken, or they are dismissed.
import { shell } from "./shell.mjs";

const KEY = "fxmm-first-visit";
const { classList } = document.documentElement;

classList.toggle("first-visit", !shell.stored("local", KEY));
document.addEventListener("click", ({ target }) => {
  const chosen = target instanceof Element && target.closest("#first-visit .tool");
  if (!chosen) return;
  shell.stored("local", KEY, { isOver: true });
  if (chosen.matches("button")) classList.remove("first-visit");
});
