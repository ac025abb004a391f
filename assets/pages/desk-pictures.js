// The desk's small charts. They are plain SVG, since Plotly is too slow for every tick.
fxmm.deskPictures = (() => {
  const { fill, signed } = fxmm.training;
  const byId = (id) => document.getElementById(id);
  const label = (at, text, anchor) => svg("text", { x: at[0], y: at[1], "text-anchor": anchor }, text);

  function svg(tag, attributes, ...children) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children.flat().filter(Boolean));
    return element;
  }

  function sparkline({ mids }) {
    const [low, high] = [Math.min(...mids), Math.max(...mids)];
    const points = mids.map((mid, n) => `${60 - mids.length + n},${21 - (20 * (mid - low)) / (high - low || 1)}`);
    return svg("svg", { viewBox: "0 0 60 22", class: "spark", preserveAspectRatio: "none" }, svg("polyline", { points }));
  }

  // One currency is drawn against time, and two against each other.
  function region({ axes, extent, corners, path, outside }) {
    const { clientWidth: width, clientHeight: height } = byId("region");
    const [left, right, top, bottom] = [34, width - 10, 8, height - 20];
    const share = (value) => (1 + Math.max(-1, Math.min(1, value / extent))) / 2;
    const [x, y] = [(value) => left + (right - left) * share(value), (value) => bottom - (bottom - top) * share(value)];
    const flat = axes.length === 1;
    const points = path.map(([a, b], n) => (flat ? [right - ((right - left) * (path.length - 1 - n)) / 60, y(a)] : [x(a), y(b)]));
    const outline = flat ? corners.flatMap(([end], n) => (n ? [right, left] : [left, right]).map((at) => [at, y(end)])) : corners.map(([a, b]) => [x(a), y(b)]);
    const [cx, cy] = points.at(-1);
    const ends = [-extent, 0, extent];
    fill("region", svg("svg", { width, height, role: "img", "aria-label": "Your position in the internalization region" }, [
      svg("rect", { x: left, y: top, width: Math.max(right - left, 0), height: Math.max(bottom - top, 0), class: "frame" }),
      svg("polygon", { points: outline }),
      svg("path", { d: `M${left} ${y(0)}H${right}${flat ? "" : `M${x(0)} ${top}V${bottom}`}`, class: "frame" }),
      ...ends.map((end) => label([left - 4, y(end) + 4], signed(end, extent % 1 ? 1 : 0), "end")),
      label([left + 4, top + 13], axes.at(-1), "start"),
      ...(flat ? ["30 s ago", "", "now"] : ends.map((end) => signed(end, extent % 1 ? 1 : 0))).map((text, n) => label([x(ends[n]), height - 5], text, ["start", "middle", "end"][n])),
      !flat && label([right - 4, bottom - 5], axes[0], "end"),
      svg("polyline", { points }),
      svg("circle", { cx, cy, r: 6, class: outside ? "outside" : "" }),
    ]));
  }

  // The selected pair's mid, with the latest trades.
  function market({ pairs, blotter, seconds }, selected) {
    const { clientWidth: width, clientHeight: height } = byId("mids");
    if (height < 70) return fill("mids");
    const { name, mids, pip, decimals } = pairs[selected];
    const [low, high] = [Math.min(...mids) - pip / 2, Math.max(...mids) + pip / 2];
    const at = (ago) => [(width - 70) * (1 - ago / 60), 26 + ((height - 46) * (high - mids.at(-1 - ago))) / (high - low)];
    const trades = blotter.filter((row) => row.pair === selected && row.outcome === "dealt" && 2 * (seconds - row.seconds) < mids.length);
    const mark = (row) => svg("path", { d: `M${at(2 * (seconds - row.seconds))}${row.buys ? "m0 3l5 9h-10z" : "m0 -3l5 -9h-10z"}`, class: row.buys ? "bought" : "sold" });
    const range = `${signed((mids.at(-1) - mids[0]) / pip, 1)} pips in ${Math.round((mids.length - 1) / 2)} s`;
    fill("mids", svg("svg", { width, height, role: "img", "aria-label": `The mid of ${name}` }, [
      label([0, 14], `${name} mid: ${range}. ▲ you bought, ▼ you sold`, "start"),
      svg("polyline", { points: mids.map((_, ago) => at(ago)) }),
      ...trades.map(mark),
      label([width, at(0)[1] + 4], mids.at(-1).toFixed(decimals + 1), "end"),
    ]));
  }

  return { sparkline, region, market };
})();
