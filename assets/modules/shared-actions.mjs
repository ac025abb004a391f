// What the buttons and the list of markets do on every page that has a scenario.
import { askForEvent } from "./events.mjs";
import { belongsToAPage, joined, namesTheMarket, only } from "./links.mjs";
import { linkOfOption } from "./market-list.mjs";
import { showError } from "./notices.mjs";
import { keep } from "./own-markets.mjs";
import { askToSave } from "./save-dialog.mjs";
import * as scenario from "./scenario.mjs";
import { all, files } from "./shell.mjs";

/**
 * Opens another market. The settings that do not depend on the market stay.
 * @param {string} link
 * @param {string[]} notices
 */
function openMarket(link, notices = []) {
  const lasting = scenario.root().dataset.lasting?.split(" ") ?? [];
  /** @param {string} key */
  const stays = (key) => lasting.some((start) => key.startsWith(start));
  const losesSome = only(scenario.settings, (key) => !stays(key) && !namesTheMarket(key));
  const loss = losesSome ? [`Your settings for ${scenario.settings.get("market")} do not carry over.`] : [];
  scenario.replaceLink(joined(link, only(scenario.settings, stays)), [...notices, ...loss]);
}

/** @param {string} option */
export function chooseMarket(option) {
  const link = linkOfOption(option);
  if (link) openMarket(link);
  else scenario.replaceLink(String(scenario.settings), ["Another tab has replaced that version. Choose again."]);
}

/** Saves the market on screen, with its sliders, and goes on with it under its new name. */
export async function saveMarket() {
  const saved = await askToSave(String(scenario.settings));
  if (saved) scenario.openAfter(saved.link, saved);
}

/** @type {import("./scenario.mjs").Page["actions"]} */
export const sharedActions = {
  "save-market": saveMarket,
  "reset-all"() {
    const link = only(scenario.settings, (key) => namesTheMarket(key) || belongsToAPage(key));
    scenario.replaceLink(link, link === String(scenario.settings) ? [] : ["The settings are back to the market's own."]);
  },
  "reset-form"() {
    const keys = all("[data-key]").map(({ dataset }) => dataset.key ?? "");
    const answers = [...scenario.settings.keys()].filter((key) =>
      all("[data-reading]").some(({ dataset }) => key.startsWith(`${dataset.reading}.`)),
    );
    scenario.replace(scenario.removing([...keys, ...answers]), "The example has replaced your entries.");
  },
  "retake-copy"({ dataset }) {
    scenario.replace(
      { ...scenario.removing([dataset.copy ?? ""]), [dataset.source ?? ""]: "copy" },
      "The market on screen has been copied.",
    );
  },
  upload: (button) => files.choose(Number(button.dataset.limit), (link) => openMarket(link, keep(link, "uploaded").notices), showError),
  "add-event": askForEvent,
  copy: files.copyAddress,
};
