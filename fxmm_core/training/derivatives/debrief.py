"""A finished game beside the reference dealer, as plain values to store."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.figures.common.text import fixed, money
from fxmm_core.options.books.explain import PARTS
from fxmm_core.training.derivatives import words
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.charges import RISK_PRICE, breach_charge, risk, risk_parts
from fxmm_core.training.derivatives.clients import QuoteOutcome
from fxmm_core.training.derivatives.lesson import DESK, STEP_TICKS
from fxmm_core.training.derivatives.reference import played

_EDGE_HALVING = 0.3  # the score halves for each such share of the edge that is given up
_COST_HALVING = 0.6  # and for each such share by which hedging and risk cost more
_WORST_QUOTE = 3  # a quote gives up at most this many times its edge, in the score
_NEEDLESS_COST = 9  # the share that any cost counts as, where the reference dealer has none
_COSTS = {"hedging": "Hedging cost", "risk": "Risk carried", "breaches": "Limit breaches"}
_QUOTING = ("Mispriced", "Spread too wide", "Spread too tight", "Too slow, or no price")
_MOVES = {"spot": ("delta",), "gamma": ("gamma", "theta")}
_MOVES |= {"rest": ("vega", "domestic_rho", "foreign_rho", "vanna", "volga", "unexplained")}


@dataclass(frozen=True)
class _Decision:
    """A decision that cost money, compared with the reference dealer's."""

    mistake: str
    cost: float
    step: int  # at which it could still be put right
    day: int
    sentence: str


def debrief_of(book: OptionBook) -> dict[str, Any]:
    """Score a finished game, and split its gap to the reference dealer into skill and luck.

    Hedging is judged against what the reference dealer would do with the trainee's own trades.
    """
    lesson, reference = book.lesson, played(book.tape)
    won = {each.request: each.quote for each in book.outcomes.values() if each.dealt}
    same_trades = played(book.tape, lambda request, _: won.get(request))
    own, best, usual = (_nightly_costs(each) for each in (book, same_trades, reference))
    you, them = _summary(book), _summary(reference)

    def gap_in(*parts: str) -> float:
        return float(sum(you["explain"][part] - them["explain"][part] for part in parts))

    pricing = you["expected_edge"] - them["expected_edge"]
    skill = {"pricing": pricing} | {key: float((best[key] - own[key]).sum()) for key in _COSTS}
    luck = {"clients": gap_in("new_trades") - pricing}
    decisions = _quoting_decisions(book, reference)
    mistakes = {name: sum(d.cost for d in decisions if d.mistake == name) for name in _QUOTING}
    decisions += _nightly_decisions(book, own, best)
    decisions.sort(key=lambda decision: -decision.cost)
    return {
        "desk": DESK,
        "title": lesson.title,
        "goal": lesson.goal,
        "pass_mark": lesson.pass_mark,
        "pair": lesson.pair_name,
        "reference": lesson.pair.quote,
        "currencies": [lesson.pair.base],
        "score": _score(book, reference, sum(own.values()), sum(best.values())),
        "gap": you["result"] - them["result"],
        "skill": skill,
        "luck": luck | {name: gap_in(*parts) for name, parts in _MOVES.items()},
        "other_book": float(sum((usual[key] - best[key]).sum() for key in _COSTS)),
        "mistakes": mistakes | {name: max(0, -skill[key]) for key, name in _COSTS.items()},
        "decisions": [
            {"tick": (decision.step + 1) * STEP_TICKS, "when": f"Day {decision.day + 1}"}
            | {key: getattr(decision, key) for key in ("mistake", "cost", "sentence")}
            for decision in decisions[:3]
        ],
        "players": {"you": you, "reference": them},
    }


def _nightly_costs(book: OptionBook) -> dict[str, Floats]:
    nights = list(zip(book.closes, book.tape.days, strict=False))
    return {
        "hedging": -np.array([parts["hedging_cost"] for parts in book.explains[:-1]]),
        "risk": RISK_PRICE * np.array([risk(*night) for night in nights]),
        "breaches": np.array([breach_charge(close["delta"], day) for close, day in nights]),
    }


def _score(book: OptionBook, reference: OptionBook, own: Floats | int, best: Floats | int) -> float:
    """Return a score out of 100, in which requests count equally and the reference is the cap."""
    pairs = zip(book.outcomes.values(), reference.outcomes.values(), strict=True)
    shares = [1 - a.expected_edge / b.expected_edge for a, b in pairs if b.expected_edge > 0]
    edge = float(np.clip(shares or [0], 0, _WORST_QUOTE).mean())
    costs = _NEEDLESS_COST if np.any(own) else 0.0
    if np.sum(best):
        costs = max(float(np.sum(own) / np.sum(best)) - 1, 0)
    return round(float(100 * 0.5 ** (edge / _EDGE_HALVING + costs / _COST_HALVING)), 1)


def _summary(book: OptionBook) -> dict[str, Any]:
    outcomes, costs = list(book.outcomes.values()), _nightly_costs(book)
    charges = float(costs["risk"].sum() + costs["breaches"].sum())
    return {
        "requests": len(outcomes),
        "trades": sum(each.dealt for each in outcomes),
        "errors": sum(each.is_error for each in outcomes),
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


def _quoting_decisions(book: OptionBook, reference: OptionBook) -> list[_Decision]:
    decisions = []
    for step, outcome in book.outcomes.items():
        best, request = reference.outcomes[step], outcome.request
        if (cost := best.expected_edge - outcome.expected_edge) >= 1 and best.quote:
            day = book.tape.days[request.day]
            text = words.client_request(request, book.lesson, day).replace("wants", "wanted") + ". "
            if outcome.quote:
                text += f"You quoted {words.quoted(outcome.quote, request, day)}. "
            text += words.verdict(outcome, book.lesson, day)[1]
            text += f" The reference dealer quoted {words.quoted(best.quote, request, day)}."
            decisions.append(_Decision(_mistake(outcome, best), cost, step - 1, request.day, text))
    return decisions


def _mistake(outcome: QuoteOutcome, best: QuoteOutcome) -> str:
    mispriced, wide, tight, absent = _QUOTING
    if outcome.is_error:
        return mispriced
    if outcome.verdict == "too slow" or not (outcome.quote and best.quote):
        return absent
    gaps = (s * (outcome.quote.price(s) - best.quote.price(s)) for s in outcome.request.sides)
    return wide if sum(gaps) > 0 else tight


def _nightly_decisions(
    book: OptionBook, own: dict[str, Floats], best: dict[str, Floats]
) -> list[_Decision]:
    decisions, pair = [], book.lesson.pair
    for number, (close, day) in enumerate(zip(book.closes, book.tape.days, strict=False)):
        extra = {key: float(own[key][number] - best[key][number]) for key in _COSTS}
        if (cost := sum(extra.values())) < 1:
            continue
        worst, parts = max(extra, key=extra.__getitem__), risk_parts(close, day)
        delta = f"a delta of {fixed(close['delta'] / 1e6, 1, signed=True)} M {pair.base}"
        yours, theirs = (
            money(costs[worst][number] / (RISK_PRICE if worst == "risk" else 1), signed=False)
            for costs in (own, best)
        )
        sentence = {
            "hedging": f"Your hedges cost {yours} {pair.quote} in spread and brokerage. With the "
            f"same trades, the reference dealer's would have cost {theirs}.",
            "risk": f"You closed with {delta}, and a risk of {yours} {pair.quote}, most of it from "
            f"{max(parts, key=lambda name: float(parts[name]))}. With the same trades, the "
            f"reference dealer would have carried {theirs}.",
            "breaches": f"You closed with {delta}, beyond the limit.",
        }[worst]
        step = (number + 1) * book.lesson.steps_a_day - 1
        decisions.append(_Decision(_COSTS[worst], cost, step, number, sentence))
    return decisions
