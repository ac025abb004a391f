// Draws the desk from the server's last screen. Controls are built once, so that a click never misses.
fxmm.deskView = (() => {
  const { h, fill, explained, number, signed, amount, time } = fxmm.training;
  const pictures = fxmm.deskPictures;
  const byId = (id) => document.getElementById(id);
  const button = (name) => document.querySelector(`[data-action=desk-${name}]`);
  const KEYS = {
    "← →": "Skew down, up",
    "↓ ↑": "Spread tighter, wider",
    Z: "No skew",
    "1 … 0": "Choose a pair",
    T: "Choose a client",
    "E R": "Client's markup down, up",
    "S B": "Hedge: sell, buy a clip",
    "Q W": "Smaller, larger clip",
    "− +": "Ticket's markup down, up",
    Enter: "Send the ticket's price",
    X: "Pass on the ticket",
    Space: "Pause, play",
    "N F": "Step, speed",
    C: "Coach",
  };
  const drawn = {}; // by place, what it shows
  let rows;

  function changed(id, from, draw) {
    if (drawn[id] !== (drawn[id] = JSON.stringify(from))) fill(id, draw());
  }

  const places = (pair) => Math.max(2, -Math.floor(Math.log10(pair.step)));
  const pips = (pair, value) => number(value, places(pair));

  // The pips stand out, as on a dealing screen.
  function price(pair, offset) {
    const text = (pair.mids.at(-1) + offset * pair.pip).toFixed(pair.decimals + 2);
    const at = text.length - 4 - (pair.decimals < 2);
    return h("span.price", text.slice(0, at), h("b", text.slice(at, -2)), h("small", text.slice(-2)));
  }

  function build(screen, controls) {
    const tool = (label, ariaLabel, onclick) => h("button.tool", { ariaLabel, onclick }, label);
    rows = screen.pairs.map(({ name, quoted, hedge_costs }, n) => {
      const parts = Object.fromEntries(["chart", "bid", "ask", "spread", "skew", "order"].map((part) => [part, h(`div.${part}`)]));
      const dial = (key, less, more) => quoted && h("div.dial", tool(less, `Lower ${name} ${key}`, () => controls.turn(n, key, -1)), parts[key], tool(more, `Raise ${name} ${key}`, () => controls.turn(n, key, 1)));
      const deal = (verb, sign, cost) => h("button.tool", { onclick: (event) => controls.hedge(n, sign, event) }, verb, h("span.visually-hidden", ` ${name}`), " · ", cost);
      [parts.sell, parts.buy] = [h("span"), h("span")];
      const cells = [h("b", h("kbd", String((n + 1) % 10)), name), parts.chart, parts.bid, parts.ask, dial("spread", "−", "+"), dial("skew", "←", "→"), hedge_costs && h("div.hedge", deal("Sell", -1, parts.sell), deal("Buy", 1, parts.buy)), parts.order];
      return { ...parts, line: h("tr", { onpointerdown: () => controls.select(n) }, cells.map((cell) => h("td", cell))) };
    });
    const hedging = screen.region.hedging;
    const header = ["Pair", "Last 30 s", "Your bid", "Your ask", "Spread (pips)", "Skew (pips)", hedging ? "Hedge (cost in pips)" : "", hedging ? "Working" : ""];
    const clips = h("span", { id: "clips" }, screen.clips.map((clip, n) => tool(`${clip} M`, `Clip of ${clip} M`, () => controls.clip(n))));
    fill("prices", h("header", h("h2", "Your prices"), hedging && h("div.tools", explained(`Clip (${screen.reference})`), clips)), h("table", h("thead", h("tr", header.map((text) => h("th", explained(text))))), h("tbody", rows.map(({ line }) => line))));

    const markup = h("input", { id: "markup", ariaLabel: "Markup in pips", inputMode: "decimal", autocomplete: "off" });
    const onsubmit = (event) => (event.preventDefault(), controls.answer(true));
    markup.oninput = controls.redraw;
    const dial = h("div.dial", tool("−", "Lower the markup", () => controls.markup(-1)), markup, tool("+", "Raise the markup", () => controls.markup(1)));
    const buttons = [h("button.tool.primary", "Send"), h("button.tool", { type: "button", onclick: () => controls.answer(false) }, "Pass")];
    for (const each of dial.querySelectorAll("button")) each.type = "button";
    fill("ticket", h("p.hint", explained("A large ticket will appear here, to price by hand.")), h("form", { onsubmit }, h("div", { id: "request" }), explained("Markup (pips)"), dial, h("div", { id: "offer" }), buttons));
    byId("ticket").hidden = !screen.tickets;
    fxmm.deskPanels.build(screen, controls);
    fill("market", h("div", { id: "mids" }));
    fill("book", h("div", { id: "positions" }), h("div", { id: "region" }), h("p.hint", { id: "region-note" }));
    fill("blotter", h("header", h("h2", explained("Blotter"))), h("div.sheet", h("table", h("thead", h("tr", ["Time", "Tier", `You (M ${screen.reference})`, "Markup", screen.clients ? "Markout" : "Earned"].map((text, n) => h(n > 2 ? "th.number" : "th", explained(text))))), h("tbody", { id: "trades" }))));
    const labels = { "P&L": "price moves included", "Spread earned": "from clients", Risk: "a day, if held", "Hit ratio": "of the last 40 requests" };
    fxmm.boards.showTiles(Object.entries(labels).map(([label, detail]) => ({ label, detail, value: "", unit: label === "Hit ratio" ? "%" : screen.reference })));

    document.querySelector("#desk h1").textContent = screen.title + (screen.practice ? " (practice)" : "");
    fill("lead", explained(screen.goal));
    const mark = screen.pass_mark === null ? "" : ` The pass mark is ${screen.pass_mark} of 100.`;
    const keys = Object.entries(KEYS).filter(([, use]) => (hedging || !/clip/.test(use)) && (screen.tickets || !/ticket/i.test(use)) && (rows.length > 1 || !/pair/.test(use)) && (screen.clients || !/client/i.test(use)));
    fill(
      "brief",
      h("h2", screen.title),
      screen.brief.split(/\n\s*\n/).map((text) => h("p", explained(text))),
      h("p", h("b", "Goal: "), explained(`${screen.goal} The round lasts ${time(screen.length)}.${mark}`)),
      h("dl.keys", keys.flatMap(([key, use]) => [h("dt", key.split(" ").map((each) => (each === "…" ? each : h("kbd", each)))), h("dd", use)])),
      h("div.tools", h("button.tool.primary", { autofocus: true, onclick: () => controls.begin(false) }, "Start"), screen.may_coach && h("button.tool", { onclick: () => controls.begin(true) }, "Start with the coach")),
    );
    button("coach").hidden = !screen.may_coach;
  }

  function drawPair(screen, { selected, clip }, pair, n) {
    const [row, advice] = [rows[n], screen.advice];
    const hint = (text, differs) => advice && h(`small.advised${differs ? ".differs" : ""}`, text);
    const put = (part, ...children) => row[part].replaceChildren(...children.filter(Boolean));
    row.line.classList.toggle("selected", n === selected);
    put("chart", pictures.sparkline(pair));
    put("bid", pair.quoted && price(pair, pair.skew - pair.spread / 2));
    put("ask", pair.quoted && price(pair, pair.skew + pair.spread / 2));
    const differs = (key) => Math.abs(advice?.[key][n] - pair[key]) > 1.5 * pair.step;
    put("spread", pips(pair, pair.spread), hint(advice && pips(pair, advice.spread[n]), differs("spread")));
    put("skew", signed(pair.skew, places(pair)), hint(advice && signed(advice.skew[n], places(pair)), differs("skew")));
    const order = (size) => `${size > 0 ? "buy" : "sell"} ${amount(size)} M`;
    put("order", Math.abs(pair.order) > 1e-6 && order(Number(pair.order.toPrecision(2))), advice?.hedge[n] ? hint(`${order(advice.hedge[n])} now`, true) : null);
    for (const [side, part] of ["buy", "sell"].entries())
      if (pair.hedge_costs) fxmm.setText(row[part], pips(pair, pair.hedge_costs[clip][side]));
  }

  function drawTicket({ ticket, pairs, advice, reference }) {
    byId("ticket").classList.toggle("open", Boolean(ticket));
    if (!ticket) return;
    const pair = pairs[ticket.pair];
    byId("ticket").style.setProperty("--left", `${100 * ticket.share}%`);
    const model = advice ? ` · the model: ${pips(pair, advice.ticket)} pips` : "";
    fill("request", h("b", `${ticket.who} wants to ${ticket.buys ? "sell" : "buy"} ${pair.name} in ${ticket.size} M ${reference}`), h("small", `${Math.ceil(ticket.left)} s left · you would ${ticket.buys ? "buy" : "sell"}${model}`));
    const markup = fxmm.deskView.typedMarkup();
    fill("offer", markup === null ? "Type a number" : price(pair, ticket.buys ? -markup : markup));
  }

  function drawPositions({ positions, reference }) {
    const row = ({ currency, position, limit }) => {
      const share = Math.min(Math.abs(position) / limit, 1);
      const bar = h("i", { style: `width: ${50 * share}%; ${position < 0 ? "right" : "left"}: 50%` });
      const side = Math.abs(position) < 0.05 ? "flat" : position > 0 ? "long" : "short";
      return h(`div.position${share > 0.8 ? ".near" : ""}`, h("b", currency), h("span.size", signed(position, 1)), h("span.hint", side), h("span.bar", bar), h("span.hint", `±${limit}`));
    };
    changed("positions", reference, () => [h("header", h("h2", explained(`Position and limit (M ${reference})`))), h("div", { id: "held" })]);
    fill("held", positions.map(row));
  }

  function drawRegion({ region, positions }) {
    const { outside, hedging } = region;
    const others = positions.length > 2 ? " The shading has your other positions flat." : "";
    const note = outside ? "You are outside the region: a hedge pays." : "You are inside the region: skew, and wait for clients.";
    changed("region-note", outside, () => explained(hedging ? note + others : "With nowhere to hedge, only skew can move your position."));
    pictures.region(region);
  }

  function blotterRow({ pairs, clients }, { seconds, pair, who, buys, size, markup, markout, earned, outcome, by_hand }) {
    const verb = { dealt: ["sold", "bought"], missed: ["missed selling", "missed buying"], hedge: ["sell", "buy"] }[outcome][Number(buys)];
    const shown = markup === null ? "no price" : pips(pairs[pair], markup);
    const last = clients ? Number.isFinite(markout) && signed(markout, 1) : outcome === "dealt" && signed(earned, 0);
    const cells = [time(seconds), who, `${verb} ${pairs[pair].name} ${amount(size)} M`, shown, last];
    return h(`tr.${outcome}${by_hand ? ".strong" : ""}`, cells.map((text, n) => h(n > 2 ? "td.number" : "td", text)));
  }

  function draw(screen, local) {
    screen.pairs.forEach((pair, n) => drawPair(screen, local, pair, n));
    [...(byId("clips")?.children ?? [])].forEach((each, n) => (each.ariaPressed = n === local.clip));
    drawTicket(screen);
    fxmm.deskPanels.draw(screen, local, pips);
    drawPositions(screen);
    drawRegion(screen);
    changed("trades", screen.blotter, () => screen.blotter.map((row) => blotterRow(screen, row)));
    changed("headline", screen.headline, () => screen.headline && h("p", h("b", "News "), explained(screen.headline)));
    changed("coach", screen.advice?.reasons ?? null, () => (screen.advice ? [h("header", h("h2", "Coach"), h("p.hint", "The model's numbers are beneath yours.")), ...screen.advice.reasons.map((text) => h("p", explained(text)))] : []));
    pictures.market(screen, local.selected);
    const values = [signed(screen.pnl, 0), number(screen.fees), number(Number(screen.risk.toPrecision(3))), screen.hit_ratio === null ? "–" : number(100 * screen.hit_ratio)];
    document.querySelectorAll("#tiles .value").forEach((value, n) => fxmm.setText(value, values[n]));
    fxmm.setText(byId("clock"), `${screen.running ? "" : "Paused at "}${time(screen.seconds)} of ${time(screen.length)}${screen.time && !screen.event ? ` · market ${screen.time}` : ""}`);
    byId("clock").style.setProperty("--done", `${(100 * screen.seconds) / screen.length}%`);
    fxmm.setText(button("run"), screen.running ? "Pause" : "Play");
    button("run").classList.toggle("primary", !screen.running);
    button("step").disabled = screen.running;
    fxmm.setText(button("speed"), `Speed ${screen.speed}×`);
    fxmm.setText(button("coach"), `Coach ${screen.coach ? "on" : "off"}`);
  }

  function typedMarkup() {
    const text = byId("markup").value.trim().replace("−", "-").replace(",", ".");
    return text && Math.abs(text) < 1e6 ? Number(text) : null;
  }

  return { build, draw, typedMarkup, markupBox: () => byId("markup"), setMarkup: (pair, value) => (byId("markup").value = value.toFixed(places(pair))) };
})();
