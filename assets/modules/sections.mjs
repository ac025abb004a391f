// Draws what comes under a section's heading and before its cards: paragraphs, a list and tiles.
import { all, boards, shell } from "./shell.mjs";

/** @typedef {{prose: string[], points: [string, string][], tiles: object[]}} Opening */

/** @param {Opening} opening */
function parts({ prose, points, tiles }) {
  const { element } = shell;
  const items = points.map(([title, rest]) => element("li", {}, element("b", {}, title), element("span", {}, ` ${rest}`)));
  const row = element("div", { className: "tiles" });
  boards.showTiles(tiles, row);
  return [...prose.map((text) => element("p", {}, text)), element("ol", {}, ...items), row].filter((part) => part.hasChildNodes());
}

/** @param {Record<string, Opening> | undefined} openings By section. Without any, those on screen are dimmed. */
export function showOpenings(openings) {
  for (const place of all("[data-opening]")) {
    const opening = openings?.[place.dataset.opening ?? ""];
    place.classList.toggle("stale", !openings);
    if (openings) place.replaceChildren(...(opening ? parts(opening) : []));
  }
}
