// A page's state: the settings on the controls, and the last ones that could be drawn.
//
// The page's own script, in `fxmm.pages`, draws. It has:
//   ask(link)          draws a link, and resolves to the server's answer
//   interrupt()        the controls are moving
//   resume(link)       they have come to rest
//   messages()         what else to say beside the controls
//   downloads(name)    the route of a download
//   opened()           a link has been opened afresh
//   mounted()          Dash has built some controls
//   defaultOf(key)     the value of a control that the link leaves out, if the server chooses it
//   isOutdated()       whether the last good picture must be drawn again, as for a new theme
fxmm.scenario = (() => {
  const REST = 120; // ms of quiet before the address is written and slow work resumes
  const UPLOADED = "(uploaded)";
  const isSource = (key) => ["v", "market", "file"].includes(key);
  const { controls, address, lastMarket } = fxmm;
  const byId = (id) => document.getElementById(id);
  const root = () => document.querySelector(".workbench");
  const page = () => fxmm.pages[root().dataset.kind];

  let settings = null;
  let good = null; // the last link that was drawn
  let drawFirst = null; // what to draw of a link whose settings clash
  let ranges = {};
  let problem = null;
  let touched = "gamma";
  let newEntry = false;
  let focused; // the id of the control to go back to once Dash has rebuilt it
  let resting;

  function valueOf({ dataset }) {
    if (dataset.key === "market" && settings.has("file")) return UPLOADED;
    return settings.get(dataset.key) ?? page().defaultOf(dataset.key);
  }

  function showMessages() {
    const messages = page().messages();
    if (problem) messages.unshift([problem.key, { text: problem.message, level: "error", fixes: problem.fixes }]);
    controls.showMessages(messages, (fix) => apply(fix.settings));
    controls.showRanges(ranges);
    root().classList.toggle("refused", Boolean(problem));
  }

  function refuse(refusal) {
    // Settings that clash have no one control: the message stays by the one that made them clash.
    const same = problem?.message === refusal?.message;
    problem = refusal ? { ...refusal, key: refusal.key ?? (same ? problem.key : touched) } : null;
  }

  async function draw(link) {
    const answer = await page().ask(link);
    if (!answer.problem) good = link;
    ranges = answer.ranges ?? ranges;
    refuse(answer.problem);
    if (problem && good && page().isOutdated()) await page().ask(good);
    showMessages();
  }

  const redraw = fxmm.gate(
    async () => {
      const link = drawFirst ?? String(settings);
      if (drawFirst) redraw();
      drawFirst = null;
      await draw(link);
      await fxmm.painted();
    },
    () => (resting = setTimeout(rest, REST)),
  );

  function refresh() {
    if (!settings) return;
    clearTimeout(resting);
    page().interrupt();
    root().dataset.state = "drawing";
    redraw();
  }

  function rest() {
    if (problem?.transient) resting = setTimeout(refresh, 2000);
    if (!good && problem?.transient) return;
    writeAddress();
    root().dataset.state = "ready";
    page().resume(good);
  }

  function writeAddress() {
    if (!good) return;
    history[newEntry ? "pushState" : "replaceState"](null, "", address.of(good));
    newEntry = false;
  }

  function change({ dataset }, value) {
    if (!settings) return;
    if (dataset.key === "market") return openMarket(value === UPLOADED ? lastMarket.own.link : `market=${value}`);
    if (value === dataset.default) settings.delete(dataset.key);
    else settings.set(dataset.key, value);
    if (settings.get(dataset.differsFrom) === value) settings.delete(dataset.differsFrom);
    if (dataset.scale || dataset.key === "crosses") touched = dataset.key;
    if (dataset.clears) apply({ [dataset.clears]: null });
    else if (dataset.turnsOn && value !== dataset.default && !settings.has(dataset.turnsOn)) apply({ [dataset.turnsOn]: "on" });
    else refresh();
  }

  function apply(changes) {
    for (const [key, value] of Object.entries(changes)) {
      if (value === null) settings.delete(key);
      else settings.set(key, value);
    }
    controls.sync(valueOf);
    refresh();
  }

  // The setting in a link that a warning is most likely about, if it is not γ.
  const riskless = (link) => [...link].find((setting) => /^(vol\..*,0|rho\..*,-?1)$/.test(setting))?.[0];
  // The time makes a repeat count.
  const request = (link) => ({ link, kind: root().dataset.kind, at: performance.now() });

  // Asks Dash for the controls of a link. With `remember`, Back returns to the present scenario.
  function open(link, remember) {
    clearTimeout(resting);
    page().interrupt();
    if (remember) writeAddress();
    else good = null;
    newEntry = remember;
    focused = document.activeElement?.id;
    root().dataset.state = "opening";
    dash_clientside.set_props("asked-link", { data: request(link) });
  }

  // A typed book, and how to read their files, are the user's and not the market's, so they come along.
  const isBook = (key) => /^lab\.(positions|bare|amounts_in|log\.|rates\.|fx\.)/.test(key);
  const openMarket = (link) => open([link, only(settings, isBook)].filter(Boolean).join("&"), true);

  function showNotices(texts, level) {
    const notice = byId("notice");
    const message = { text: texts.join("\n"), level, fixes: [{ label: "Dismiss" }] };
    notice.replaceChildren(...(texts.length ? [controls.note(message, () => notice.replaceChildren())] : []));
    notice.scrollIntoView({ block: "nearest" });
  }

  let notices = [];
  function mounted() {
    if (!settings) return;
    const list = byId("choice-market");
    if (lastMarket.own && list && list.options[0].value !== UPLOADED) list.prepend(new Option(lastMarket.own.name, UPLOADED));
    controls.sync(valueOf);
    page().mounted();
    showMessages();
    if (focused && document.activeElement === document.body) byId(focused)?.focus();
    if (notices.length && byId("notice")) showNotices(notices.splice(0), "warning");
  }

  const only = (link, keep) => String(new URLSearchParams([...new URLSearchParams(link)].filter(([key]) => keep(key))));
  const showError = (message) => showNotices([message], "error");
  Object.assign(fxmm.actions, {
    "reset-all": () => open(only(settings, (key) => isSource(key) || key.startsWith("lab.")), true),
    upload: (button) => fxmm.files.choose(Number(button.dataset.limit), openMarket, showError),
    download({ dataset: { name } }) {
      const route = name === "market" ? "download/market" : page().downloads(name);
      if (problem && route.startsWith("lab/")) return showError("Correct the setting in error first, or this would be an older result.");
      if (settings) fxmm.files.save(route, problem ? (good ?? String(settings)) : String(settings), showError);
    },
    copy: (button) => (writeAddress(), fxmm.files.copyAddress(button)),
  });

  addEventListener("fxmm-theme", refresh);
  addEventListener("popstate", () => root() && open(address.read(), false));

  window.dash_clientside = window.dash_clientside ?? {};
  dash_clientside.scenario = {
    start: () => request(address.read()),
    adopt(opened) {
      if (!opened) return;
      controls.connect({ change, release: refresh, mounted }, document.querySelectorAll(".built"));
      address.pending = writeAddress;
      settings = new URLSearchParams(opened.link);
      if (settings.has("file")) lastMarket.keep(settings);
      drawFirst = opened.clashingKey ? opened.drawable : null;
      touched = opened.clashingKey ?? riskless(settings) ?? "gamma";
      problem = null;
      page().opened();
      notices = [...opened.notices, ...fxmm.handover.take()];
      if (!address.fits(opened.link)) notices.push("This market is too large for a link or a reload. Share the file.");
      setTimeout(mounted);
      refresh();
    },
  };

  return {
    now: () => ({ settings, good, problem, touched }),
    dashboardAt(changes, from = good) {
      const link = new URLSearchParams(from);
      for (const [key, value] of Object.entries(changes)) link.set(key, value);
      return fxmm.at(`/${address.of(String(link))}`);
    },
    refuse: (refusal) => (refuse(refusal), showMessages()),
    apply,
    isSource,
    only,
    showNotices,
    refresh,
    root,
    showMessages,
    valueOf,
  };
})();
