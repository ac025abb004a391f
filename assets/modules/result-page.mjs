// The lab's pages. Each asks for its studies once the controls rest, and polls until they are ready.
(() => {
  const POLL = 150; // ms between an answer and the next question
  const { scenario, watcher, leave } = fxmm;
  const { showTiles, showPanel, showRun: mark } = fxmm.boards;
  const route = () => `lab/${scenario.root().id}`;

  let last = {}; // the server's last answer, with the theme that it was for
  let warnings = [];
  let polling = null;

  const showHints = () => fxmm.boards.showHints(last, scenario.now().settings);

  // What the answer lacks stays on screen, dimmed, until the run is done.
  async function show(link, answer) {
    const changed = answer.drawn !== last.drawn;
    last = { ...answer, dark: fxmm.isDark() };
    showHints();
    if (!changed) return;
    const panels = answer.panels ?? {};
    if (answer.panels || answer.done) warnings = answer.warnings ?? [];
    if (answer.panels || answer.done) showTiles(answer.tiles ?? []);
    document.getElementById("tiles").classList.toggle("stale", !answer.panels);
    for (const card of document.querySelectorAll("[data-chart]")) {
      const panel = panels[card.dataset.chart];
      card.classList.toggle("stale", !panel);
      if (panel) await showPanel(card, panel, link);
      else if (answer.done) delete card.dataset.shows;
    }
  }

  const question = (link, run) => ({ link, run, watcher, dark: fxmm.isDark(), drawn: last.drawn ?? "" });
  const markAnswer = ({ done, status, progress }) => mark(done ? "done" : "running", status, done ? 0 : progress);

  async function ask(link) {
    const answer = await fxmm.ask(route(), question(link, false));
    if (answer.problem) return answer;
    markAnswer(answer);
    await show(link, answer);
    return answer;
  }

  async function resume(link) {
    if (scenario.now().problem) return stop("refused", last.drawn ? "Showing the last valid setting" : "");
    if (last.done) return markAnswer(last);
    interrupt();
    const { signal } = (polling = new AbortController());
    for (;;) {
      const answer = await fxmm.ask(route(), question(link, true), signal);
      if (signal.aborted) return;
      scenario.refuse(answer.problem);
      if (answer.problem && !answer.problem.transient) return stop("refused", "");
      if (!answer.problem) {
        await show(link, answer);
        if (signal.aborted) return;
        markAnswer(answer);
        scenario.showMessages();
      }
      if (answer.done) return;
      await fxmm.pause(answer.problem ? 2000 : POLL);
      if (signal.aborted) return;
    }
  }

  const interrupt = () => polling?.abort();

  function stop(state, text) {
    interrupt();
    if (!last.done) leave();
    mark(state, text);
  }

  // Makes the ticked changes, then shows the new market on the page `next`.
  async function accept(button) {
    const { problem, good } = scenario.now();
    const ticks = fxmm.sheets.ticked(button.closest("[data-chart]"));
    const answer = problem ? { problem } : await fxmm.ask(`${route()}/accept`, { link: good, ticks });
    if (answer.problem) return scenario.showNotices([answer.problem.message], "error");
    fxmm.handover.leave(answer.warnings);
    location.assign(fxmm.at(button.dataset.next) + fxmm.address.of(answer.link));
  }

  fxmm.pages.lab = {
    ask,
    interrupt,
    resume,
    messages: () => warnings.map((text) => ["study", { text, level: "warning" }]),
    mounted: showHints,
    opened: () => ((last = {}), fxmm.uploads.show()),
    defaultOf: () => undefined,
    downloads: (name) => `${route()}/download/${name}`,
    isOutdated: () => last.dark !== fxmm.isDark(),
  };
  Object.assign(fxmm.actions, { accept, cancel: () => stop("cancelled", "Cancelled"), run: scenario.refresh });
  addEventListener("pagehide", () => scenario.root()?.dataset.run === "running" && leave());
})();
