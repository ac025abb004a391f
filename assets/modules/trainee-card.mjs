// The card in which an instructor renames a trainee, gives them a new link, or removes them.
import { byId, shell } from "./shell.mjs";
import { linkBox, ownLink } from "./signed-in.mjs";

/**
 * @param {string} key The instructor's.
 * @param {{ number: number, name: string }} trainee
 */
export function editTrainee(key, { number, name }) {
  const { h, ask, say, fill, once } = shell.training;
  const box = shell.element("input", { value: name, required: true, maxLength: 60, size: 24, dir: "auto" });
  const link = h("div");
  const close = () => fill("trainee");
  /** @param {string} route */
  async function change(route) {
    const answer = await ask(route, { key, number, name: box.value }, { retry: false });
    if (answer) say();
    return answer;
  }
  const onsubmit = once(async () => (await change("rename")) && close());
  const relink = once(async () => {
    if (!confirm(`Make a new link for ${name}? Their games stay, but their old links stop working.`)) return;
    const answer = await change("relink");
    if (answer) link.replaceChildren(linkBox(`Give this link to ${name} alone`, ownLink(answer.player)));
    link.querySelector("input")?.focus();
  });
  const remove = once(async () => {
    if (confirm(`Remove ${name} and their scores from the class? This cannot be undone.`) && (await change("remove"))) close();
  });
  const buttons = [
    h("button.tool.primary", "Rename"),
    h("button.tool", { type: "button", onclick: relink }, "New link"),
    h("button.tool", { type: "button", onclick: remove }, "Remove"),
    h("button.tool", { type: "button", onclick: close }, "Close"),
  ];
  fill("trainee", h("form.form", { onsubmit }, h("h2", name), h("label", "Name ", box), buttons), link);
  byId("trainee").scrollIntoView({ block: "nearest" });
  box.focus();
}
