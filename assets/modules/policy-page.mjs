// The dashboard: three charts that follow the sliders, and the simulation once they rest.
(() => {
  const { controls, simulation, badge, scenario } = fxmm;
  const byId = (id) => document.getElementById(id);

  let frame = {}; // the server's answer for the last link that was drawn
  let warned = null; // the control that the warning stands beside
  let simulationProblem;
  let pairsShown = null;
  let turn = 0; // counts the rests and the moves between them

  function messages() {
    const { settings, problem } = scenario.now();
    const found = Object.entries(frame.notes ?? {}).map(([key, text]) => [key, { text, level: "warning" }]);
    if (frame.warning && !problem) found.push([warned, { text: frame.warning, level: "warning" }]);
    if (frame.recentre) {
      const fixes = [{ label: "Move to the band", settings: frame.recentre }];
      found.push(["hedge", { text: "The band lies at other positions in the other currencies.", level: "warning", fixes }]);
    }
    if (simulationProblem) found.push(["inventory", { text: simulationProblem, level: "error" }]);
    const status = byId("status");
    fxmm.setText(status, (status.title = problem ? "Showing the last valid setting" : pinSummary(settings)));
    fxmm.setText(byId("holding").firstChild, frame.holding ?? "");
    byId("policy").classList.toggle("pinned", settings.has("pin"));
    return found;
  }

  function pinSummary(settings) {
    if (!settings.has("pin")) return "";
    const pin = new URLSearchParams(settings.get("pin"));
    const keys = [...new Set([...pin.keys(), ...settings.keys()])];
    const changed = keys.filter((key) => frame.view && isPinnable(key) && pin.get(key) !== settings.get(key));
    return `Pinned: ${changed.map((key) => controls.describe(key, pin.get(key))).join(", ") || "this setting"}`;
  }

  function showView() {
    controls.sync(scenario.valueOf, document.querySelectorAll("[data-key]:has(select)"));
    const pairs = scenario.now().settings.get("pairs") ?? frame.view?.pairs;
    byId("pairs")?.setAttribute("tabindex", "0");
    if (pairs === undefined || pairs === pairsShown || !byId("pairs")) return;
    pairsShown = pairs;
    dash_clientside.set_props("pairs", { value: pairs.split(",").filter(Boolean) });
  }

  async function ask(link) {
    const frozen = controls.isDragging();
    const answer = await fxmm.ask("frame", { link, dark: fxmm.isDark(), frozen: frozen ? frame.extents : {} });
    if (answer.problem) return answer;
    frame = { ...answer, frozen, dark: fxmm.isDark() };
    warned = frame.warning ? (warned ?? scenario.now().touched) : null;
    simulation.expect(frame.simulation);
    badge.expect(frame.policies + frame.unsolved);
    await Promise.all(Object.entries(frame.charts).map((entry) => fxmm.charts.draw(...entry)));
    showView();
    return answer;
  }

  // A method that the user chose is solved first. Otherwise the check waits for the heatmap.
  async function resume(link) {
    if (!link) return;
    const mine = ++turn;
    const check = () => badge.resume(link, () => frame.unsolved && scenario.refresh());
    if (frame.unsolved) await check();
    if (mine !== turn) return;
    await simulation.resume(link, (message) => {
      simulationProblem = message;
      scenario.showMessages();
    });
    if (mine === turn) check();
  }

  function interrupt() {
    turn++;
    simulation.stop();
    badge.stop();
  }

  fxmm.pages.policy = {
    ask,
    messages,
    resume,
    interrupt,
    mounted: showView,
    opened: () => ([frame, warned, pairsShown, simulationProblem] = [{}, null, null, undefined]),
    defaultOf: (key) => frame.view?.[key],
    downloads: (name) => `download/${name}`,
    // The last good picture still follows the theme, and refits once a drag ends.
    isOutdated: () => frame.charts && (frame.dark !== fxmm.isDark() || (frame.frozen && !controls.isDragging())),
  };

  const isPinnable = (key) => !(scenario.isSource(key) || key in frame.view || /^(pin$|overlay|lab\.)/.test(key));
  Object.assign(fxmm.actions, {
    pin: () => frame.view && scenario.apply({ pin: scenario.only(scenario.now().good, isPinnable) }),
    flatten() {
      const held = [...scenario.now().settings.keys()].filter((key) => key.startsWith("hold."));
      scenario.apply(Object.fromEntries(held.map((key) => [key, null])));
    },
    refine: () => scenario.apply({ method: "refined" }),
    unpin: () => scenario.apply({ pin: null }),
  });

  dash_clientside.policy = {
    choosePairs(value) {
      const pairs = (value ?? []).join(",");
      if (pairsShown === null || pairs === pairsShown) return;
      pairsShown = pairs;
      scenario.now().settings.set("pairs", pairs);
      scenario.refresh();
    },
  };
})();
