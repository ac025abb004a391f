"""From a slider move to the repaint, against a bare `Plotly.react` of the same four charts."""

import statistics
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.timing import at_least, at_most, show
from devtools.chromium import launch
from devtools.server import serving

_DRAG_SECONDS = 3.0
_SETTLED = "[data-state=ready][data-simulation=done]"
_CURVES = "JSON.stringify(document.getElementById('chart-skew').data)"
_COUNT = """{
    window.counts = { region: 0, inventory: 0, badge: 0, riccati: 0, caption: 0 };
    for (const name of ["region", "inventory"])
        for (const event of ["plotly_react", "plotly_animated"])
            document.getElementById(`chart-${name}`).on(event, () => counts[name]++);
    // Riccati's region has a few corners, and a refined one about a hundred.
    const region = document.getElementById("chart-region");
    for (const event of ["plotly_react", "plotly_animated"])
        region.on(event, () => (counts.riccati += region.data[0].x.length < 50));
    new MutationObserver(() => counts.badge++)
        .observe(document.querySelector("#badge span"), { childList: true });
    new MutationObserver(() => counts.caption++)
        .observe(document.querySelector("[data-chart=region] .caption"), { childList: true });
}"""
# Refined drags, and whether each is held to the target. The others' solves are too slow for it.
_REFINED = {
    "five": ("market=five", True),
    "five-thin": ("market=five-thin", True),
    "five, pinned": ("market=five&pin=method%3Drefined", True),
    "five, one overlay": ("market=five&overlay=0.3", True),
    "five, five overlays": ("market=five&overlay=0,0.3&overlay_no_cross=on", True),
    "five, a close": ("market=five&close=on", False),
    "g10": ("market=g10", False),
}


def _drag(page: Page, key: str = "gamma") -> dict[str, float]:
    """Drag a slider, and return how often each part of the screen changed in a second."""
    box = page.locator(f"#slider-{key}").bounding_box()
    assert box is not None
    page.evaluate(_COUNT)
    left, width, y = (
        box["x"] + 0.45 * box["width"],
        0.5 * box["width"],
        box["y"] + box["height"] / 2,
    )
    page.mouse.move(left, y)
    page.mouse.down()
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < _DRAG_SECONDS:
        page.mouse.move(left + width * elapsed / _DRAG_SECONDS, y)
    counts = page.evaluate("counts")
    page.mouse.up()
    return {name: count / elapsed for name, count in counts.items()}


def _last_value_won(page: Page) -> bool:
    page.wait_for_selector(_SETTLED)
    curves, gamma = page.evaluate(_CURVES), page.input_value("#box-gamma")
    page.goto(f"{page.url.partition('?')[0]}?gamma={gamma}")
    page.wait_for_selector(_SETTLED)
    return bool(curves == page.evaluate(_CURVES))


def _open(page: Page, address: str) -> None:
    page.goto(address)
    page.wait_for_selector(f"{_SETTLED} #badge[data-done=true]", state="attached", timeout=120_000)


def _riccati(page: Page, address: str) -> None:
    _open(page, address)
    times = page.evaluate(Path(__file__).with_suffix(".js").read_text(encoding="utf-8"), 70)
    bare, app = (statistics.median(times[name][10:]) for name in ("bare", "app"))
    page.wait_for_selector(_SETTLED)
    rates, won = _drag(page), _last_value_won(page)
    show("bare Plotly.react of four charts, to paint", f"{bare:.0f} ms")
    show("slider move, to paint", f"{app:.0f} ms")
    at_most("slider move ÷ bare", app / bare, 1.25)
    at_least("repaints a second during a drag", rates["region"], 5)
    show("  of the heatmap and the day's figures", f"{rates['inventory']:.1f}")
    show("  of the badge", f"{rates['badge']:.1f}")
    show("the last value is the one drawn", "yes" if won else "no", "yes", won)
    _open(page, f"{address}?market=thirty")
    at_least("repaints a second, thirty", _drag(page)["region"], 5)


def _refined(page: Page, address: str) -> None:
    fell_back = False
    for name, (link, has_target) in _REFINED.items():
        _open(page, f"{address}?{link}&method=refined")
        rates, label = _drag(page), f"refined repaints a second, {name}"
        fell_back |= rates["riccati"] > 0
        if has_target:
            at_least(label, rates["region"], 4)
        else:
            show(label, f"{rates['region']:.1f}")
        show("  of the heatmap and the day's figures", f"{rates['inventory']:.1f}")
    show(
        "a refined drag showed Riccati's picture", "yes" if fell_back else "no", "no", not fell_back
    )


def _strip(page: Page, address: str) -> None:
    for method, target in (("riccati", 5), ("refined", 4)):
        _open(page, f"{address}?market=regional-bank&method={method}")
        rates = _drag(page, "time")
        # Riccati's region is the same for a whole hour, but its caption names the minute.
        at_least(f"repaints a second along the strip, {method}", rates["caption"], target)
        show("  of the heatmap and the figures", f"{rates['inventory']:.1f}")


def main() -> None:
    with serving() as address, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        _riccati(page, address)
        _refined(page, address)
        _strip(page, address)
