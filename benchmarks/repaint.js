// Alternates a real slider move with a bare `Plotly.react` of the figures that such a move draws.
async (moves) => {
  const plots = ["skew", "hedge", "region", "inventory"].map((name) => document.getElementById(`chart-${name}`));
  const slider = document.getElementById("slider-gamma");
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  const updated = (plot) => new Promise((done) => ["plotly_react", "plotly_animated"].forEach((e) => plot.once(e, done)));
  const drawn = () => Promise.all(plots.map(updated));
  const figures = () => plots.map(({ data, layout }) => JSON.stringify({ data, layout }));
  const react = (parsed) => Promise.all(plots.map((plot, n) => Plotly.react(plot, parsed[n].data, parsed[n].layout)));
  const times = { app: [], bare: [] };
  // A real drag has no pauses, so the full simulation must not start in these.
  const send = fetch;
  const aborted = (signal) => new Promise((_, fail) => signal.addEventListener("abort", fail));
  window.fetch = (url, options) => (url.endsWith("/simulation") ? aborted(options.signal) : send(url, options));

  slider.dispatchEvent(new PointerEvent("pointerdown", { bubbles: true }));
  for (let move = 1; move <= moves; move++) {
    const before = figures().map(JSON.parse);
    await pause(20 + 17 * Math.random()); // so that neither is in step with the display's frames
    let start = performance.now();
    const waiting = drawn();
    slider.value = 1.3 + 0.01 * move; // a new γ each time, so that no solve is cached
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    await waiting;
    await painted();
    times.app.push(performance.now() - start);

    const after = figures().map(JSON.parse);
    await react(before);
    await painted();
    await pause(20 + 17 * Math.random());
    start = performance.now();
    await react(after);
    await painted();
    times.bare.push(performance.now() - start);
  }
  window.fetch = send;
  slider.dispatchEvent(new PointerEvent("pointerup", { bubbles: true }));
  return times;
}
