// Lists the user's own markets above the examples, with the earlier versions of the one that is open.
import { linkTo, newestOfEach, versionIn, versions } from "./own-markets.mjs";
import { shell } from "./shell.mjs";

const OWN = "own:"; // starts the value of each such option
const TIME = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", second: "2-digit" });

/**
 * @param {string} label
 * @param {import("./own-markets.mjs").Version[]} members
 * @param {(name: string, how: string, time: string) => string} text
 */
function group(label, members, text) {
  const options = members.map(({ id, name, how, at }) => new Option(text(name, how, at ? TIME.format(at) : "").trim(), OWN + id));
  return options.length ? [shell.element("optgroup", { label, className: "own" }, ...options)] : [];
}

/** @param {URLSearchParams} settings */
export function showOwnMarkets(settings) {
  const list = document.getElementById("choice-market");
  if (!list) return;
  const every = versions();
  const earlier = every.filter(({ name }) => name === settings.get("market")).slice(1);
  for (const old of list.querySelectorAll(".own")) old.remove();
  // The closed list cuts a long text short, so each starts with what tells it from the others.
  list.prepend(
    ...group("Your markets", newestOfEach(every), (name, how, time) => `${`${name} ${time}`.trim()}: ${how}`),
    ...group("Earlier versions", earlier, (name, how, time) => `${time} ${name}: ${how}`),
  );
}

/**
 * Returns the value of the option for a link's own market.
 * @param {URLSearchParams} settings
 */
export const ownOption = (settings) => OWN + versionIn(settings)?.id;

/**
 * Returns the link that an option opens, or null if another tab has since replaced that version.
 * @param {string} value
 */
export function linkOfOption(value) {
  if (!value.startsWith(OWN)) return `market=${value}`;
  const version = versions().find(({ id }) => OWN + id === value);
  return version ? linkTo(version) : null;
}
