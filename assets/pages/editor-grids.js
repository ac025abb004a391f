// What the editor's grids hold, and how an edit changes them. `market/grids` reads them.
fxmm.marketGrids = (() => {
  const text = (key, label) => ({ key, label, isText: true });
  const number = (key, label, ...assumed) => ({ key, label, assumed });
  const repeated = (key, label) => ({ ...text(key, label), fixed: true });
  const ROWS_OF = { skews: "pairs", markups: "clients" };
  const rowsOf = (grids, name) => grids[ROWS_OF[name] ?? name];
  const bySize = ({ sizes }, side, group, assumed = ["flow", "hit_ratio"]) => sizes.map(({ id, size }) => ({ key: `${side}:${id}`, label: `${size || "?"}\u00a0M`, group, assumed }));
  const PROFILES = [["flow", "Flow", "pairs"], ["volatility", "Volatility", "currencies"], ["hedge_cost", "Hedging cost", "pairs"]];
  const ownProfiles = (grids) => PROFILES.flatMap(([key, group, of]) => grids[of].map(({ id, pair, currency }) => ({ key: `${key}:${id}`, label: pair || currency || "?", group, assumed: [key] })));
  const COLUMNS = {
    book: () => [text("reference", "Reference"), number("gamma", "Risk aversion\u00a0γ"), text("spots_date", "Date\u00a0of\u00a0spots"), number("markout_seconds", "Markout takes,\u00a0s")],
    sizes: () => [number("size", "Size, M")],
    currencies: ({ currencies }) => [
      text("currency", "Currency"),
      number("volatility", "Volatility, bps/\u2060√day", "volatility"),
      number("impact", "Impact, bps\u00a0per\u00a0M", "impact"),
      number("drift", "Drift, bps\u00a0a\u00a0day", "drift"),
      ...currencies.map(({ id, currency }) => ({ key: `rho:${id}`, label: currency || "?", group: "Correlation", assumed: ["correlation"] })),
    ],
    pairs: () => [text("pair", "Pair"), number("psi", "Hedging spread\u00a0ψ,\u00a0bps", "hedge"), number("eta", "Speed cost η", "hedge", "eta"), number("phi", "Power φ"), number("spot", "Spot")],
    clients: (grids) => [
      text("pair", "Pair"),
      text("tier", "Tier"),
      number("alpha", "α", "flow", "hit_ratio"),
      number("beta", "β, per\u00a0bps", "flow", "beta"),
      ...bySize(grids, "bid", "On your bid"),
      ...bySize(grids, "ask", "On your ask"),
      number("markout", "Markout, bps", "markout"),
    ],
    zone: () => [text("timezone", "Time\u00a0zone")],
    day: (grids) => [
      text("from", "From"),
      ...PROFILES.map(([key, label]) => number(key, label, key)),
      ...ownProfiles(grids).filter(({ key }) => grids.day.some((row) => key in row)),
    ],
    events: ({ currencies }) => [
      text("name", "Name"),
      text("at", "At"),
      ...currencies.map(({ id, currency }) => ({ key: `move:${id}`, label: currency || "?", group: "Jump,\u00a0bps", assumed: ["events"] })),
    ],
    markups: (grids) => [repeated("pair", "Pair"), repeated("tier", "Tier"), number("markup", "All\u00a0sizes"), ...bySize(grids, "markup", "By size", [])],
    skews: ({ currencies, pairs }) => [
      repeated("pair", "Pair"),
      number("skew", "Skew, bps\u00a0per\u00a0M"),
      number("band", "Band,\u00a0M", "band"),
      number("clip", "Clip,\u00a0M"),
      ...currencies.map(({ id, currency }) => ({ key: `skew_from:${id}`, label: currency || "?", group: "More skew for each M of" })).filter(({ key }) => pairs.some((row) => key in row)),
    ],
    desk: () => [text("netting", "Net\u00a0by"), number("clip_seconds", "A\u00a0clip\u00a0takes,\u00a0s")],
  };
  const newRow = () => ({ id: Math.random().toString(36).slice(2), assumed: "" });
  const legs = (pair = "") => pair.toUpperCase().match(/[A-Z0-9]{3}/g) ?? [];

  function setCell(rows, row, { key, assumed = [], fixed }, value) {
    if (fixed || key === `rho:${row.id}`) return;
    row[key] = value;
    row.assumed = row.assumed.split(" ").filter((kind) => !assumed.includes(kind)).join(" ");
    if (key.startsWith("rho:")) rows.find(({ id }) => key === `rho:${id}`)[`rho:${row.id}`] = value;
  }

  function write(grids, name, top, left, block) {
    const [rows, columns] = [rowsOf(grids, name), COLUMNS[name](grids).slice(left)];
    block.forEach((line, r) => line.forEach((value, c) => rows[top + r] && setCell(rows, rows[top + r], columns[c], value)));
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
      for (const key of ["alpha", "beta", "markout"]) if (row[key]?.split(";").length === grids.sizes.length + 1) row[key] = row[key].split(";").toSpliced(at, 1).join(";").trim();
  }

  // A new day starts with its hours, and with the browser's time zone.
  function add(grids, name) {
    if (name !== "day" || grids.day.length) return void grids[name].push(newRow());
    grids.day = Array.from({ length: 24 }, (_, hour) => ({ ...newRow(), from: `${String(hour).padStart(2, "0")}:00` }));
    grids.zone[0].timezone ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
  }

  // A pair's or a currency's own profile starts as a copy of the common one.
  function addProfile(grids, key) {
    if (!grids.day.length) add(grids, "day");
    for (const row of grids.day) row[key] = row[key.split(":")[0]] ?? "";
  }

  function clockSummary({ day, events, zone }) {
    const profiles = PROFILES.filter(([key]) => day.some((row) => Object.keys(row).some((each) => each.startsWith(key) && row[each])));
    const names = events.map(({ name, at }) => `${name ?? ""} ${at ?? ""}`.trim());
    const parts = [profiles.length ? `By time: ${profiles.map(([, label]) => label.toLowerCase()).join(", ")}` : "The day is flat", names.join(", ") || "No events", zone[0].timezone];
    return parts.filter(Boolean).join(" · ");
  }

  const deskKeys = (row) => Object.keys(row).filter((key) => /^(markup|skew|skew_from|band|clip)(:|$)/.test(key));
  const clearDesk = ({ pairs, clients }) => [...pairs, ...clients].forEach((row) => deskKeys(row).forEach((key) => delete row[key]));

  function deskSummary(grids) {
    const [quoted, ruled] = ["markups", "skews"].map((name) => {
      const typed = COLUMNS[name](grids).filter(({ fixed }) => !fixed);
      return rowsOf(grids, name).filter((row) => typed.some(({ key }) => row[key]?.trim()));
    });
    if (!quoted.length && !ruled.length) return { text: "Type the rule that you follow today, to see it beside the model's" };
    const tiers = grids.clients.filter(({ tier }) => tier).length;
    if (quoted.length < tiers) return { text: `Markups for only ${quoted.length} of ${tiers} rows, so it is not shown yet`, hasGaps: true };
    const counted = (key) => `${ruled.filter((row) => row[key]?.trim() && (key === "band" || Number(row[key]) !== 0)).length} of ${grids.pairs.length}`;
    return { text: `Pairs skewed: ${counted("skew")} · Pairs hedged: ${counted("band")}` };
  }

  // The cell keeps every digit, and shows six, with no exponent above a millionth.
  const brief = (value) => (/^-?(\d*\.\d{7,}(e.*)?|\d(\.\d+)?e-0\d)$/.test(value) ? String(Number(Number(value).toPrecision(6))) : value);
  function look(row, { key, assumed = [], isText, fixed }) {
    const isDiagonal = key === `rho:${row.id}`;
    const value = isDiagonal ? "1" : (row[key] ?? "");
    return { text: isText ? value : String(value).replace(/[^;\s]+/g, brief), fixed: fixed || isDiagonal, assumed: row.assumed.split(" ").some((kind) => assumed.includes(kind)) };
  }

  return { columns: (grids, name) => COLUMNS[name](grids), rows: rowsOf, clearDesk, deskSummary, add, addProfile, ownProfiles, clockSummary, write, remove, look };
})();
