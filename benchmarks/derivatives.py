"""The scores of scripted dealers in each lesson of the derivatives desk, and in free play."""

from pathlib import Path

from benchmarks.timing import show
from devtools.derivatives_players import MISSING_THE_POINT, scores
from fxmm_core.training.catalogue import lessons
from fxmm_core.training.derivatives.lesson import DerivativesLesson, free_play

_TAPES = 100


def main() -> None:
    by_name, _ = lessons(Path(__file__).parent / "none")
    games = [(by_name[name], players) for name, players in MISSING_THE_POINT.items()]
    # The medium level differs from the easy one only in its pad and its countdown.
    games += [(free_play("USDMXN", level), ("Never hedges",)) for level in ("easy", "hard")]
    for lesson, players in games:
        assert isinstance(lesson, DerivativesLesson)
        print(f"  {lesson.title}, over {_TAPES} tapes", flush=True)
        for name, found in scores(lesson, players, range(_TAPES)).items():
            mark = lesson.pass_mark
            passes = "" if mark is None else f", and {sum(x >= mark for x in found)} pass"
            show(name, f"{min(found):.0f} to {max(found):.0f}{passes}")
