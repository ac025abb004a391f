// Draws tables from the server into the cards. Every cell is set as text.
fxmm.sheets = {
  draw(card, { header, rows, textColumns, strongRows, opens }, link) {
    const { element } = fxmm;
    const cell = (tag, content, n) => element(tag, { className: n < textColumns ? "" : "number" }, content);
    const first = (text, row) =>
      opens[row] ? element("a", { href: fxmm.scenario.dashboardAt(opens[row], link), title: "Open it in the dashboard" }, text) : text;
    const line = (cells, row) =>
      element("tr", { className: strongRows.includes(row) ? "strong" : "" }, ...cells.map((text, n) => cell("td", n ? text : first(text, row), n)));
    const head = element("thead", {}, element("tr", {}, ...header.map((text, n) => cell("th", text, n))));
    const table = element("table", {}, head, element("tbody", {}, ...rows.map(line)));
    card.querySelector(".sheet").replaceChildren(...(rows.length ? [table] : []));
  },
};
