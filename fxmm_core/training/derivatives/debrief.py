"""A finished game beside the reference dealer, as plain values to store."""

from typing import Any

import numpy as np

from fxmm_core.options.books.explain import PARTS
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.charges import RISK_PRICE
from fxmm_core.training.derivatives.decisions import (
    COSTS,
    QUOTING,
    costliest,
    nightly_decisions,
    quoting_decisions,
)
from fxmm_core.training.derivatives.lesson import DESK
from fxmm_core.training.derivatives.mispricing import mispricing
from fxmm_core.training.derivatives.score import Replays, marks_of, nightly_costs

_MOVES = {"spot": ("delta",), "gamma": ("gamma", "theta")}
_MOVES |= {"rest": ("vega", "domestic_rho", "foreign_rho", "vanna", "volga", "unexplained")}


def debrief_of(book: OptionBook) -> dict[str, Any]:
    """Score a finished game, and split its gap to the reference dealer into skill and luck.

    Hedging is judged against what the reference dealer would do with the trainee's own trades.
    """
    lesson, replays = book.lesson, Replays(book.tape)
    reference, same_trades = replays.reference, replays.hedged(book)
    own, best, usual = (nightly_costs(each) for each in (book, same_trades, reference))
    you, them = _summary(book), _summary(reference)

    def gap_in(*parts: str) -> float:
        return float(sum(you["explain"][part] - them["explain"][part] for part in parts))

    pricing = you["expected_edge"] - them["expected_edge"]
    skill = {"pricing": pricing} | {key: float((best[key] - own[key]).sum()) for key in COSTS}
    luck = {"clients": gap_in("new_trades") - pricing}
    quoting, marks = quoting_decisions(book, reference), marks_of(book, replays)
    mistakes = dict.fromkeys(QUOTING, 0.0)
    for decision in quoting:
        mistakes[decision.mistake] = mistakes.get(decision.mistake, 0) + decision.cost
    return {
        "desk": DESK,
        "title": lesson.title,
        "goal": lesson.goal,
        "pass_mark": lesson.pass_mark,
        "pair": lesson.pair_name,
        "reference": lesson.pair.quote,
        "currencies": [lesson.pair.base],
        "score": min(marks.values()),
        "marks": marks,
        "gap": you["result"] - them["result"],
        "skill": skill,
        "luck": luck | {name: gap_in(*parts) for name, parts in _MOVES.items()},
        "other_book": float(sum((usual[key] - best[key]).sum() for key in COSTS)),
        "mistakes": mistakes | {name: max(0, -skill[key]) for key, name in COSTS.items()},
        "decisions": costliest(quoting + nightly_decisions(book, same_trades), book, skill),
        "players": {"you": you, "reference": them},
    }


def _summary(book: OptionBook) -> dict[str, Any]:
    outcomes, costs = list(book.outcomes.values()), nightly_costs(book)
    charges = float(costs["risk"].sum() + costs["breaches"].sum())
    return {
        "requests": len(outcomes),
        "trades": sum(each.dealt for each in outcomes),
        "errors": sum(bool(mispricing(x, book.tape.days[x.request.day])) for x in outcomes),
        "breaches": int(np.count_nonzero(costs["breaches"])),
        "expected_edge": sum(each.expected_edge for each in outcomes),
        "explain": {part: sum(day[part] for day in book.explains) for part in PARTS},
        "pnl": book.totals["value"],
        "charges": charges,
        "result": book.totals["value"] - charges,
        "pnl_path": [close["value"] for close in (*book.closes, book.totals)],
        "delta_path": [close["delta"] / 1e6 for close in book.closes],
        "risk_path": (costs["risk"] / RISK_PRICE).tolist(),
    }
