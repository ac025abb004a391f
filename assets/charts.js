// Draws figures from the server into the chart cards, and keeps the user's zoom across updates.
fxmm.charts = (() => {
  const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, typesetMath: false };
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const AXES = ["xaxis", "yaxis"];
  const states = new WeakMap();
  const cardOf = (name) => document.querySelector(`[data-chart="${name}"]`);
  const titles = (figure) => AXES.map((axis) => figure.layout[axis].title?.text).join();
  const shapeOf = ({ data, layout }) =>
    JSON.stringify([layout, data.map(({ x, y, text, ...rest }) => [x?.length, rest])]);
  const isStill = ({ data, layout }) => data.every(({ type }) => type === "scatter") && AXES.every((axis) => layout[axis].range);

  function render(card, state) {
    const { data, layout } = JSON.parse(state.json); // Plotly changes what it is given
    for (const [axis, range] of Object.entries(state.zoom)) Object.assign(layout[axis], { range: [...range], autorange: false });
    card.classList.toggle("zoomed", Object.keys(state.zoom).length > 0);
    // Plotly keeps legend clicks, and we keep the zoom, which it would drop when an axis is refitted.
    for (const axis of AXES) layout[axis].uirevision = false;
    return Plotly.react(card.querySelector(".plot"), data, layout, CONFIG);
  }

  // Takes under half the time of `Plotly.react`, which would redraw the axes and the legend too.
  function move(card, figure) {
    const data = figure.data.map(({ x, y, text }) => (text ? { x, y, text } : { x, y }));
    return Plotly.animate(card.querySelector(".plot"), { data }, AT_ONCE);
  }

  function watch(card, state) {
    const plot = card.querySelector(".plot");
    plot.on("plotly_relayout", (change) => {
      for (const axis of AXES) {
        if (Object.keys(change).some((key) => key.startsWith(`${axis}.range`))) {
          state.zoom[axis] = [...plot.layout[axis].range];
          card.classList.add("zoomed");
        }
      }
    });
    // A trace with `meta` names the dashboard setting that its points' `customdata` are values of.
    plot.on("plotly_click", ({ points: [{ data, customdata }] }) => {
      if (data.meta) fxmm.whenSettled(() => location.assign(fxmm.scenario.dashboardAt({ [data.meta]: customdata })));
    });
    plot.on("plotly_hover", ({ points }) => card.classList.toggle("clickable", Boolean(points[0].data.meta)));
    plot.on("plotly_unhover", () => card.classList.remove("clickable"));
    plot.on("plotly_doubleclick", () => unzoom(card));
    new ResizeObserver(() => plot.offsetParent && Plotly.Plots.resize(plot)).observe(plot);
  }

  function unzoom(card) {
    const state = states.get(card);
    state.zoom = {};
    render(card, state);
  }

  async function draw(name, { figure, caption }) {
    const card = cardOf(name);
    fxmm.setText(card.querySelector(".caption"), caption);
    const known = states.get(card);
    const state = known ?? {};
    const json = JSON.stringify(figure);
    if (json === state.json) return;
    const shape = shapeOf(figure);
    const onlyMoved = shape === state.shape && isStill(figure);
    if (titles(figure) !== state.titles) state.zoom = {};
    states.set(card, Object.assign(state, { json, shape, titles: titles(figure) }));
    if (onlyMoved) await move(card, figure).catch(() => render(card, state)); // if interrupted
    else await render(card, state);
    if (!known) watch(card, state);
  }

  fxmm.actions.unzoom = (button) => unzoom(cardOf(button.dataset.name));
  fxmm.actions.enlarge = (button) => {
    button.textContent = button.closest(".chart-card").classList.toggle("enlarged") ? "Shrink" : "Enlarge";
  };
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") document.querySelector(".enlarged [data-action=enlarge]")?.click();
  });
  return { draw };
})();
