"""The tick times of a class of 30 and of a lone player."""

import json
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

import numpy as np

from benchmarks.timing import at_most, show
from devtools.server import serving

_TRAINEES, _SECONDS = 30, 20


class _Trainee:
    def __init__(self, address: str) -> None:
        self._connection = HTTPConnection(urlsplit(address).netloc)
        self.game, self.actions = "", 0

    def post(self, route: str, **body: Any) -> dict[str, Any]:
        for _ in range(240):  # up to two minutes, while the server compiles
            self._connection.request("POST", f"/_fxmm/training/{route}", json.dumps(body))
            answer: dict[str, Any] = json.load(self._connection.getresponse())
            if "problem" not in answer:
                return answer
            assert "Starting" in answer["problem"]["message"], answer
            time.sleep(0.5)
        raise TimeoutError("The simulator did not start.")

    def joined(self, code: str) -> "_Trainee":
        self.post("join", player=(player := uuid4().hex), code=code, name=f"Sam {player}")
        lesson = self.post("progress", players=[player])["players"][0]["lessons"][0]["lesson"]
        self.game = self.post("start", player=player, lessons=[lesson])["game"]
        self.post("turn", game=self.game, turn={"coach": True})
        return self

    def tick(self, number: int, **turn: Any) -> tuple[float, dict[str, Any]]:
        quote = {"kind": "quote", "pair": number % 3, "spread": 0.6, "skew": number % 5 / 20 - 0.1}
        actions = [{"id": uuid4().hex, "action": quote}] * (number % 2)
        start = time.perf_counter()
        screen = self.post("turn", game=self.game, turn=turn | {"actions": actions})
        self.actions += len(actions)
        return 1e3 * (time.perf_counter() - start), screen

    def play(self) -> list[float]:
        times = []
        for number in range(2 * _SECONDS):
            milliseconds, screen = self.tick(number, running=True)
            times.append(milliseconds)
            time.sleep(screen["wait"] + 0.015)
        assert screen["tick"] >= 2 * _SECONDS - 2
        return times


def _early_and_late_ticks(starter: _Trainee, finisher: _Trainee) -> tuple[list[float], list[float]]:
    """Time early and late ticks, alternating them so that both meet the same load."""

    def step(trainee: _Trainee, number: int) -> float:
        return trainee.tick(number, step_from=number)[0]

    for trainee, first in ((starter, 60), (finisher, 499)):
        for number in range(first):
            step(trainee, number)
    pairs = [(step(starter, 60 + n), step(finisher, 499 + n)) for n in range(100)]
    return [early for early, _ in pairs], [late for _, late in pairs]


def main() -> None:
    with TemporaryDirectory() as folder, serving("--data-dir", folder) as address:
        instructor = _Trainee(address)
        key = instructor.post("create", name="Room", lessons=["5-crosses"])["key"]
        code = instructor.post("room", key=key)["code"]
        lone, starter, finisher, *room = everyone = [
            _Trainee(address).joined(code) for _ in range(_TRAINEES + 3)
        ]
        alone = median(lone.play())
        with ThreadPoolExecutor(_TRAINEES) as pool:  # they start at once, which is the worst case
            busy = float(np.percentile([*pool.map(_Trainee.play, room)], 95))
        early, late = _early_and_late_ticks(starter, finisher)
        with closing(sqlite3.connect(Path(folder, "training.sqlite"))) as database:
            stored = database.execute("SELECT count(*) FROM actions").fetchone()[0]
    lost = sum(each.actions for each in everyone) - stored
    show("a lone player's median tick", f"{alone:.1f} ms")
    at_most("30 at once: 95th percentile tick", busy, max(150, 3 * alone), "ms")
    show(f"actions lost, of {stored + lost}", str(lost), "0", lost == 0)
    ratio = median(late) / median(early)
    at_most("a late tick ÷ an early one; 1, within noise", ratio, 1.1)
