"""30 browsers move sliders and calibrate their own uploads, while a sweep and a triangle run.

Each answer is compared with one worked out here. The server's caches of policies and simulations
get a twentieth of their budgets, so that every round of moves turns them over.
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from http.client import HTTPConnection
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import pandas as pd

import fxmm_core as fx
from benchmarks.timing import at_most, show
from devtools.server import serving

Post = Callable[[str, bytes], dict[str, Any]]  # one browser's, with its cookies

_BROWSERS, _MOVES, _ROUNDS = 30, 10, 4
_PAUSE, _PATIENCE = 5.0, 600.0  # seconds
_SWEPT, _SWEEP_DAYS, _PATHS = [10.0, 20.0, 40.0, 80.0], 50, 16_384
_MOST_GROWTH = 0.02
_SMALL_CACHES = """
import os, sys
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
from fxmm_core.cli import main
from fxmm_core.dashboard.jobs import cache, estimates
cache._policies = cache.Cache(15, cache.policy_bytes)
estimates._estimates = cache.Cache(15, lambda estimate: estimate.bytes)
sys.exit(main(sys.argv[1:]))
"""


class Browser:
    """Each method says whether the answer was this browser's own. An error raises."""

    def __init__(self, number: int, post: Post) -> None:
        self._number, self._post = number, post
        self._random = np.random.default_rng(number)
        self._market = fx.load_market("five")
        self.waits: list[float] = []

    def ask(self, route: str, link: str, **more: Any) -> dict[str, Any]:
        question = {"link": link, "watcher": f"{self._number} {route}", "run": True, **more}
        answer = self._post(route, json.dumps(question).encode())
        assert "problem" not in answer, answer
        return answer

    def finished(self, route: str, link: str) -> dict[str, Any]:
        drawn, deadline = "", time.monotonic() + _PATIENCE
        while not (answer := self.ask(route, link, drawn=drawn))["done"]:
            assert time.monotonic() < deadline, f"{route} did not finish"
            drawn = answer["drawn"]
            time.sleep(0.15)
        return self.ask(route, link) if "panels" not in answer else answer

    def move(self) -> bool:
        gamma, held = self._random.uniform(5, 100), self._number + 1
        link, start = f"market=five&gamma={gamma}&hold.EUR={held}", time.perf_counter()
        traces = self.ask("frame", link)["charts"]["skew"]["figure"]["data"]
        self.waits.append(time.perf_counter() - start)
        if len(self.waits) % 10 == 1:  # the slider rests
            self.ask("simulation", link)
        offer, bid = (trace for trace in traces if trace.get("name") == "EURUSD")
        quotes = fx.solve(self._market, gamma=gamma).quotes({"EUR": held, "GBP": bid["x"][-1]})
        want = quotes.xs(("EURUSD", "T1", 1)).to_numpy()
        return bool(np.allclose([-bid["y"][-1], offer["y"][-1]], want, rtol=0, atol=1e-6))

    def calibrate(self) -> bool:
        """Every browser's file has the same name, and its own volatility."""
        returns = self._random.standard_normal(120)
        returns *= (40 + 3 * self._number) / 1e4 / returns.std()
        days = pd.bdate_range("2025-01-06", periods=len(returns), name="Date")
        text = pd.DataFrame({"EURUSD": 1.1 * np.exp(returns.cumsum())}, days).to_csv()
        files = self._post("uploads/rates/add?name=rates.csv", text.encode())["files"]
        sheet = self.finished("page/rates", "market=five")["panels"]["volatilities"]["sheet"]
        measured = float(sheet["rows"][0][sheet["header"].index("bps/√day")])
        return len(files) == 1 and abs(measured - 1e4 * returns[1:].std(ddof=1)) < 1

    def sweep(self, days: int) -> bool:
        link = f"market=five&lab.days={days}&lab.x_values={','.join(map(str, _SWEPT))}"
        self.finished("page/sweep", link)
        (saved,) = json.loads(self.ask("page/sweep/download/result", link)["text"])["studies"]
        want = fx.sweep(self._market, {"gamma": _SWEPT}, seconds=days * 86_400.0, seed=1)
        return bool(saved["result"] == json.loads(json.dumps(want.to_dict())))

    def triangle(self) -> bool:
        from fxmm_core.figures.common.chart import LIGHT
        from fxmm_core.figures.options.triangle.board import fit_board
        from fxmm_core.options.triangle.calibration import calibrate_triangle

        link = f"lab.fx.triangle.paths={_PATHS}&lab.fx.triangle.tenor=1M"
        found = self.finished("page/triangle", link)["panels"]["cross-errors"]
        board = fit_board(calibrate_triangle("eur-usd-gbp", paths=_PATHS), "1M", LIGHT)
        return bool(found["caption"] == board.panels["cross-errors"].content.caption)


def crowd(
    browsers: Sequence[Browser], moves: int, studies: Sequence[Callable[[], bool]] = ()
) -> list[bool]:
    """The browsers all drag at once, then move now and then until the studies end."""
    with ThreadPoolExecutor(len(browsers) + len(studies)) as pool:
        running = [pool.submit(study) for study in studies]

        def drag(browser: Browser) -> list[bool]:
            own = [browser.move() for _ in range(moves)]
            while wait(running, _PAUSE).not_done:
                own.append(browser.move())
            return own

        moved = [each for own in pool.map(drag, browsers) for each in own]
        return moved + [study.result() for study in running]


def over_http(address: str) -> Post:
    connection, headers = HTTPConnection(urlsplit(address).netloc), dict[str, str]()

    def post(route: str, body: bytes) -> dict[str, Any]:
        connection.request("POST", f"/_fxmm/{route}", body, headers)
        response = connection.getresponse()
        assert response.status == 200, (route, response.status)
        if cookie := response.getheader("Set-Cookie"):
            headers["Cookie"] = cookie.partition(";")[0]
        return dict(json.load(response))

    return post


def main() -> None:
    import psutil  # type: ignore[import-untyped]

    command = (sys.executable, "-c", _SMALL_CACHES)
    with TemporaryDirectory() as folder, serving("--data-dir", folder, command=command) as address:
        (server,) = psutil.Process().children()
        browsers, tabs = (
            [Browser(number, over_http(address)) for number in range(_BROWSERS)] for _ in range(2)
        )
        sweeper, quant = (Browser(_BROWSERS + n, over_http(address)) for n in range(2))
        while "chart" not in sweeper.ask("simulation", "market=five"):
            time.sleep(0.2)
        studies: list[Callable[[], bool]] = [partial(sweeper.sweep, _SWEEP_DAYS), quant.triangle]
        own = crowd(browsers, _MOVES, [*studies, *(tab.calibrate for tab in tabs)])
        waits, sizes = [taken for each in browsers for taken in each.waits], []
        for _ in range(_ROUNDS):
            own += crowd(browsers, _MOVES)
            sizes.append(server.memory_info().rss / 1e6)
    show(f"wrong answers, of {len(own):,}", str(own.count(False)), "0", all(own))
    show("a move during the studies: 95th percentile", f"{1e3 * np.percentile(waits, 95):.0f} ms")
    for number, size in enumerate(sizes, 1):
        show(f"the server after round {number} of {_BROWSERS * _MOVES} moves", f"{size:.0f} MB")
    at_most("its size ÷ that two rounds before", sizes[-1] / sizes[-3], 1 + _MOST_GROWTH)
