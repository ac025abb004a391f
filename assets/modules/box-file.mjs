// Opens a file into a box. The server turns any container into text.
import { showError, showNotices } from "./notices.mjs";
import * as scenario from "./scenario.mjs";
import { byId, controls, shell } from "./shell.mjs";
import { answerKeys } from "./table-answers.mjs";

const LARGEST_FILE = 10_000_000; // bytes. One more is enough for the server to refuse it

/**
 * @param {File} file
 * @param {string} key
 */
async function read(file, key) {
  /** @type {Answer<{texts: {name: string, text: string}[], notes: string[]}>} */
  const answer = await shell.ask(`text?name=${encodeURIComponent(file.name)}`, file.slice(0, LARGEST_FILE + 1));
  if (answer.problem) return showError(answer.problem.message);
  const { texts = [], notes = [] } = answer;
  const notice = byId("notice");
  /** @param {Fix} fix */
  const choose = ({ settings }) => {
    notice.replaceChildren();
    if (!settings) return;
    const said = asks ? [] : notes;
    if (said.length) showNotices(said, "warning");
    scenario.replace(
      { ...scenario.removing(answerKeys(key)), ...settings },
      [`${file.name} has replaced what was in the box.`, ...said].join("\n"),
    );
  };
  const sheets = texts.map(({ name, text }) => ({ label: name, settings: { [key]: text } }));
  const asks = sheets.length > 1;
  if (!asks) return choose(sheets[0]);
  const lines = [`${file.name} holds several tables. Which one goes in the box?`, ...notes];
  const fixes = [...sheets, { label: "Dismiss" }];
  notice.replaceChildren(controls.note({ text: lines.join("\n"), level: "warning", fixes }, choose));
  notice.scrollIntoView({ block: "nearest" });
}

/**
 * Lets the user choose a file for the box that the button names.
 * @param {HTMLElement} button
 */
export function openIntoBox({ dataset: { box = "" } }) {
  const input = shell.element("input", { type: "file" });
  input.onchange = () => input.files?.[0] && read(input.files[0], box);
  input.click();
}
