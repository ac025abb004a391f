// Draws the derivatives desk's forms. They are built once for a client, so that typing is never lost.
fxmm.derivativesView = (() => {
  const { h, fill, explained, secret } = fxmm.training;
  const byId = (id) => document.getElementById(id);
  const DAY_LONG = ["spot_bid", "spot_ask", "domestic_rate", "foreign_rate"]; // the rest are one client's
  let padBoxes = [];
  let priceBoxes = {};
  let hedge;

  const field = (label, control) => h("label.field", h("span", label), control);
  const box = (more) => h("input", { inputMode: "decimal", autocomplete: "off", maxLength: 20, ...more });
  const options = (labels) => Object.entries(labels).map(([value, text]) => new Option(text, value));

  // What is typed or chosen outlives a reload, for as long as its scope (a day, or a step) lasts.
  const drafts = () => fxmm.stored("session", `fxmm-drafts ${secret("game")}`) ?? {};
  const draft = (key, scope) => (drafts()[key]?.scope === scope ? drafts()[key].text : undefined);
  const keep = (key, scope, text) => fxmm.stored("session", `fxmm-drafts ${secret("game")}`, { ...drafts(), [key]: { scope, text } });
  let crossTerms;
  const showsCrossTerms = () => (crossTerms ??= Boolean(draft("cross terms", "game")));

  function refuse(place, text) {
    for (const each of ["client", "hedging"]) byId(`${each}-refusal`)?.replaceChildren(...(each === place && text ? [h("div.error", text)] : []));
  }

  // The boxes' numbers by name, or null once the one that is no number has been named.
  function numbers(boxes, place) {
    const found = {};
    for (const [name, input] of Object.entries(boxes)) {
      const text = input.value.trim().replace("−", "-").replace(/\s*[%mM]$/, "");
      if (text && !/^[+-]?(\d+\.?\d*|\.\d+)$/.test(text)) return refuse(place, `The ${name} is not a number. Write digits, with a point for decimals.`), null;
      if (text) found[name] = Number(text);
    }
    return found;
  }

  function build(screen, controls) {
    document.querySelector("#derivatives h1").textContent = screen.title + (screen.practice ? " (practice)" : "");
    fill("lead", explained(screen.goal));
    document.querySelector("[data-action=deal-coach]").hidden = !screen.may_coach;
    const begin = (coach) => () => (byId("brief").close(), coach && controls.coach(true));
    fill(
      "brief",
      h("h2", screen.title),
      screen.brief.split(/\n\s*\n/).map((text) => h("p", explained(text))),
      h("p", h("b", "Goal: "), explained(screen.goal + (screen.pass_mark === null ? "" : ` The pass mark is ${screen.pass_mark} of 100.`))),
      h("p.hint", explained(screen.rules)),
      h("div.tools", h("button.tool.primary", { autofocus: true, onclick: begin(false) }, "Start"), screen.may_coach && h("button.tool", { onclick: begin(true) }, "Start with the coach")),
    );
    const toggle = h("button", { role: "switch", ariaChecked: String(showsCrossTerms()) }, "Vanna and volga");
    toggle.onclick = () => {
      crossTerms = !crossTerms;
      toggle.ariaChecked = String(crossTerms);
      keep("cross terms", "game", crossTerms);
      controls.redraw();
    };
    fill("cross-terms", toggle);
    buildHedging(screen, controls);
  }

  const hedgeOf = (amount) => ({ instrument: hedge.instrument.value, amount, against: Number(hedge.against.value) || null, tenor: hedge.tenor.value });

  function buildHedging(screen, controls) {
    const header = h("header", h("h2", explained("Hedge")));
    if (screen.hedging === "automatic") return fill("hedging", header, h("p.hint", explained("In this lesson the desk hedges each trade for you. The trades blotter shows how.")));
    const instruments = { spot: "Spot", forward: "Forward", straddle: "Straddle", call: "Call", put: "Put" };
    hedge = { against: h("select"), instrument: h("select", options(instruments)), tenor: h("select"), amount: box(), note: h("p.hint"), offer: h("p.hint"), done: h("p.hint", { role: "status" }) };
    const deal = (sign) => async (event) => {
      if (event.detail > 1) return;
      if (hedge.isDealt && !hedge.amount.value) return hedge.amount.focus(); // a second press, of an order that is done
      const read = numbers({ amount: hedge.amount }, "hedging");
      if (!read) return;
      if (read.amount < 0) return refuse("hedging", "Give the amount with no sign: Sell or Buy says which way.");
      if (await controls.hedge(hedgeOf(sign * (read.amount ?? 0)))) {
        hedge.isDealt = true;
        hedge.amount.value = "";
        hedge.all.oninput();
      }
      hedge.done.scrollIntoView({ block: "nearest" });
    };
    const kind = h("div.fields", { hidden: screen.hedging === "spot" }, field("With", hedge.instrument), field("Date and strike", hedge.tenor));
    const order = h("div.fields", field(`Amount (M ${screen.base})`, hedge.amount), h("button.tool", { onclick: deal(-1) }, "Sell"), h("button.tool", { onclick: deal(1) }, "Buy"));
    hedge.all = h("fieldset", field("Against", hedge.against), hedge.note, kind, hedge.offer, order, hedge.done);
    fill("hedging", header, hedge.all, h("div.message", { id: "hedging-refusal", role: "alert" }));
  }

  function drawHedging(screen, before, controls) {
    const { targets } = screen;
    const known = (before?.targets ?? []).map(({ number }) => number);
    const fresh = targets.find(({ number, is_new }) => is_new && !known.includes(number));
    const kept = screen.day === before?.day && targets.find(({ number }) => String(number ?? "") === hedge.against.value);
    hedge.against.replaceChildren(...targets.map(({ number, label }) => new Option(label, number ?? "")));
    hedge.against.value = (fresh || kept || targets[0]).number ?? "";
    const saved = before ? undefined : draft("hedge", screen.step);
    if (saved) {
      if (targets.some(({ number }) => String(number ?? "") === saved.against)) hedge.against.value = saved.against;
      hedge.instrument.value = saved.instrument;
      hedge.amount.value = saved.amount;
    }
    hedge.all.oninput = () => keep("hedge", screen.step, Object.fromEntries(["against", "instrument", "tenor", "amount"].map((name) => [name, hedge[name].value])));
    const refresh = (chosen) => {
      const tenors = screen.tenors.map((tenor) => new Option(`${tenor}, at the money`, tenor));
      hedge.tenor.replaceChildren(...(hedge.against.value ? [new Option("As the trade", "")] : []), ...tenors);
      if (chosen) hedge.tenor.value = chosen;
      hedge.tenor.parentElement.hidden = hedge.instrument.value === "spot";
      hedge.note.replaceChildren(explained(targets[hedge.against.selectedIndex].note));
      hedge.all.oninput();
      showOffer();
    };
    const showOffer = async () => (hedge.offer.textContent = screen.may_hedge ? await controls.offer(hedgeOf(1)) : "");
    hedge.tenor.onchange = showOffer;
    hedge.done.textContent = screen.last_hedge;
    hedge.against.onchange = hedge.instrument.onchange = () => refresh(hedge.tenor.value);
    hedge.all.disabled = !screen.may_hedge;
    refresh(saved?.tenor ?? hedge.tenor.value);
  }

  function drawRequest({ day, step, request: { text, detail, needs, unit, pad } }, controls) {
    const drafted = (key, scope, more, given) => {
      const input = box({ value: draft(key, scope) ?? given ?? "", ...more });
      input.addEventListener("input", () => keep(key, scope, input.value));
      return input;
    };
    padBoxes = pad.map(({ key, text: given }) => {
      const more = { name: key, placeholder: key === "strike" ? "forward" : "", oninput: controls.padChanged };
      return drafted(`pad ${key}`, given === null && DAY_LONG.includes(key) ? day : step, more, given);
    });
    priceBoxes = Object.fromEntries(needs.map((name) => [name, drafted(name, step, { name })]));
    const labels = { strike: "Your strike", bid: `Your bid${unit}`, ask: `Your ask${unit}` };
    const onsubmit = (event) => {
      event.preventDefault();
      const prices = numbers(priceBoxes, "client");
      if (prices) controls.quote(prices);
    };
    const buttons = [h("button.tool.primary", "Send"), h("button.tool", { type: "button", onclick: controls.pass }, "Pass")];
    fill(
      "client",
      h("header", h("h2", explained(text)), h("span.chip", { id: "countdown", role: "timer" })),
      h("p", explained(detail)),
      h("fieldset.pad", { ariaLabel: "Pricing pad" }, h("div.fields", pad.map(({ label }, n) => field(label, padBoxes[n]))), h("p.hint", { id: "working" }), h("div.tools", { id: "pad-quotes" })),
      h("form.fields", { onsubmit }, needs.map((name) => field(labels[name], priceBoxes[name])), buttons),
      h("div.message", { id: "client-refusal", role: "alert" }),
    );
    (padBoxes.find(({ name, value }) => !value && name !== "strike") ?? Object.values(priceBoxes)[0]).focus({ preventScroll: true });
    byId("client").scrollIntoView({ block: "nearest" });
  }

  function drawReport({ report, next, breach }, controls, takesFocus) {
    const button = h("button.tool.primary", { onclick: (event) => event.detail > 1 || controls.next() }, next);
    // Going on cannot be undone, so the focus stops just before the button, where a second Enter does nothing.
    const tools = h("div.tools", { tabIndex: -1 }, button, h("span.hint", "or Tab, then Enter"));
    padBoxes = [];
    fill("client", h("header", h("h2", report.title)), h("p", { role: "status" }, explained(report.text)), breach && h("div.message", h("div.warning", breach)), tools);
    if (takesFocus) tools.focus({ preventScroll: true });
  }

  function draw(screen, before, controls) {
    const moved = screen.step !== before?.step || Boolean(screen.request) !== Boolean(before.request);
    byId("day").textContent = screen.day;
    byId("client").dataset.tone = screen.request ? "asking" : screen.report.tone;
    document.querySelector("[data-action=deal-coach]").textContent = screen.coach ? "Coach on" : "Coach off";
    fill("advice", screen.coach && h("p", h("b", "Coach: "), explained(screen.advice)));
    if (!screen.request) drawReport(screen, controls, moved);
    else if (moved) drawRequest(screen, controls);
    if (hedge) drawHedging(screen, before, controls);
  }

  function showClock({ request }, { waited, pad }) {
    if (!request) return;
    byId("countdown").textContent = `${Math.ceil(request.patience - waited)} s left`;
    byId("client").style.setProperty("--left", `${100 * (1 - waited / request.patience)}%`);
    const [working, quotes] = [byId("working"), byId("pad-quotes")];
    if (!pad || quotes.dataset.shown === JSON.stringify(pad)) return;
    quotes.dataset.shown = JSON.stringify(pad);
    working.textContent = pad.working;
    working.classList.toggle("refused", Boolean(pad.refused));
    const copy = (quote) => () => {
      for (const [name, input] of Object.entries(priceBoxes)) {
        input.value = quote[name];
        input.dispatchEvent(new Event("input"));
      }
      Object.values(priceBoxes).at(-1).focus();
    };
    quotes.replaceChildren(...pad.quotes.map((quote) => h("button.tool", { onclick: copy(quote), title: "Copy it to your quote" }, `${quote.label} `, h("b", `${quote.bid} / ${quote.ask}`))));
  }

  return { build, draw, showClock, refuse, crossTerms: showsCrossTerms, pad: () => Object.fromEntries(padBoxes.map(({ name, value }) => [name, value])) };
})();
