// Builds the boxes that a page's data call for, such as one for each tier.
import * as scenario from "./scenario.mjs";
import { all, controls, shell } from "./shell.mjs";

/** @param {[string, string]} box Its key and its label. */
function built([key, label]) {
  const { element } = shell;
  const id = `box-${key}`;
  const input = element("input", { id, type: "text", className: "form-control", autocomplete: "off" });
  const control = element("div", { className: "choice" }, element("label", { htmlFor: id }, label), input);
  Object.assign(control.dataset, { key, name: label, default: "" });
  controls.sync(scenario.controlValue, [control]);
  return control;
}

/** @param {Record<string, [string, string][]>} boxes By place. A place that is not named keeps what it has. */
export function showBoxes(boxes) {
  for (const place of all("[data-boxes]")) {
    const wanted = boxes[place.dataset.boxes ?? ""];
    if (!wanted || JSON.stringify(wanted) === place.dataset.built) continue;
    place.dataset.built = JSON.stringify(wanted);
    place.replaceChildren(...wanted.map(built));
  }
}
