// Makes the answers about a table last exactly as long as the table.
import * as scenario from "./scenario.mjs";
import { all } from "./shell.mjs";

/** @param {string} table The key of a box, or of a list of uploads. */
const answersAbout = (table) => [...scenario.settings].filter(([key]) => key.startsWith(`${table}.of.`));
const uploadLists = () => all("[data-uploads]").map(({ dataset }) => `lab.${dataset.uploads}`);

/**
 * Returns the keys of the answers about a box.
 * @param {string} box
 */
export const answerKeys = (box) => answersAbout(box).map(([key]) => key);

/**
 * Tells a new table from a mended one: it replaces all the text, or several rows with several more.
 * @param {InputEvent} event
 */
function forgetIfReplaced({ target, data }) {
  if (!(target instanceof HTMLTextAreaElement)) return;
  const replaced = target.value.slice(target.selectionStart, target.selectionEnd).trim();
  const isNew = replaced === target.value.trim() || (replaced.includes("\n") && data?.trim().includes("\n"));
  if (!isNew) return;
  for (const key of answerKeys(target.closest("[data-key]")?.getAttribute("data-key") ?? "")) scenario.settings.delete(key);
}

document.addEventListener("beforeinput", forgetIfReplaced);

/** Uploads outlive the address, so the browser keeps their answers too. Each names its own file. */
export function keepUploadAnswers() {
  try {
    for (const list of uploadLists()) localStorage.setItem(`fxmm-${list}`, String(new URLSearchParams(answersAbout(list))));
  } catch {
    // Without storage, the link alone holds them.
  }
}

/** Gives a link that says nothing about the uploads what was last said about them. */
export function recallUploadAnswers() {
  try {
    for (const list of uploadLists().filter((each) => !answersAbout(each).length)) {
      for (const [key, value] of new URLSearchParams(localStorage.getItem(`fxmm-${list}`) ?? "")) scenario.settings.set(key, value);
    }
  } catch {
    // As above.
  }
}
