// Folds the sidebar into a line that names the market and the settings in force, and that opens it.
import { all, controls, shell } from "./shell.mjs";

const KEY = "fxmm-sidebar";
const MOST_NAMED = 4;
// A large market has sliders for only some of these at a time.
const BY_PAIR = { rho: "Correlation", pair_flow: "Flow", pair_imbalance: "Imbalance" };

const { classList } = document.documentElement;
const line = () => document.getElementById("settings-line");

/** @param {boolean} isOpen */
function setOpen(isOpen) {
  classList.toggle("sidebar-open", isOpen);
  line()?.setAttribute("aria-expanded", String(isOpen));
}

/**
 * Returns a setting in words, or nothing if it is not one of the sidebar's.
 * @param {[string, string]} setting
 * @param {Map<string | undefined, HTMLElement>} sidebar Its controls, by key.
 */
function inWords([key, value], sidebar) {
  const [kind, member] = key.split(".");
  const byPair = Object.entries(BY_PAIR).find(([each]) => each === kind)?.[1];
  if (kind === "event") return `${value ? "Event" : "No event"} at ${member}`;
  if (key === "time") return document.getElementById("ticket") ? `At ${value}` : ""; // studies run whole days
  if (key === "market" || key === "gamma" || value === sidebar.get(key)?.dataset.default) return "";
  if (!sidebar.has(key)) return byPair ? `${byPair} ${member} ${value}` : "";
  const isMultiple = ["flow", "pair_flow", "tier_flow", "psi", "eta", "impact"].includes(kind);
  return controls.describe(key, isMultiple ? `${value}×` : value);
}

/** @param {URLSearchParams} settings */
function marketInWords(settings) {
  const [name, version] = (settings.get("base") ?? "").split("@");
  if (settings.has("file")) return `${settings.get("market")} (a draft)`;
  return version ? `${name}, version ${version}` : (settings.get("market") ?? "");
}

/**
 * Writes the line, and opens the sidebar if it has an error to show.
 * @param {URLSearchParams} settings
 */
export function showSettingsLine(settings) {
  const button = line();
  const sidebar = new Map(all("#controls [data-key]").map((control) => [control.dataset.key, control]));
  if (!button || !sidebar.size) return;
  const [error] = all("#controls .message .error");
  const wasOpen = classList.contains("sidebar-open");
  setOpen(wasOpen || Boolean(error));
  if (error && !wasOpen) error.scrollIntoView({ block: "nearest" });

  const changes = [...settings].map((setting) => inWords(setting, sidebar)).filter(Boolean);
  const named =
    changes.length > MOST_NAMED + 1 ? [...changes.slice(0, MOST_NAMED), `${changes.length - MOST_NAMED} more changes`] : changes;
  const gamma = `Risk aversion γ ${settings.get("gamma") ?? sidebar.get("gamma")?.dataset.default}`;
  const { element } = shell;
  const parts = [
    element("b", {}, `Market: ${marketInWords(settings)}`),
    element("span", { title: [gamma, ...changes].join("\n") }, ["", gamma, ...named].join(" · ")),
    ...(all("#controls .assumed").length ? [element("i", {}, "Some values are assumed")] : []),
  ];
  // Parts that were replaced between a press and its release would lose the click.
  if (button.textContent !== parts.map((part) => part.textContent).join("")) button.replaceChildren(...parts);
}

setOpen(Boolean(shell.stored("session", KEY)?.isOpen));
document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element && target.closest("#settings-line"))) return;
  const isOpen = !classList.contains("sidebar-open");
  setOpen(isOpen);
  shell.stored("session", KEY, { isOpen });
});
