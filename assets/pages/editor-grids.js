// What the editor's grids hold, and how an edit changes them. `market/grids` reads them.
fxmm.marketGrids = (() => {
  const MOST_ROWS = 40_000;
  const text = (key, label) => ({ key, label, isText: true });
  const number = (key, label, assumed) => ({ key, label, assumed });
  const bySize = ({ sizes }, side, group) => sizes.map(({ id, size }) => ({ key: `${side}:${id}`, label: `${size || "?"}\u00a0M`, group, assumed: "flow" }));
  const COLUMNS = {
    book: () => [text("reference", "Reference"), number("gamma", "Risk\u00a0aversion\u00a0γ")],
    sizes: () => [number("size", "Size, M")],
    currencies: ({ currencies }) => [
      text("currency", "Currency"),
      number("volatility", "Volatility, bps/\u2060√day", "volatility"),
      number("impact", "Impact, bps\u00a0per\u00a0M", "impact"),
      number("drift", "Drift, bps\u00a0a\u00a0day"),
      ...currencies.map(({ id, currency }) => ({ key: `rho:${id}`, label: currency || "?", group: "Correlation" })),
    ],
    pairs: () => [text("pair", "Pair"), number("psi", "Hedging spread\u00a0ψ,\u00a0bps", "hedge"), number("eta", "Speed cost η", "hedge"), number("phi", "Power φ"), number("spot", "Spot")],
    clients: (grids) => [
      text("pair", "Pair"),
      text("tier", "Tier"),
      number("alpha", "α", "flow"),
      number("beta", "β, per\u00a0bps", "flow"),
      ...bySize(grids, "bid", "On your bid"),
      ...bySize(grids, "ask", "On your ask"),
    ],
  };
  const newRow = () => ({ id: Math.random().toString(36).slice(2), assumed: "" });
  const legs = (pair = "") => pair.toUpperCase().match(/[A-Z0-9]{3}/g) ?? [];

  function setCell(rows, row, { key, assumed }, value) {
    if (key === `rho:${row.id}`) return;
    row[key] = value;
    row.assumed = row.assumed.split(" ").filter((kind) => kind !== assumed).join(" ");
    if (key.startsWith("rho:")) rows.find(({ id }) => key === `rho:${id}`)[`rho:${row.id}`] = value;
  }

  // Other names for a column, without case, spaces or marks. A header may add a unit to any.
  const ALIASES = {
    reference: "referencecurrency", gamma: "γ riskaversion", size: "sizes amount", currency: "ccy code", volatility: "vol sigma σ", impact: "k marketimpact", drift: "mu μ",
    pair: "ccypair currencypair symbol", psi: "ψ hedgingspread hedgespread spread", eta: "η speedcost", phi: "φ power", spot: "mid rate price spotrate midrate last", tier: "segment", alpha: "α", beta: "β",
  };
  const ROW_NAMES = { currencies: ["currency"], pairs: ["pair"], clients: ["pair", "tier"] };
  const bare = (words = "") => words.toLowerCase().replace(/[^\p{L}\p{N}.]/gu, "");
  function isCalled({ key, label, group }, header) {
    const side = key.split(":")[0];
    const names = group ? [label, side + label, label + side, group + label] : [key, label, label.split(",")[0], ...ALIASES[key].split(" ")];
    const spellings = [header, header.split(/[,(]/)[0]].flatMap((each) => (group ? [each, `${each}m`] : [each]));
    return spellings.some((each) => bare(each) && names.some((known) => bare(known) === bare(each)));
  }

  // Each header takes the first free column of its name, so a second "5 M" is the ask's.
  function columnsCalled(headers, columns) {
    const free = new Set(columns);
    return headers.map((header, n) => {
      const isCorner = !n && !header && columns[0].key === "currency"; // of a matrix of correlations
      const found = isCorner ? columns[0] : [...free].find((column) => isCalled(column, header));
      return free.delete(found), found;
    });
  }

  function setCells(rows, cells) {
    // Blanks go first, so that the empty half of a triangle of correlations does not wipe the other.
    for (const cell of cells.sort((a, b) => Boolean(a[2]) - Boolean(b[2]))) setCell(rows, ...cell);
  }

  function writeByName(grids, name, top, headers, lines) {
    const rows = grids[name];
    const named = columnsCalled(headers, COLUMNS[name](grids));
    const keys = (ROW_NAMES[name] ?? []).map((key) => [key, named.findIndex((column) => column?.key === key)]).filter(([, at]) => at >= 0);
    const nameOf = (values) => values.map(bare).join(" ");
    const known = Map.groupBy(rows, (row) => nameOf(keys.map(([key]) => row[key])));
    const blanks = rows.filter((row) => ROW_NAMES[name]?.every((key) => !row[key]));
    const added = () => rows[rows.push(newRow()) - 1];
    const targets = lines.map((line, r) => {
      if (!keys.length) return [rows[top + r] ?? added()];
      if (!line.some(Boolean)) return [];
      const own = nameOf(keys.map(([, at]) => line[at]));
      if (!known.has(own)) known.set(own, [Object.assign(blanks.shift() ?? added(), Object.fromEntries(keys.map(([key, at]) => [key, line[at] ?? ""])))]);
      return known.get(own);
    });
    const columns = columnsCalled(headers, COLUMNS[name](grids)); // new currencies bring columns
    const isValue = (c) => columns[c] && !keys.some(([, at]) => at === c);
    setCells(rows, lines.flatMap((line, r) => targets[r].flatMap((row) => line.flatMap((value, c) => (isValue(c) ? [[row, columns[c], value]] : [])))));
    const unknown = headers.flatMap((header, c) => (!columns[c] && lines.some((line) => line[c]) ? [`“${header}”`] : []));
    return unknown.length ? `This grid has no column called ${unknown.join(" or ")}, so that is left out. Rename it, or paste without the header.` : "";
  }

  // Returns a remark on anything that was left out.
  function write(grids, name, top, left, block) {
    const rows = grids[name];
    const numeric = (cells) => cells.some((cell, n) => /\d/.test(cell) && !COLUMNS[name](grids)[left + n]?.isText);
    const called = block.length > 1 ? columnsCalled(block[0], COLUMNS[name](grids)).filter(Boolean) : [];
    const plain = called.filter(({ group }) => !group).length;
    const hasNumbers = block[0].some((cell) => /^[-+−]?[\d.,]+(e.*)?$/i.test(cell));
    const headed = block.length > 1 && (plain > hasNumbers || (!numeric(block[0]) && block[0].every(Boolean) && numeric(block[1])));
    const lines = block.slice(headed ? 1 : 0, name === "book" ? 1 + headed : MOST_ROWS);
    if (headed && called.length) return writeByName(grids, name, top, block[0], lines);
    while (rows.length < top + lines.length) rows.push(newRow());
    const columns = COLUMNS[name](grids).slice(left);
    setCells(rows, lines.flatMap((line, r) => line.slice(0, columns.length).map((value, c) => [rows[top + r], columns[c], value])));
    if (lines.some((line) => line.slice(columns.length).some(Boolean))) return "The paste is wider than the grid, so its last columns are left out.";
    return headed ? "The paste's header names no column of this grid, so its cells went in from the selected one. Check them, or undo." : "";
  }

  // A currency takes its pairs with it, a pair its clients, and a size its entry in any list.
  function remove(grids, name, id) {
    const at = grids[name].findIndex((row) => row.id === id);
    const [gone] = grids[name].splice(at, 1);
    const same = (pair) => String(legs(pair)) === String(legs(gone.pair));
    if (name === "currencies" && !grids.currencies.some(({ currency }) => currency === gone.currency))
      for (const other of ["pairs", "clients"]) grids[other] = grids[other].filter(({ pair }) => !legs(pair).includes(legs(gone.currency)[0]));
    if (name === "pairs" && !grids.pairs.some(({ pair }) => same(pair))) grids.clients = grids.clients.filter(({ pair }) => !same(pair));
    for (const row of name === "sizes" ? grids.clients : [])
      for (const key of ["alpha", "beta"]) if (row[key]?.split(";").length === grids.sizes.length + 1) row[key] = row[key].split(";").toSpliced(at, 1).join(";").trim();
  }

  // The cell keeps every digit, and shows six.
  const brief = (value) => (/^-?\d*\.\d{7,}(e.*)?$/.test(value) ? String(Number(Number(value).toPrecision(6))) : value);
  function look(row, { key, assumed, isText }) {
    const fixed = key === `rho:${row.id}`;
    const value = fixed ? "1" : (row[key] ?? "");
    return { text: isText ? value : brief(value), fixed, assumed: row.assumed.split(" ").includes(assumed) };
  }

  return { columns: (grids, name) => COLUMNS[name](grids), add: (grids, name) => void grids[name].push(newRow()), write, remove, look };
})();
