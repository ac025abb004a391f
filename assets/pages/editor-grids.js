// What the editor's grids hold, and how an edit changes them. `market/grids` reads them.
fxmm.marketGrids = (() => {
  const text = (key, label) => ({ key, label, isText: true });
  const number = (key, label, assumed) => ({ key, label, assumed });
  const bySize = ({ sizes }, side, group) => sizes.map(({ id, size }) => ({ key: `${side}:${id}`, label: `${size || "?"}\u00a0M`, group, assumed: "flow" }));
  const PROFILES = [["flow", "Flow", "pairs"], ["volatility", "Volatility", "currencies"], ["hedge_cost", "Hedging cost", "pairs"]];
  const ownProfiles = (grids) => PROFILES.flatMap(([key, group, of]) => grids[of].map(({ id, pair, currency }) => ({ key: `${key}:${id}`, label: pair || currency || "?", group, assumed: key })));
  const COLUMNS = {
    book: () => [text("reference", "Reference"), number("gamma", "Risk\u00a0aversion\u00a0γ"), text("spots_date", "Date\u00a0of\u00a0spots")],
    sizes: () => [number("size", "Size, M")],
    currencies: ({ currencies }) => [
      text("currency", "Currency"),
      number("volatility", "Volatility, bps/\u2060√day", "volatility"),
      number("impact", "Impact, bps\u00a0per\u00a0M", "impact"),
      number("drift", "Drift, bps\u00a0a\u00a0day", "drift"),
      ...currencies.map(({ id, currency }) => ({ key: `rho:${id}`, label: currency || "?", group: "Correlation", assumed: "correlation" })),
    ],
    pairs: () => [text("pair", "Pair"), number("psi", "Hedging spread\u00a0ψ,\u00a0bps", "hedge"), number("eta", "Speed cost η", "hedge"), number("phi", "Power φ"), number("spot", "Spot")],
    clients: (grids) => [
      text("pair", "Pair"),
      text("tier", "Tier"),
      number("alpha", "α", "flow"),
      number("beta", "β, per\u00a0bps", "flow"),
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
      ...currencies.map(({ id, currency }) => ({ key: `move:${id}`, label: currency || "?", group: "Jump,\u00a0bps", assumed: "events" })),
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

  function write(grids, name, top, left, block) {
    const [rows, columns] = [grids[name], COLUMNS[name](grids).slice(left)];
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

  // The cell keeps every digit, and shows six.
  const brief = (value) => (/^-?\d*\.\d{7,}(e.*)?$/.test(value) ? String(Number(Number(value).toPrecision(6))) : value);
  function look(row, { key, assumed, isText }) {
    const fixed = key === `rho:${row.id}`;
    const value = fixed ? "1" : (row[key] ?? "");
    return { text: isText ? value : String(value).replace(/[^;\s]+/g, brief), fixed, assumed: row.assumed.split(" ").includes(assumed) };
  }

  return { columns: (grids, name) => COLUMNS[name](grids), add, addProfile, ownProfiles, clockSummary, write, remove, look };
})();
