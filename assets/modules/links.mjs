// Picks settings out of a link, and keeps one page's run settings from the next page.
import { all } from "./shell.mjs";

// Several pages have a control with each of these keys, and a value that suits one may not suit another.
const KEPT_BY_PAGE = ["lab.days", "lab.seed", "lab.pair", "lab.tier"];

/** @param {string} key */
export const namesTheMarket = (key) => ["v", "market", "file", "base"].includes(key);
/** @param {string} key */
export const belongsToAPage = (key) => key.startsWith("lab.");

/**
 * Returns a link with only the settings whose keys pass a test.
 * @param {string | URLSearchParams} link
 * @param {(key: string) => boolean} keeps
 */
export const only = (link, keeps) => String(new URLSearchParams([...new URLSearchParams(link)].filter(([key]) => keeps(key))));

/**
 * Returns a text that is the same for all links to one version of a market.
 * @param {string | URLSearchParams} link
 */
export const marketOf = (link) => ["market", "file", "base"].map((key) => new URLSearchParams(link).get(key)).join();

/** @param {string[]} links */
export const joined = (...links) => links.filter(Boolean).join("&");

/**
 * @param {string | URLSearchParams} link
 * @param {Changes} changes
 */
export function changed(link, changes) {
  const settings = new URLSearchParams(link);
  for (const [key, value] of Object.entries(changes)) {
    if (value === null) settings.delete(key);
    else settings.set(key, value);
  }
  return settings;
}

/**
 * Returns a link to leave a page with. Its `lab.days` becomes, say, `lab.days.on.compare`, which no page reads.
 * @param {URLSearchParams} link
 * @param {string} page
 */
export function leaving(link, page) {
  const own = KEPT_BY_PAGE.filter((key) => link.has(key) && all(`[data-key="${key}"]`).length);
  return changed(
    link,
    Object.fromEntries(
      own.flatMap((key) => [
        [key, null],
        [`${key}.on.${page}`, link.get(key)],
      ]),
    ),
  );
}

/**
 * Returns a link's settings, with those that the page left with back in their places.
 * @param {string} text
 * @param {string} page
 */
export function arriving(text, page) {
  const link = new URLSearchParams(text);
  for (const key of KEPT_BY_PAGE) {
    const left = link.get(`${key}.on.${page}`);
    if (left !== null && !link.has(key)) link.set(key, left);
    link.delete(`${key}.on.${page}`);
  }
  return link;
}
