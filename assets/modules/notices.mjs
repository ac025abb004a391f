// Shows a page's own notices, which stay until the user dismisses them or undoes what they tell of.
import { byId, controls } from "./shell.mjs";

/**
 * @param {string[]} texts
 * @param {"info" | "warning" | "error"} level
 * @param {() => void} [undo]
 * @param {HTMLElement} notice Their place.
 */
export function showNotices(texts, level, undo, notice = byId("notice")) {
  const fixes = [...(undo ? [{ label: "Undo" }] : []), { label: "Dismiss" }];
  const note = controls.note({ text: texts.join("\n"), level, fixes }, ({ label }) => {
    notice.replaceChildren();
    if (label === "Undo") undo?.();
  });
  notice.replaceChildren(note);
  notice.scrollIntoView({ block: "nearest" });
}

/** @param {string} message */
export const showError = (message) => showNotices([message], "error");
