// Draws tables from the server into the cards. Every cell is set as text.
fxmm.sheets = {
  // The boxes that the user has changed.
  ticked: (card) =>
    Object.fromEntries([...card.querySelectorAll(".sheet input")].filter((box) => box.checked !== box.defaultChecked).map((box) => [box.name, box.checked])),

  draw(card, { header, rows, textColumns, strongRows, alarm, opens, ticks }) {
    const { element } = fxmm;
    const cell = (tag, content, n) => element(tag, { className: n < textColumns ? "" : content === alarm ? "number alarm" : "number" }, content);
    const before = fxmm.sheets.ticked(card); // a redraw keeps what the user unticked
    const tick = (text, [name, usual]) =>
      element("label", {}, element("input", { type: "checkbox", name, defaultChecked: usual, checked: before[name] ?? usual }), text);
    const first = (text, row) =>
      ticks[row] ? tick(text, ticks[row]) : opens[row] ? element("a", { href: fxmm.scenario.dashboardAt(opens[row]), opens: opens[row], title: "Open it in the dashboard" }, text) : text;
    const line = (cells, row) =>
      element("tr", { className: strongRows.includes(row) ? "strong" : "" }, ...cells.map((text, n) => cell("td", n ? text : first(text, row), n)));
    const head = element("thead", {}, element("tr", {}, ...header.map((text, n) => cell("th", text, n))));
    const table = element("table", {}, head, element("tbody", {}, ...rows.map(line)));
    card.querySelector(".sheet").replaceChildren(...(rows.length ? [table] : []));
  },
};
