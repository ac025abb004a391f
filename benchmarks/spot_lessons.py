"""Whether each spot lesson is passed by its point, and never without it, over many tapes."""

from pathlib import Path

import numpy as np

from benchmarks.timing import show
from devtools.players import MISSING_THE_POINT, TAKING_THE_POINT, scores_on
from fxmm_core.dealer.market.read import load_market
from fxmm_core.training.catalogue import lessons
from fxmm_core.training.spot.lesson import SpotLesson, free_play
from fxmm_core.training.spot.setup import prepare, read_setup

_TAPES = 100
_REFERENCE = "follows the coach"


def measure(name: str) -> None:
    """Show each player's lowest, median and highest score in a lesson, or in "free" play."""
    wrong: tuple[str, ...]
    if name == "free":
        lesson, wrong = free_play(load_market("eurusd"), "eurusd", 4), ("never hedges",)
    else:
        found = lessons(Path(__file__).parent / "none")[0][name]
        assert isinstance(found, SpotLesson)
        lesson, wrong = found, MISSING_THE_POINT[name]
    setup, mark = read_setup(prepare(lesson)), lesson.pass_mark
    right = (_REFERENCE, *TAKING_THE_POINT.get(name, ()))
    habits = (*right, "does nothing", *wrong)
    tapes = [scores_on(setup, seed, habits) for seed in range(_TAPES)]
    for habit in habits:
        scores = np.array([each[habit] for each in tapes])
        figure = " / ".join(f"{each:.0f}" for each in np.percentile(scores, [0, 50, 100]))
        if mark is None:
            show(f"{name}: {habit}", figure)
            continue
        passes, wanted = int((scores >= mark).sum()), _TAPES * (habit in right)
        label = f"{name}: {habit}, {passes} pass"
        show(label, figure, f"{wanted} at {mark:g} or more", passes == wanted)


def main() -> None:
    for name in (*MISSING_THE_POINT, "free"):
        measure(name)
