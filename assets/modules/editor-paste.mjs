// Has the server read a paste into the editor, and shows how it was read until the next edit.
import { showReading } from "./reading.mjs";
import { byId, controls, shell } from "./shell.mjs";

/**
 * @typedef {object} Editor
 * @property {() => void} waiting The server is reading the paste.
 * @property {(grids: object | undefined) => void} take Gives the grids with the paste in them, unless it was refused.
 */

/** Counts the requests, so that an answer that a later edit has overtaken is dropped. */
let latest = 0;

function close() {
  latest += 1;
  byId("paste-message").replaceChildren();
  showReading(byId("pasted"), null, () => {});
}

/**
 * @param {object} paste The grids, the selected cell and the text.
 * @param {Editor} editor
 * @param {Changes} answers
 */
async function read(paste, editor, answers) {
  const request = ++latest;
  const settings = Object.fromEntries(Object.entries(answers).filter(([, value]) => value));
  editor.waiting();
  /** @type {Answer<{grids: object, remarks: string[], reading: import("./reading.mjs").Reading}>} */
  const { grids, remarks = [], reading, problem } = await shell.ask("editor/paste", { ...paste, settings });
  if (request !== latest) return;
  editor.take(grids);
  /** @param {Changes} changes */
  const answer = (changes) => read(paste, editor, { ...answers, ...changes });
  const text = problem ? `Nothing is pasted yet. ${problem.message}` : remarks.join("\n");
  const message = { text, level: problem ? "error" : "warning", fixes: [...(problem?.fixes ?? []), { label: "Dismiss" }] };
  const note = controls.note(message, (fix) => (fix.settings ? answer(fix.settings) : close()));
  byId("paste-message").replaceChildren(...(text ? [note] : []));
  showReading(byId("pasted"), reading, answer);
}

export const pastes = {
  /** @param {object} paste @param {Editor} editor */
  open(paste, editor) {
    close();
    read(paste, editor, {});
  },
  close,
};
