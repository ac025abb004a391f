// Downloads a file that the server makes in the background. Its button shows the progress, and cancels it.
import { showError } from "./notices.mjs";
import { files, shell } from "./shell.mjs";

const POLL = 300; // ms
// It has its own name at the server, since the page's polls would replace what it waits for.
const watcher = `${shell.watcher}-download`;

/** @type {{isCancelled: boolean} | undefined} */
let underWay;

/**
 * Starts the download, or cancels the one that is under way.
 * @param {HTMLElement} button
 * @param {string} route
 * @param {object} question
 */
export async function toggleDownload(button, route, question) {
  if (underWay) {
    underWay.isCancelled = true;
    return;
  }
  const [download, label] = [{ isCancelled: false }, button.textContent];
  underWay = download;
  button.textContent = "Cancel";
  while (!download.isCancelled) {
    /** @type {Answer<{name: string, text: string, status: string}>} */
    const { problem, name = "", text = "", status } = await shell.ask(route, { ...question, watcher });
    if (download.isCancelled) break;
    if (problem) showError(problem.message);
    else if (!status) files.offer({ name, text });
    if (!status) break;
    button.textContent = `Cancel (${status})`;
    await shell.pause(POLL);
  }
  await shell.ask("leave", { link: "", watcher });
  [underWay, button.textContent] = [undefined, label];
}
