"""Retakes the pictures in docs/pictures. Run `make screenshots`, or name some: `ARGS="ticket"`."""

import argparse
import io
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from devtools.chromium import launch
from devtools.server import serving

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"

_LONGEST_WAIT_MS = 300_000  # the first simulation may have to compile the engine
_DRAWING_MS = 2_500  # charts and badges are drawn just after a page says that it is done
_FINISHED = (
    "main.prose, "
    "[data-state=ready]:is([data-simulation=done], :not(#policy)):not([data-run=running])"
)
_RETURNING_USER = "localStorage['fxmm-first-visit'] = JSON.stringify({ isOver: true })"

Step = Callable[[Page], object]


def press(label: str, within: str = "body") -> Step:
    return lambda page: page.locator(within).get_by_role("button", name=label, exact=True).click()


def wait_for(text: str) -> Step:
    """Wait for words that the manual relies on, so that a wrong picture is never taken."""
    return lambda page: page.get_by_text(text).filter(visible=True).first.wait_for()


def scroll_to(text: str) -> Step:
    # The margin keeps the chart's title clear of the page's own, which stays at the top.
    script = "chart => { chart.style.scrollMarginTop = '50px'; chart.scrollIntoView(); }"
    return lambda page: page.locator("[data-chart]", has_text=text).first.evaluate(script)


def let_run(seconds: float) -> Step:
    return lambda page: page.wait_for_timeout(1000 * seconds)


class Picture(NamedTuple):
    address: str
    steps: Sequence[Step] = ()


PICTURES = {
    "dashboard": Picture("/"),
    "day": Picture("/?market=eurusd-payrolls&time=13:29"),
    "review": Picture("/review?lab.review.sample=on", [wait_for("What matters most?")]),
    "flow": Picture("/flow", [press("Try a synthetic sample"), scroll_to("Hit ratios in EURUSD")]),
    "ticket": Picture(
        "/ticket?market=five&lab.positions=EUR%2020m%20EUR&lab.spot.EURUSD=1.25",
        [wait_for("Sell 13.5 M EURUSD")],
    ),
    "frontier": Picture("/frontier?market=five&lab.days=10&lab.limit=60k"),
    "desk": Picture(
        "/training",
        [
            press("Play", within="article.lesson:has-text('A correlated currency as a hedge')"),
            press("Start with the coach"),
            let_run(20),
        ],
    ),
    "pricer": Picture("/pricer?lab.fx.product=legs"),
    "explain": Picture("/explain"),
}


def take(browser: Browser, server: str, picture: Picture) -> bytes:
    """Return the picture as a PNG. Each has a new browser profile, so none depends on another."""
    with browser.new_context(
        viewport={"width": 1440, "height": 900}, color_scheme="light"
    ) as context:
        context.set_default_timeout(_LONGEST_WAIT_MS)
        context.add_init_script(_RETURNING_USER)
        page = context.new_page()
        page.goto(server.rstrip("/") + picture.address)
        page.wait_for_selector(_FINISHED)
        for step in picture.steps:
            step(page)
        page.mouse.move(0, 0)  # or it would hover over whatever has replaced a button
        page.wait_for_selector(_FINISHED)
        page.wait_for_timeout(_DRAWING_MS)
        return page.screenshot()


def save_small(png: bytes, path: Path) -> None:
    """Save with a palette of 256 colours, which is enough for text and charts."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    small = image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # Each entry becomes the commonest colour that it stands for, or backgrounds would be tinted.
    pixels = np.column_stack([np.asarray(small).ravel(), np.asarray(image).reshape(-1, 3)])
    rows, counts = np.unique(pixels, axis=0, return_counts=True)
    palette = np.zeros((256, 3), np.uint8)
    for entry, *colour in rows[counts.argsort()]:
        palette[entry] = colour
    small.putpalette(palette.tobytes())
    small.save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(PICTURES)} (default: all)")
    names = parser.parse_args().names or list(PICTURES)
    if unknown := [name for name in names if name not in PICTURES]:
        parser.error(f"there is no picture {unknown[0]!r}. Choose from: {', '.join(PICTURES)}.")
    FOLDER.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as data,
        serving("--data-dir", data) as server,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        for name in names:
            save_small(take(browser, server, PICTURES[name]), path := FOLDER / f"{name}.png")
            print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB", flush=True)


if __name__ == "__main__":
    main()
