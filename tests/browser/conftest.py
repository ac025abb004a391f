from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from devtools.chromium import launch
from devtools.server import serving
from tests.browser.browsers import Browsers
from tests.browser.screen import Screen

expect.set_options(timeout=30_000)  # a page can take seconds to load while the cores are busy


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def address():
    with serving() as url:
        yield url


@pytest.fixture(scope="session")
def prefixed():
    """A second server, under a path prefix."""
    with serving("--prefix", "tools/fxmm/") as url:
        yield url


@pytest.fixture(scope="session")
def browsers(browser):
    return Browsers(browser)


@pytest.fixture
def visit(browsers, address):
    """Opens a link in its own browser. A console error or a request elsewhere fails the test."""
    faults = []

    def open_screen(link="", *, at=address, width=1440, height=900, color_scheme="light"):
        page = stack.enter_context(browsers.lent(address, width, height, color_scheme))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        ours = (at, f"blob:{at}", "data:")
        page.on(
            "request", lambda request: request.url.startswith(ours) or faults.append(request.url)
        )
        page.goto(link if link.startswith("http") else at + link)
        return Screen(page)

    with ExitStack() as stack:
        yield open_screen
    assert faults == []
