// Who this browser is signed in as. It keeps a secret for playing alone, one for each class joined, and an instructor's keys.
import { byId, shell } from "./shell.mjs";

const PLAYERS = "fxmm-players";
const CLASSES = "fxmm-classes";
const MOST_CLASSES = 20;

/** @typedef {{ token: string, name: string, class: string | null, code: string | null, games: object[] }} Player */
/** @typedef {{ alone: Player | null, joined: Player[] }} Players */

/**
 * `lost` are the secrets that the server did not know, of which the user has been told.
 * @type {{ alone: string, joined: string[], lost?: string[] }}
 */
export const kept = shell.stored("local", PLAYERS) ?? { alone: shell.training.token(), joined: [] };
export const keep = () => shell.stored("local", PLAYERS, kept);
export const held = () => kept.joined.slice(-MOST_CLASSES).reverse();

/** @param {string} token */
export const ownLink = (token) => `${location.origin}${shell.at("/training")}#player=${token}`;

/**
 * Returns the names of the instructor's classes, by key.
 * @returns {Record<string, string>}
 */
export const taught = () => shell.stored("local", CLASSES) ?? {};

/**
 * @param {string} key
 * @param {string} name
 */
export const teach = (key, name) => shell.stored("local", CLASSES, { ...taught(), [key]: name });

/** @param {string} token */
export function signIn(token) {
  kept.joined = [...kept.joined.filter((each) => each !== token), token];
  keep();
}

/**
 * Asks the server about each secret. It resolves to null once a refusal is on screen.
 * @param {string[]} tokens
 * @param {boolean} retry
 * @returns {Promise<(Player | null)[] | null>}
 */
async function lookUp(tokens, retry) {
  const answer = await shell.training.ask("progress", { players: tokens }, { retry });
  return answer && tokens.map((token, n) => answer.players[n] && { ...answer.players[n], token });
}

/**
 * Signs in from a trainee's own link, in place of anyone else from the same class.
 * @param {string} token
 */
export async function followLink(token) {
  const found = /^\w{32}$/.test(token) ? await lookUp([token, ...held()], true) : [];
  if (!found) return;
  const [player, ...others] = found;
  if (!player?.class) {
    shell.training.say(
      "This personal link does not work. It may be cut short or out of date. Copy the whole of it, or ask your instructor for a new one.",
    );
    return;
  }
  const replaced = others.filter((each) => each?.code === player.code && each.token !== token);
  kept.joined = kept.joined.filter((each) => !replaced.some((other) => other?.token === each));
  signIn(token);
  if (replaced.length) shell.training.say(`You are signed in as ${player.name}, in place of ${replaced[0]?.name}.`, "warning");
}

/**
 * Finds who is signed in, and shows it with a way to sign out.
 * @returns {Promise<Players | null>}
 */
export async function show() {
  const tokens = held();
  const isKnown = tokens.length > 0 || shell.stored("local", PLAYERS);
  const found = isKnown ? await lookUp([kept.alone, ...tokens], false) : [null];
  const [alone = null, ...inClasses] = found ?? [];
  const lost = tokens.filter((token, n) => found && !inClasses[n] && !kept.lost?.includes(token));
  // They are kept, since the server may only have been started on another data folder.
  if (lost.length) {
    kept.lost = [...(kept.lost ?? []), ...lost];
    keep();
    if (!byId("notice").querySelector(".error")) {
      shell.training.say(
        "You are no longer signed in to a class. Your instructor may have removed you or replaced your link, so ask them.",
        "warning",
      );
    }
  }
  const players = { alone, joined: inClasses.filter((each) => each !== null) };
  showBar(players);
  return found && players;
}

/** @param {Players} players */
function showBar(players) {
  const { h, fill } = shell.training;
  const roles = [
    ...players.joined.map((each) => h("span", h("b", h("bdi", each.name)), " in ", h("bdi", each.class))),
    ...Object.values(taught()).map((name) => h("span", "the instructor of ", h("bdi", name))),
  ];
  const who = roles.length ? ["This browser is signed in as ", ...roles.flatMap((role, n) => [n ? ", and as " : "", role]), ". "] : [];
  const alone = players.alone?.games.length
    ? [`${roles.length ? "It also" : "This browser"} remembers the games that you played on your own.`]
    : [];
  const parts = [...who, ...alone];
  const leave = h("button.tool", { onclick: () => confirmSignOut(players) }, "Sign out");
  fill("signed-in", parts.length > 0 && h("header", h("span", ...parts), leave));
}

/**
 * There are no passwords, so this shows the links that lead back before it forgets them.
 * @param {Players} players
 */
function confirmSignOut(players) {
  const { h, fill, addressOf } = shell.training;
  const links = [
    ...players.joined.map((each) => [`${each.name} in ${each.class}`, ownLink(each.token)]),
    ...Object.entries(taught()).map(([key, name]) => [`Instructor of ${name}`, location.origin + addressOf("/class", { class: key })]),
  ];
  const notes = [
    links.length > 0 && "Copy your link first, to come back.",
    players.joined.length > 0 && "A trainee who loses theirs can get a new one from the instructor.",
    Object.keys(taught()).length > 0 && "An instructor's link cannot be replaced.",
    Boolean(players.alone?.games.length) && "The games that you played on your own will no longer be listed.",
  ];
  const stay = h("button.tool", { onclick: () => showBar(players) }, "Stay signed in");
  fill(
    "signed-in",
    h("h2", "Sign out of this browser?"),
    h("p", notes.filter(Boolean).join(" ")),
    links.map(([label, address]) => linkBox(label, address)),
    h("div.tools", h("button.tool.primary", { onclick: signOut }, "Sign out now"), stay),
  );
  stay.focus();
}

/**
 * Returns a labelled address that selects itself. Plain http has no clipboard for a button to use.
 * @param {string} label
 * @param {string} address
 */
export function linkBox(label, address) {
  const box = shell.element("input", { readOnly: true, value: address, onfocus: () => box.select() });
  return shell.training.h("label.link-box", label, box);
}

function signOut() {
  localStorage.removeItem(PLAYERS);
  localStorage.removeItem(CLASSES);
  startAfresh();
}

/** Reloads without the secrets in the address. A join code stays, for the next trainee. */
function startAfresh() {
  const { addressOf, secret } = shell.training;
  const path = location.pathname.endsWith("/class") ? "/class" : "/training";
  history.replaceState(null, "", addressOf(path, secret("join") ? { join: secret("join") } : {}));
  location.reload();
}

/** Keeps this page in step with a sign-in or sign-out in another tab, or one made before going Back. */
export function watch() {
  addEventListener("storage", ({ key, newValue }) => {
    if ((key === PLAYERS || key === CLASSES) && newValue === null) startAfresh();
    else if (key === PLAYERS && newValue) Object.assign(kept, JSON.parse(newValue));
  });
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
}
