// A finished game, for its player or for their instructor.
(() => {
  const { h, ask, fill, enter, once, secret, explained, number, time, addressOf } = fxmm.training;
  const which = () => ({ game: secret("game"), key: secret("class"), number: Number(secret("number")) });
  let currency = "";

  async function play(route, tick) {
    const answer = await ask(route, { game: secret("game"), number: tick, players: fxmm.signedIn.held() });
    if (answer) enter(answer);
  }

  function showDecisions({ decisions, findings, reference }) {
    const replay = (tick) => !secret("class") && h("button.tool", { onclick: once(() => play("replay", tick)) }, "Replay from here");
    const priced = (text, cost) => h("b", `${text}: ${number(cost)} ${reference}`);
    const moment = ({ tick, seconds, when, cost, sentence }) => h("li", h("div", priced(when ?? time(seconds), cost), replay(tick)), explained(sentence));
    // A habit has `moments`, and is replayed from one of them.
    const item = ({ tick, seconds, when, mistake, cost, sentence, moments }, n) =>
      h(
        "li",
        h("div", priced(`${when ?? time(seconds)} · ${mistake}`, cost), !moments?.length && replay(tick)),
        explained(sentence),
        moments?.length > 0 && h("details", { open: n === 0 }, h("summary", "Its dearest moments"), h("ul", moments.map(moment))),
      );
    fill("decisions", findings.length > 0 && h("header", h("h2", "What happened")), findings.map((text) => h("p.finding", explained(text))), h("header", h("h2", "The costliest habits and decisions")), decisions.length ? h("ol", decisions.map(item)) : h("p.hint", "Nothing that you did cost enough to list."));
  }

  async function show() {
    const found = await ask("debrief", { ...which(), name: currency, dark: fxmm.isDark() });
    if (!found) return;
    document.querySelector("#debrief h1").textContent = found.trainee ? `${found.trainee}: ${found.title}` : found.title;
    fill("lead", explained(found.goal));
    fxmm.boards.showTiles(found.tiles);
    showDecisions(found);
    const choose = ({ target }) => ((currency = target.value), show());
    if (!currency && found.currencies.length > 1) fill("currency", h("select", { ariaLabel: "Currency", onchange: choose }, found.currencies.map((code) => new Option(code))));
    for (const [name, panel] of Object.entries(found.panels)) await fxmm.boards.showPanel(document.querySelector(`[data-chart="${name}"]`), panel);
  }

  fxmm.training.pages.debrief = () => {
    fxmm.signedIn.watch();
    const back = document.getElementById("back");
    back.href = secret("class") ? addressOf("/class", { class: secret("class") }) : addressOf("/training");
    if (secret("class")) back.textContent = "Back to the class";
    const again = document.querySelector("[data-action=play-again]");
    again.hidden = Boolean(secret("class"));
    again.classList.add("primary");
    fxmm.actions["play-again"] = (button) => ((button.disabled = true), play("again").then(() => (button.disabled = false)));
    fxmm.actions.download = async ({ dataset }) => {
      const answer = await ask("debrief", { ...which(), name: currency, part: dataset.name });
      if (answer) fxmm.files.offer(answer);
    };
    addEventListener("fxmm-theme", show);
    return show();
  };
})();
