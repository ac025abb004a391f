// Asks for a name and a note, and saves a link's market in the library.
import { dated } from "./market-list.mjs";
import { shell } from "./shell.mjs";

/** @typedef {{link: string, message: string, warnings: string[]}} SavedLink */

const WAITING = "fxmm-save-next";
const { element } = shell;

export const saveOnNextPage = () => shell.stored("session", WAITING, { waits: true });

/** Says, once, whether the last page asked for its market to be saved here. */
export const isSaveWaiting = () => Boolean(shell.stored("session", WAITING)?.waits && shell.stored("session", WAITING, {}));

/**
 * Returns the name of the saved market that a link began as, or else that of its draft.
 * @param {URLSearchParams} link
 */
function suggestedName(link) {
  const draft = link.has("file") ? link.get("market")?.replace(/\.\w+$/, "") : "";
  return link.get("base")?.replace(/@\d+$/, "") ?? draft ?? "";
}

/** @param {string} name */
const folded = (name) =>
  name
    .trim()
    .replace(/\s+/g, " ")
    .replace(/\.toml$/i, "")
    .normalize("NFKC")
    .toUpperCase();

/**
 * Says what saving under a name would do.
 * @param {import("./market-list.mjs").Saved} [taken] The newest version that has the name.
 */
function outcome(taken) {
  if (!taken) return "This will be a new market.";
  const { name, version, saved, note, deleted } = taken;
  const last = `Version ${version}, of ${dated(saved)}${note && ` (“${note}”)`}, will be kept.`;
  return `This will be version ${version + 1} of ${deleted ? "the deleted market " : ""}${name}. ${last}`;
}

/**
 * Resolves to the saved market's short link and what to tell the user, or to null if they cancel.
 * @param {string} link
 * @returns {Promise<SavedLink | null>}
 */
export async function askToSave(link) {
  /** @type {Answer<import("./market-list.mjs").Listing>} */
  const { markets = [] } = await shell.ask("library/list", { link: "" });
  if (document.querySelector("dialog[open]")) return null; // after a double click
  const name = element("input", { name: "name", placeholder: "London desk", autocomplete: "off" });
  const note = element("input", { name: "note", placeholder: "What it is, or what changed", autocomplete: "off" });
  const names = element("datalist", { id: "saved-names" }, ...markets.map((each) => new Option("", each.name)));
  const hint = element("p", { className: "hint", ariaLive: "polite" });
  const message = element("div", { className: "message", role: "alert" });
  const dialog = element("dialog", { className: "event-form", ariaLabel: "Save in the library" });
  const cancel = element("button", { type: "button", className: "tool", onclick: () => dialog.close() }, "Cancel");
  const save = element("button", { className: "tool primary" }, "Save");
  const form = element(
    "form",
    {},
    element("h2", {}, "Save in the library"),
    element("label", {}, "Name", name),
    names,
    hint,
    element("label", {}, "Note", note),
    element("p", { className: "hint" }, "The sliders become part of the market. Everyone who can reach this server shares the library."),
    message,
    element("div", { className: "tools" }, cancel, save),
  );
  const showOutcome = () => {
    hint.textContent = name.value.trim() && outcome(markets.find((each) => folded(each.name) === folded(name.value)));
  };
  name.setAttribute("list", names.id);
  name.value = suggestedName(new URLSearchParams(link));
  name.oninput = showOutcome;
  showOutcome();
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
  name.select();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      if (!save.disabled) resolve(null); // a save that is under way still reports
    };
    form.onsubmit = async (event) => {
      event.preventDefault();
      save.disabled = true;
      const known = Object.fromEntries(markets.map((each) => [each.name, each.version]));
      /** @type {Answer<SavedLink>} */
      const answer = await shell.ask("library/save", { link, name: name.value, note: note.value, known });
      save.disabled = false;
      if (answer.problem && dialog.open) return message.replaceChildren(element("div", { className: "error" }, answer.problem.message));
      resolve(answer.problem ? null : /** @type {SavedLink} */ (answer));
      dialog.close();
    };
  });
}
