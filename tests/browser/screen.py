"""The dashboard, as a user handles it."""

from pathlib import Path

LIVE = ("skew", "hedge", "region")
# The heatmap and the badge take seconds of both cores, so they wait until a test asks for them.
# Faults are staged here too. Playwright's `route` misses a request now and then on a busy machine.
CONTROL_REQUESTS = """{
    const send = fetch;
    window.staged = { outage: false, silent: null, unanswered: [] };
    const work = { estimate: "simulation", simulation: "simulation", badge: "badge" };
    const isHeld = (url) => Object.entries(work).some(
        ([route, name]) => String(url).endsWith(`/${route}`) && !sessionStorage[name]);
    window.fetch = async (url, options) => {
        if (staged.outage) throw new TypeError("Failed to fetch");
        const isSilent = () => staged.silent && String(url).endsWith(`/${staged.silent}`);
        if (isSilent()) staged.unanswered.push(options);
        while ((isHeld(url) || isSilent()) && !options.signal?.aborted)
            await new Promise((go) => setTimeout(go, 50));
        return send(url, options);
    };
}"""


class Screen:
    def __init__(self, page):
        self.page = page

    def ready(self):
        self.page.wait_for_selector("[data-state=ready]")
        return self

    def leave(self):
        """Stop asking a server that is about to end. Closing the page would cost a new browser."""
        self.page.goto("about:blank")

    def allow(self, work):
        self.page.evaluate("work => { sessionStorage[work] = 'allowed' }", work)
        return self

    def disconnect(self):
        """Fail every request, as a server that has stopped does."""
        self.page.evaluate("staged.outage = true")
        return self

    def silence(self, route):
        """Leave each request to this route unanswered."""
        self.page.evaluate("route => { staged.silent = route }", route)
        return self

    def reconnect(self):
        self.page.evaluate("staged.outage = false, staged.silent = null")
        return self

    def unanswered(self, count):
        """Wait for this many silenced requests. Give each body, and whether it was cancelled."""
        self.page.wait_for_function("count => staged.unanswered.length >= count", arg=count)
        script = "staged.unanswered.map(({ body, signal }) => [body, Boolean(signal?.aborted)])"
        return self.page.evaluate(script)

    def simulated(self):
        self.allow("simulation")
        self.page.wait_for_selector("[data-state=ready][data-simulation=done]", timeout=120_000)
        return self

    def done(self):
        self.page.wait_for_selector("[data-state=ready][data-run=done]", timeout=120_000)
        return self

    def go_to(self, *names):
        """Click these in turn, in the top bar or among a page's tabs."""
        for name in names:
            link = self.page.locator(".top nav, .page-tabs").locator("a", has_text=name)
            link.locator("visible=true").click()
        return self

    def unfold(self):
        """Open the sidebar, which then stays open on the next pages."""
        self.page.click("#settings-line[aria-expanded=false]")
        return self

    def sheet(self, name):
        return self.page.locator(f"[data-chart={name}] .sheet")

    def control(self, key):
        return self.page.locator(f'[data-key="{key}"]')

    def box(self, key):
        return self.control(key).locator("input[type=text], textarea")

    def type(self, key, text):
        self.control(key).evaluate(
            "control => control.closest('details')?.setAttribute('open', '')"
        )
        self.box(key).fill(text)
        self.box(key).press("Enter")
        return self.ready()

    def choose(self, key, value):
        self.control(key).locator("select").select_option(value)
        return self.ready()

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()
        return self.ready()

    def drag(self, key, start, end):
        """Leaves the mouse button down."""
        box = self.control(key).locator("input[type=range]").bounding_box()
        y = box["y"] + box["height"] / 2
        self.page.mouse.move(box["x"] + start * box["width"], y)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + end * box["width"], y, steps=25)

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Upload…").click()
        chooser.value.set_files(path)

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.click(f"[data-action=download][data-name='{name}']")
        return Path(download.value.path())

    def message(self, key):
        return self.control(key).locator(".message")

    def caption(self, name):
        return self.page.locator(f"[data-chart={name}] .caption")

    def plot(self, name):
        return self.page.locator(f"#chart-{name}")

    def ranges(self):
        script = "plot => [plot._fullLayout.xaxis.range, plot._fullLayout.yaxis.range]"
        return [self.plot(name).evaluate(script) for name in LIVE]

    def picture(self):
        """What is on screen in the live charts: every line's path, and every label."""
        script = """plot => [...plot.querySelectorAll('.scatterlayer path, .scatterlayer text')]
            .map(part => [part.getAttribute('d'), part.getAttribute('x'), part.textContent].join())
            .sort()"""
        return [self.plot(name).evaluate(script) for name in LIVE]
