// Lists a market's events in the sidebar, and adds and removes them. Each is a setting of the link,
// whose key holds its time. An empty one removes the file's event at that time.
import * as scenario from "./scenario.mjs";
import { all, byId, shell } from "./shell.mjs";

const PREFIX = "event.";
const { element } = shell;

/** @returns {Record<string, string>} The events of the market's file, as settings. */
const ownEvents = () => JSON.parse(byId("events").dataset.own ?? "{}");

/** @param {string} time */
export function removeEvent(time) {
  const key = PREFIX + time;
  scenario.replace({ [key]: key in ownEvents() ? "" : null }, `The event at ${time} is removed.`);
}

/**
 * @param {string} key
 * @param {string} text Such as "Payrolls: EUR 30".
 * @param {boolean} isRemoved
 */
function row(key, text, isRemoved) {
  const [time, colon] = [key.slice(PREFIX.length), text.lastIndexOf(":")];
  const [title, verb] = [`${time} ${text.slice(0, colon)}`, isRemoved ? "Restore" : "Remove"];
  const onclick = () => (isRemoved ? scenario.reset([key]) : removeEvent(time));
  return element(
    "li",
    { className: isRemoved ? "removed" : "" },
    element("span", {}, title, element("small", {}, `${text.slice(colon + 1).trim()} bps`)),
    element("button", { type: "button", className: "tool", ariaLabel: `${verb} ${title}`, onclick }, verb),
  );
}

/** Lists the events. The box for the time shows only in a market that follows the clock. */
export function showEvents() {
  const list = document.getElementById("events");
  const edits = [...scenario.settings].filter(([key]) => key.startsWith(PREFIX));
  const own = list ? ownEvents() : {};
  const events = Object.entries({ ...own, ...Object.fromEntries(edits) }).sort();
  const hasClose = all('[data-key="close"]').some((close) => (scenario.controlValue(close) ?? close.dataset.default) === "on");
  const hasClock = hasClose || Boolean(list?.dataset.zone) || events.some(([, text]) => text);
  for (const box of all("#time-of-day")) box.hidden = !hasClock && scenario.problem?.key !== "time";
  if (!list || list.dataset.shown === JSON.stringify(events)) return;
  list.dataset.shown = JSON.stringify(events);
  list.classList.toggle("edited", edits.length > 0);
  list.replaceChildren(...events.flatMap(([key, text]) => (text || own[key] ? [row(key, text || own[key], !text)] : [])));
}

/** Opens the form for a new event, at the time that is on screen. */
export function askForEvent() {
  const { example = "", reference, zone } = byId("events").dataset;
  const now = scenario.settings.get("time") ?? "";
  const boxes = {
    name: element("input", { placeholder: "Rate decision", autocomplete: "off" }),
    at: element("input", { placeholder: "13:30", autocomplete: "off", value: now }),
    move: element("input", { placeholder: example, autocomplete: "off" }),
  };
  const message = element("div", { className: "message", role: "alert" });
  const dialog = element("dialog", { className: "event-form", ariaLabel: "Add an event" });
  const cancel = element("button", { type: "button", className: "tool", onclick: () => dialog.close() }, "Cancel");
  const add = element("button", { className: "tool primary" }, "Add");
  const form = element(
    "form",
    {},
    element("h2", {}, "Add an event"),
    element("label", {}, "Name", boxes.name),
    element("label", {}, zone ? `Time (${zone})` : "Time", boxes.at),
    element("label", {}, "Move by currency (bps)", boxes.move),
    element("p", { className: "hint" }, `One standard deviation of the jump, against ${reference}. A number alone moves every currency.`),
    message,
    element("div", { className: "tools" }, cancel, add),
  );
  dialog.onclose = () => dialog.remove();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const typed = {
      link: scenario.goodLink ?? String(scenario.settings),
      name: boxes.name.value,
      at: boxes.at.value,
      move: boxes.move.value,
    };
    /** @type {Answer<{settings: Changes, before: string}>} */
    const { problem, settings, before = "" } = await shell.ask("event", typed);
    if (!dialog.open) return;
    if (!problem) {
      dialog.close();
      // The dashboard goes to where the event shows. Another page keeps its time.
      return scenario.apply({ ...settings, ...(scenario.root().id === "policy" ? { time: before } : {}) });
    }
    message.replaceChildren(element("div", { className: "error" }, problem.message));
    for (const [key, box] of Object.entries(boxes)) {
      box.ariaInvalid = String(key === problem.key);
      if (key === problem.key) box.focus();
    }
  };
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
}
