// Draws a panel's small tables side by side, as the Ticket's session cards are.
import { sheets, shell } from "./shell.mjs";

/** @typedef {{title: string, caption: string, sheet: object}} Card */

/**
 * @param {HTMLElement} panel
 * @param {Card[]} cards
 */
export function showCards(panel, cards) {
  const { element } = shell;
  /** @param {Card} card */
  function drawn({ title, caption, sheet }) {
    const heading = element("header", {}, element("h3", {}, title), element("p", {}, caption));
    const place = element("section", {}, heading, element("div", { className: "sheet" }));
    sheets.draw(place, sheet);
    return place;
  }
  panel.querySelector(".sheet")?.replaceChildren(element("div", { className: "cards" }, ...cards.map(drawn)));
}
