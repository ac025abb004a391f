"""Rebuilding a seven-tenor surface from its text, against drawing its chart in Chromium."""

import statistics

from playwright.sync_api import sync_playwright

from benchmarks.timing import at_most, median_seconds, show
from devtools.chromium import launch
from devtools.server import serving
from fxmm_core.options.smile import example
from fxmm_core.options.smile.quotes import parse_quotes
from fxmm_core.options.smile.surface import Surface

# Only the time in Plotly is counted, and not the wait for the next frame.
_DRAW = """async () => {
  const chart = document.getElementById("chart-surface");
  const [heat, ...rest] = chart.data;
  const z = heat.z.map((row) => row.map((vol) => vol + 0.001));
  const start = performance.now();
  await Plotly.react(chart, [{ ...heat, z }, ...rest], chart.layout);
  return performance.now() - start;
}"""


def _rebuild(pair: str) -> list[str]:
    """Build the surface and its warnings, which include the search for arbitrage."""
    quotes = parse_quotes(example.QUOTES, pair, spot=1.1, domestic_rate=4, foreign_rate=2)
    return Surface(quotes).warnings


def main() -> None:
    with serving() as address, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{address.rstrip('/')}/volatility")
        page.wait_for_selector("[data-state=ready]", timeout=120_000)
        draws: list[float] = []
        plain, adjusted, _ = median_seconds(
            lambda: _rebuild("EURUSD"),
            lambda: _rebuild("USDJPY"),
            lambda: draws.append(page.evaluate(_DRAW) / 1000),
            rounds=40,
        )
    draw = statistics.median(draws[1:])
    show("Plotly.react of the surface chart", f"{1000 * draw:.1f} ms")
    for name, seconds in (("spot deltas", plain), ("premium-adjusted", adjusted)):
        show(f"rebuild, {name}", f"{1000 * seconds:.1f} ms")
        at_most(f"rebuild ÷ draw, {name}", seconds / draw, 1)
