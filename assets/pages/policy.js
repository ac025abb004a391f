// The dashboard's state: the settings on the controls, and the last ones that could be drawn.
(() => {
  const REST = 120; // ms of quiet before the address is written and the simulation resumes
  const UPLOADED = "(uploaded)";
  const isSource = (key) => ["v", "market", "file"].includes(key);
  const { controls, simulation, address } = fxmm;
  const byId = (id) => document.getElementById(id);

  let settings = null;
  let good = null; // the last link that was drawn
  let drawFirst = null; // what to draw of a link whose settings clash
  let frame = {}; // the server's answer for `good`
  let ranges = {};
  let problem = null;
  let touched = "gamma";
  let warned = null; // the control that the warning stands beside
  let simulationProblem;
  let upload = null; // the last uploaded market stays in the list
  let pairsShown = null;
  let newEntry = false;
  let focused; // the id of the control to go back to once Dash has rebuilt it
  let resting;

  function valueOf({ dataset }) {
    if (dataset.key === "market" && settings.has("file")) return UPLOADED;
    return settings.get(dataset.key) ?? frame.view?.[dataset.key];
  }

  function showMessages() {
    const messages = Object.entries(frame.notes ?? {}).map(([key, text]) => [key, { text, level: "warning" }]);
    if (problem) messages.push([problem.key, { text: problem.message, level: "error", fix: problem.fix }]);
    else if (frame.warning) messages.push([warned, { text: frame.warning, level: "warning" }]);
    if (frame.recentre) {
      const fix = { label: "Hold those positions", settings: frame.recentre };
      messages.push(["hedge", { text: "The band lies at other positions in the other currencies.", level: "warning", fix }]);
    }
    if (simulationProblem) messages.push(["inventory", { text: simulationProblem, level: "error" }]);
    controls.showMessages(messages, (fix) => apply(fix.settings));
    controls.showRanges(ranges);
    const status = byId("status");
    fxmm.setText(status, (status.title = problem ? "Showing the last valid setting" : pinSummary()));
    status.classList.toggle("refused", Boolean(problem));
    byId("policy").classList.toggle("pinned", settings.has("pin"));
  }

  function pinSummary() {
    if (!settings.has("pin")) return "";
    const pin = new URLSearchParams(settings.get("pin"));
    const keys = [...new Set([...pin.keys(), ...settings.keys()])];
    const changed = keys.filter((key) => frame.view && isPinnable(key) && pin.get(key) !== settings.get(key));
    return `Pinned: ${changed.map((key) => controls.describe(key, pin.get(key))).join(", ") || "this setting"}`;
  }

  function showView() {
    controls.sync(valueOf, document.querySelectorAll("[data-key]:has(select)"));
    const pairs = settings.get("pairs") ?? frame.view?.pairs;
    if (pairs === undefined || pairs === pairsShown || !byId("pairs")) return;
    pairsShown = pairs;
    dash_clientside.set_props("pairs", { value: pairs.split(",").filter(Boolean) });
  }

  async function ask(link) {
    const frozen = controls.isDragging();
    const answer = await fxmm.ask("frame", { link, dark: fxmm.isDark(), frozen: frozen ? frame.extents : {} });
    if (answer.problem) return answer;
    [good, frame] = [link, { ...answer, frozen, dark: fxmm.isDark() }];
    warned = frame.warning ? (warned ?? touched) : null;
    simulation.expect(frame.simulation);
    await Promise.all(Object.entries(frame.charts).map((entry) => fxmm.charts.draw(...entry)));
    showView();
    return answer;
  }

  async function draw(link) {
    const { problem: refusal, ranges: allowed } = await ask(link);
    ranges = allowed ?? ranges;
    // Settings that clash have no one control: the message stays by the one that made them clash.
    const same = problem?.message === refusal?.message;
    problem = refusal ? { ...refusal, key: refusal.key ?? (same ? problem.key : touched) } : null;
    // The last good picture still follows the theme, and refits once a drag ends.
    const outdated = frame.charts && (frame.dark !== fxmm.isDark() || (frame.frozen && !controls.isDragging()));
    if (problem && good && outdated) await ask(good);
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
    simulation.stop();
    byId("policy").dataset.state = "drawing";
    redraw();
  }

  function rest() {
    if (problem?.transient) resting = setTimeout(refresh, 2000);
    if (!good) return;
    writeAddress();
    byId("policy").dataset.state = "ready";
    simulation.resume(good, (message) => {
      simulationProblem = message;
      showMessages();
    });
  }

  function writeAddress() {
    if (!good) return;
    history[newEntry ? "pushState" : "replaceState"](null, "", address.of(good));
    newEntry = false;
  }

  function change({ dataset }, value) {
    if (!settings) return;
    if (dataset.key === "market") return open(value === UPLOADED ? upload.link : `market=${value}`, true);
    if (value === dataset.default) settings.delete(dataset.key);
    else settings.set(dataset.key, value);
    if (settings.get(dataset.differsFrom) === value) settings.delete(dataset.differsFrom);
    if (dataset.scale || dataset.key === "crosses") touched = dataset.key;
    refresh();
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
  const request = (link) => ({ link, at: performance.now() }); // the time makes a repeat count

  // Asks Dash for the controls of a link. With `remember`, Back returns to the present scenario.
  function open(link, remember) {
    clearTimeout(resting);
    if (remember) writeAddress();
    else good = null;
    newEntry = remember;
    focused = document.activeElement?.id;
    byId("policy").dataset.state = "opening";
    dash_clientside.set_props("asked-link", { data: request(link) });
  }

  function showNotices(texts, level) {
    const notice = byId("notice");
    const dismiss = { label: "Dismiss" };
    const message = { text: texts.join("\n"), level, fix: dismiss };
    notice.replaceChildren(...(texts.length ? [controls.note(message, () => notice.replaceChildren())] : []));
  }

  let notices = [];
  function mounted() {
    if (!settings) return;
    const list = byId("choice-market");
    if (upload && list && list.options[0].value !== UPLOADED) list.prepend(new Option(upload.name, UPLOADED));
    controls.sync(valueOf);
    showView();
    showMessages();
    if (focused && document.activeElement === document.body) byId(focused)?.focus();
    if (notices.length && byId("notice")) showNotices(notices.splice(0), "warning");
  }

  const only = (link, keep) => String(new URLSearchParams([...new URLSearchParams(link)].filter(([key]) => keep(key))));
  const isPinnable = (key) => !(isSource(key) || key in frame.view || /^(pin$|overlay)/.test(key));
  Object.assign(fxmm.actions, {
    pin: () => frame.view && apply({ pin: only(good, isPinnable) }),
    unpin: () => apply({ pin: null }),
    "reset-all": () => open(only(settings, isSource), true),
    upload: (button) => fxmm.files.choose(Number(button.dataset.limit), (link) => open(link, true), showError),
    download: (button) => good && fxmm.files.save(button.dataset.name, good, showError),
    copy: (button) => (writeAddress(), fxmm.files.copyAddress(button)),
  });
  const showError = (message) => showNotices([message], "error");

  addEventListener("fxmm-theme", refresh);
  addEventListener("popstate", () => byId("policy") && open(address.read(), false));

  window.dash_clientside = window.dash_clientside ?? {};
  dash_clientside.policy = {
    start() {
      simulation.forget();
      return request(address.read());
    },
    adopt(opened) {
      if (!opened) return;
      controls.connect({ change, release: refresh, mounted }, ["controls", "skew-tools", "region-tools"].map(byId));
      address.pending = writeAddress;
      settings = new URLSearchParams(opened.link);
      if (settings.has("file")) upload = { name: settings.get("market"), link: only(settings, isSource) };
      drawFirst = opened.clashingKey ? opened.drawable : null;
      touched = opened.clashingKey ?? riskless(settings) ?? "gamma";
      [frame, problem, warned, pairsShown, simulationProblem] = [{}, null, null, null, undefined];
      notices = [...opened.notices];
      if (!address.fits(opened.link)) notices.push("This market is too large for a link or a reload. Share the file.");
      setTimeout(mounted);
      refresh();
    },
    choosePairs(value) {
      const pairs = (value ?? []).join(",");
      if (pairsShown === null || pairs === pairsShown) return;
      pairsShown = pairs;
      settings.set("pairs", pairs);
      refresh();
    },
  };
})();
