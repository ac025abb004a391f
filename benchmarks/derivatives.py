"""The scores of scripted dealers at the derivatives desk."""

from pathlib import Path

import numpy as np

from benchmarks.timing import show
from devtools.derivatives_players import CARELESS
from fxmm_core.training.catalogue import lessons
from fxmm_core.training.derivatives.debrief import debrief_of
from fxmm_core.training.derivatives.lesson import DerivativesLesson
from fxmm_core.training.derivatives.reference import played
from fxmm_core.training.derivatives.tape import DerivativesTape

_TAPES = 40


def main() -> None:
    by_name, _ = lessons(Path(__file__).parent / "none")
    for lesson in (by_name["d2-hedge-a-forward"], by_name["d5-whole-desk"]):
        assert isinstance(lesson, DerivativesLesson)
        tapes = [DerivativesTape.drawn(lesson, seed) for seed in range(_TAPES)]
        print(f"  Mean scores in {lesson.title}, over {_TAPES} tapes")
        for name, player in {"The reference dealer": played, **CARELESS}.items():
            scores = [debrief_of(player(tape))["score"] for tape in tapes]
            show(name, f"{np.mean(scores):.0f}")
