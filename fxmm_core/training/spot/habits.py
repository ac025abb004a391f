"""What cost a game most: each kind of mistake, with its length, whole cost and dearest moments."""

from typing import Any

from fxmm_core.conventions.units import MONEY_PER_BPS_M
from fxmm_core.figures.common.text import fixed
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.decisions import (
    MOMENT_SECONDS,
    Decision,
    dearest_decisions,
    first_tick,
    replay_tick,
    sentence,
)
from fxmm_core.training.spot.mistakes import MISTAKE_LABELS, Mistake, wrong_quotes

_SHOWN = 3  # kinds of mistake, and moments of each


def costliest(book: SpotBook, mistakes: list[Mistake]) -> list[dict[str, Any]]:
    """Describe the dearest kinds of mistake. One made more than once is a habit, with `moments`."""
    wrong, found = wrong_quotes(book), []
    for kind in MISTAKE_LABELS:
        clear = same = [each for each in mistakes if each.kind == kind]
        ticks = len(same)  # of hedging; or the number of tickets or events
        if kind in wrong:
            clear = [each for each in same if wrong[kind][each.tick, each.pair]]
            ticks = int(wrong[kind].any(axis=1).sum())
        cost = MONEY_PER_BPS_M * sum(each.cost for each in same)
        moments = [_moment(book, each) for each in dearest_decisions(clear, _SHOWN)]
        if not moments or round(cost) < 1:
            continue
        if len(moments) == 1 and ticks <= MOMENT_SECONDS * TICKS_PER_SECOND:
            found.append(moments[0] | {"cost": cost})
        else:
            habit = _habit(book, kind, ticks, cost / _total(mistakes))
            found.append(moments[0] | habit | {"cost": cost, "moments": moments})
    return sorted(found, key=lambda each: -each["cost"])[:_SHOWN]


def _total(mistakes: list[Mistake]) -> float:
    return MONEY_PER_BPS_M * sum(each.cost for each in mistakes)


def _moment(book: SpotBook, decision: Decision) -> dict[str, Any]:
    return {
        "tick": replay_tick(book, decision),
        "seconds": first_tick(book, decision) / TICKS_PER_SECOND,
        "mistake": MISTAKE_LABELS[decision.mistakes[0].kind],
        "cost": MONEY_PER_BPS_M * decision.cost,
        "sentence": sentence(book, decision),
    }


def _habit(book: SpotBook, kind: str, count: int, share: float) -> dict[str, str]:
    """Say how much of the round a habit took, from its `count` of ticks or tickets."""
    part = f"{fixed(100 * share, 0)}%"
    if share < 1:  # rounding must not hide another mistake, or this one
        part = {"100%": "over 99%", "0%": "under 1%"}.get(part, part)
    cost = f"It makes up {part} of what your mistakes cost."
    if kind.startswith("ticket"):
        extent = f"You did this on {count} of the round's {len(book.round.tickets)} tickets."
        return {"when": f"{count} tickets", "sentence": f"{extent} {cost}"}
    if kind == "into_event":
        extent = f"You did this at {count} of the round's {len(book.setup.jumps)} events."
        return {"when": f"{count} events", "sentence": f"{extent} {cost}"}
    length, whole = _duration(count), _duration(book.setup.ticks)
    extent = "for the whole round" if length == whole else f"for {length} of the round's {whole}"
    moments = f"Each moment below counts up to {MOMENT_SECONDS} s of it."
    return {"when": f"For {length}", "sentence": f"This went on {extent}. {cost} {moments}"}


def _duration(ticks: int) -> str:
    minutes, seconds = divmod(-(-ticks // TICKS_PER_SECOND), 60)
    return " ".join([f"{minutes} min"] * bool(minutes) + [f"{seconds} s"] * bool(seconds))
