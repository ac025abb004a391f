// Keeps the user's drafts in the browser: the markets that they have uploaded, edited or calibrated,
// each under a name and with its earlier versions. Saving one puts a copy in the server's library.
import { shell } from "./shell.mjs";

/**
 * One version of a market. The newest of a name is the market as it stands.
 * @typedef {object} Version
 * @property {string} id
 * @property {string} name
 * @property {string} file The market file, packed as in a link.
 * @property {number | null} at When it was kept, in ms since 1970.
 * @property {string} how Where it came from, such as "uploaded".
 */

const STORE = "fxmm-markets";
const LATEST_ONLY = "fxmm-market"; // where the first release kept its one market
const MOST_MARKETS = 30;
const MOST_VERSIONS = 10;
const MOST_CHARACTERS = 2_000_000; // browsers give a site about five million

/** @type {Version[] | null} The versions, while the browser refuses to store them. */
let unstored = null;

/** @returns {Version[]} Every version, newest first. It reads afresh, since other tabs write too. */
export function versions() {
  if (unstored) return unstored;
  const stored = shell.stored("local", STORE)?.versions;
  if (Array.isArray(stored)) return stored.filter((each) => typeof each?.name === "string" && typeof each.file === "string");
  const link = new URLSearchParams(shell.stored("local", LATEST_ONLY)?.link);
  const [name, file] = [link.get("market"), link.get("file")];
  return name && file ? [{ id: "first", name, file, at: null, how: "kept earlier" }] : [];
}

/** @param {Version[]} list */
export const newestOfEach = (list) => list.filter((each) => each === list.find(({ name }) => name === each.name));

/** @param {URLSearchParams} link */
export const versionIn = (link) => versions().find(({ name, file }) => name === link.get("market") && file === link.get("file"));

/** @param {Version} version */
export const linkTo = ({ name, file }) => String(new URLSearchParams({ v: "1", market: name, file }));

/**
 * Returns a name that no kept market has, by numbering the one given.
 * @param {string} wanted
 */
function freeName(wanted) {
  const taken = new Set(versions().map(({ name }) => name));
  let name = wanted;
  for (let n = 2; taken.has(name); n++) name = wanted.replace(/(\.toml)?$/i, `-${n}$1`);
  return name;
}

/**
 * Drops versions until the rest fit. Earlier versions go before any whole market, and the newest stays.
 * @param {Version[]} list
 */
function bounded(list) {
  // A market's first version is what was uploaded or measured, so the second oldest goes in its place.
  const surplus = list.filter(({ name }) => name === list[0].name).slice(MOST_VERSIONS - 1, -1);
  const names = [...new Set(list.map(({ name }) => name))].slice(0, MOST_MARKETS);
  let kept = list.filter((each) => names.includes(each.name) && !surplus.includes(each));
  while (kept.length > 1 && JSON.stringify(kept).length > MOST_CHARACTERS) {
    const newest = newestOfEach(kept);
    const oldest = kept.filter((each) => !newest.includes(each)).at(-1) ?? kept.at(-1);
    kept = kept.filter((each) => each !== oldest);
  }
  return kept;
}

/**
 * Keeps a link's market as the newest version of its name. Returns its id, and what to tell the user.
 * @param {string} link
 * @param {string} how
 * @param {string} [replaces] The id of a version that this one takes the place of.
 */
export function keep(link, how, replaces) {
  const settings = new URLSearchParams(link);
  const [name, file] = [settings.get("market") ?? "", settings.get("file") ?? ""];
  const same = versionIn(settings);
  const others = versions().filter(({ id }) => id !== replaces && id !== same?.id);
  const version = { id: same?.id ?? Math.random().toString(36).slice(2), name, file, at: Date.now(), how: same?.how ?? how };
  const fits = file.length < MOST_CHARACTERS;
  const kept = fits ? bounded([version, ...others]) : [version, ...others];
  unstored = fits && shell.stored("local", STORE, { format: 1, versions: kept }) ? null : kept;
  // A version that was there already is not the caller's to replace.
  const id = same && same.id !== replaces ? undefined : version.id;
  if (unstored) return { id, notices: [`This browser cannot store ${name}. Save it in the library to keep it.`] };
  const gone = newestOfEach(others).filter((each) => !kept.some((other) => other.name === each.name));
  return { id, notices: gone.map((each) => `The list of your drafts is full, so the oldest has left it: ${each.name}.`) };
}

/**
 * Keeps the market of a link that has been opened, if it is the user's own and is not kept yet.
 * @param {string} link
 */
export function keepOpened(link) {
  const settings = new URLSearchParams(link);
  return settings.has("file") && !versionIn(settings) ? keep(link, "from a link").notices : [];
}

/**
 * Keeps a market that was made from another. One that is no new version of it gets a name of its own.
 * @param {string} link
 * @param {string} from
 * @param {string} how
 */
export function keepDerived(link, from, how) {
  const [after, before] = [new URLSearchParams(link), new URLSearchParams(from)];
  if (!after.has("file") || after.get("file") === before.get("file")) return { link, notices: [] };
  const name = after.get("market") ?? "";
  if (!before.has("file") || name !== before.get("market")) after.set("market", freeName(name));
  return { link: String(after), notices: [...keepOpened(from), ...keep(String(after), how).notices] };
}

/**
 * Returns a function that keeps the edits of one visit to the editor, as one version between them.
 * @param {string} start The link that the visit began on.
 */
export function keeperOfEdits(start) {
  const before = new URLSearchParams(start);
  let name = before.has("file") ? before.get("market") : null;
  /** @type {string | undefined} */
  let latest;
  return (/** @type {string} */ link) => {
    const after = new URLSearchParams(link);
    name ??= freeName(after.get("market") ?? "");
    after.set("market", name);
    const { id, notices } = keep(String(after), "edited", latest);
    latest = id;
    return { link: String(after), notices };
  };
}
