// The heatmap and the day's figures. They have their own requests, made only while the sliders rest.
fxmm.simulation = (() => {
  let current = null; // the server's key for the setting on screen
  let finished = false;
  let running = null;

  function mark(state, text) {
    document.getElementById("policy").dataset.simulation = state;
    fxmm.setText(document.getElementById("progress"), text);
  }

  function showFigures(figures) {
    for (const tile of document.querySelectorAll("[data-tile]")) {
      for (const [part, text] of Object.entries(figures[tile.dataset.tile])) {
        fxmm.setText(tile.querySelector(`.${part}`), text);
      }
    }
  }

  function stop() {
    running?.abort();
    running = null;
  }

  async function resume(link, report) {
    if (finished || running) return;
    const { signal } = (running = new AbortController());
    while (!finished) {
      const answer = await fxmm.ask("simulation", { link, dark: fxmm.isDark() }, signal);
      if (signal.aborted) return;
      report(answer.problem?.message);
      if (answer.chart) {
        finished = answer.done;
        showFigures(answer.figures);
        mark(finished ? "done" : "sharpening", answer.status);
        await fxmm.charts.draw("inventory", answer.chart);
      } else if (answer.problem && !answer.problem.transient) {
        finished = true;
        mark("stale", "Stale: cannot simulate this");
      } else {
        mark("stale", answer.status ?? "Stale");
        await fxmm.pause(answer.problem ? 2000 : 200);
      }
      await fxmm.painted();
      if (signal.aborted) return;
    }
    running = null;
  }

  function expect(key) {
    if (key === current) return;
    stop();
    mark("stale", current === null ? "Starting the simulator…" : "Stale");
    current = key;
    finished = false;
  }

  return { expect, resume, stop };
})();
