"""Browsers that are wiped and lent again. A new one spends seconds compiling the page's scripts."""

from contextlib import contextmanager

from tests.browser.screen import CONTROL_REQUESTS


class Browsers:
    def __init__(self, browser):
        self._browser, self._idle = browser, []

    @contextmanager
    def lent(self, address, width, height, color_scheme):
        """A page that shares no cookie, storage or history with any other."""
        page = self._idle.pop() if self._idle else self._new()
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=color_scheme)
        listeners, listen = [], page.on
        page.on = lambda *listener: (listeners.append(listener), listen(*listener))
        try:
            yield page
        finally:
            del page.on
            for listener in listeners:
                page.remove_listener(*listener)
            if page.is_closed():
                page.context.close()
            else:
                self._idle.append(_wiped(page, address))

    def _new(self):
        context = self._browser.new_context()
        context.add_init_script(CONTROL_REQUESTS)
        return context.new_page()


def _wiped(page, address):
    """It rests on a file of the app's, which keeps its process and the scripts compiled there."""
    page.goto(f"{address}assets/icon.svg")
    page.evaluate("localStorage.clear(), sessionStorage.clear()")
    page.context.clear_cookies()
    page.context.clear_permissions()
    page.mouse.up()
    session = page.context.new_cdp_session(page)
    session.send("Page.resetNavigationHistory")
    session.detach()
    return page
