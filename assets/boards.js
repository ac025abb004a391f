// Draws a board from the server: its tiles, and a chart or a table in each card.
fxmm.boards = {
  showTiles(tiles, place = document.getElementById("tiles")) {
    const part = (className, text, tag = "div") => fxmm.element(tag, { className }, text);
    const tile = ({ label, value, unit, detail }) =>
      fxmm.element("div", { className: "tile" }, part("label", label), fxmm.element("div", {}, part("value", value, "span"), part("unit", unit, "span")), part("detail", detail));
    place.replaceChildren(...tiles.map(tile));
  },

  showRun(state, text, progress) {
    const chip = document.getElementById("progress");
    chip.closest("main").dataset.run = state;
    fxmm.setText(chip, text);
    chip.style.setProperty("--done", `${100 * (progress ?? 0)}%`);
  },

  showHints({ hints, offers }, settings) {
    for (const [key, text] of Object.entries(hints ?? {})) {
      const box = document.getElementById(`box-${key}`);
      if (box) box.placeholder = text;
    }
    for (const [key, options] of Object.entries(offers ?? {})) {
      const list = document.getElementById(`choice-${key}`);
      const chosen = settings.get(key);
      list?.replaceChildren(list.options[0], ...options.map(([value, label]) => new Option(label, value)));
      if (list) list.value = options.some(([value]) => value === chosen) ? chosen : "";
    }
  },

  async showPanel(card, panel) {
    card.dataset.shows = panel.sheet ? "sheet" : "chart";
    fxmm.setText(card.querySelector("h2"), panel.title);
    if (!panel.sheet) return fxmm.charts.draw(card.dataset.chart, panel);
    fxmm.setText(card.querySelector(".caption"), panel.caption);
    fxmm.sheets.draw(card, panel.sheet);
  },
};
