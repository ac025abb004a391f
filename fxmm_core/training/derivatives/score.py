"""A game's score, which is the lowest of its marks.

One mark is for money: the edge given up, and what hedging and risk cost. A quiet tape can make
neglect cheap, so each skill has a mark too, which counts how much of the job was left undone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats
from fxmm_core.training.derivatives import careless
from fxmm_core.training.derivatives.actions import DerivativesQuote
from fxmm_core.training.derivatives.book import Hedger, OptionBook
from fxmm_core.training.derivatives.charges import RISK_PRICE, breach_charge, risk, risk_parts
from fxmm_core.training.derivatives.clients import ClientRequest, outcome_of
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.reference import next_hedge, played
from fxmm_core.training.derivatives.rules import LOT
from fxmm_core.training.derivatives.tape import DerivativesTape

MONEY = "Edge and costs"
_EDGE_HALVING = 0.3  # the mark halves for each such share of the edge that is given up
_COST_HALVING = 0.6  # and for each such share by which hedging and risk cost more
_WORST_QUOTE = 3  # a quote gives up at most this many times its edge, in the mark
_NEEDLESS_COST = 9  # the share that any cost counts as, where the reference dealer has none
_UNDONE_HALVING = 0.5  # so a skill that is left out altogether is marked 25
_MATERIAL = 0.2  # a skill is tested where it saves this share of an edge, or of a risk


class Replays:
    """The reference dealer's game on a tape, and a trainee's trades hedged in other ways."""

    def __init__(self, tape: DerivativesTape) -> None:
        self.reference = played(tape)
        self._books: dict[object, OptionBook] = {
            (_dealt(self.reference), next_hedge): self.reference
        }

    def hedged(self, book: OptionBook, hedger: Hedger | None = next_hedge) -> OptionBook:
        if (key := (_dealt(book), hedger)) not in self._books:
            quotes = dict(key[0])
            self._books[key] = played(book.tape, lambda request, _: quotes.get(request), hedger)
        return self._books[key]


def _dealt(book: OptionBook) -> tuple[tuple[ClientRequest, DerivativesQuote | None], ...]:
    return tuple((each.request, each.quote) for each in book.outcomes.values() if each.dealt)


@dataclass(frozen=True)
class _QuotingSkill:
    label: str
    without: Callable[[ClientRequest, MarketDay], DerivativesQuote]

    def undone(self, book: OptionBook, replays: Replays) -> Floats:
        """Return the share of the job that was left undone, for each client who tested it."""
        best, days = _edges(replays.reference), book.tape.days
        requests = [(request, days[request.day]) for request in book.tape.requests.values()]
        worst = np.array([outcome_of(*x, self.without(*x)).expected_edge for x in requests])
        return _shares(
            best - _edges(book), best - worst, (best > 0) & (worst < (1 - _MATERIAL) * best)
        )


@dataclass(frozen=True)
class _HedgingSkill:
    label: str
    greek: str

    def undone(self, book: OptionBook, replays: Replays) -> Floats:
        """Return the share of the job that was left undone, for each night that tested it."""
        books = (book, replays.hedged(book), replays.hedged(book, None))
        own, best, worst = (self._carried(each) for each in books)
        return _shares(own - best, worst - best, best < (1 - _MATERIAL) * worst)

    def _carried(self, book: OptionBook) -> Floats:
        # No lot can hedge the last half lot of delta, so less than that is no better.
        closes = [each | {"delta": max(abs(each["delta"]), 1e6 * LOT / 2)} for each in book.closes]
        nights = zip(closes, book.tape.days, strict=False)
        return np.array([risk_parts(*night)[self.greek] for night in nights])


class _Rehedging:
    """Closing within half a lot of flat. A whole lot beyond that misses the night altogether."""

    label = "Re-hedging as spot moves"

    def undone(self, book: OptionBook, replays: Replays) -> Floats:
        own, worst = (
            (np.abs([close["delta"] for close in each.closes]) / 1e6 / LOT - 0.5).clip(0, 1)
            for each in (book, replays.hedged(book, careless.never_rehedges))
        )
        due = np.maximum(own, worst)
        return _shares(own, due, due > _MATERIAL)


_Skill = _QuotingSkill | _HedgingSkill | _Rehedging
_WIDTH = _QuotingSkill("Widening by client", careless.quotes_fair)
_DELTA = _HedgingSkill("Hedging delta", "delta")
_TAUGHT: dict[str, _Skill] = {
    "funding": _HedgingSkill("Hedging to each trade's date", "rho"),
    "rehedging": _Rehedging(),
    "gamma": _HedgingSkill("Hedging gamma", "gamma"),
    "smile": _QuotingSkill("Pricing on the smile", careless.ignores_the_smile),
}


def marks_of(book: OptionBook, replays: Replays) -> dict[str, float]:
    """Return the marks out of 100 by label. A skill that the tape never tested has none."""
    skills: list[_Skill] = [_WIDTH]
    skills += [] if book.lesson.hedging == "automatic" else [_DELTA]
    skills += [_TAUGHT[name] for name in book.lesson.teaches]
    halvings = {MONEY: _money_halvings(book, replays)}
    for skill in skills:
        if len(undone := skill.undone(book, replays)):
            halvings[skill.label] = float(undone.mean()) / _UNDONE_HALVING
    return {label: round(100 * 0.5**count, 1) for label, count in halvings.items()}


def nightly_costs(book: OptionBook) -> dict[str, Floats]:
    nights = list(zip(book.closes, book.tape.days, strict=False))
    return {
        "hedging": -np.array([parts["hedging_cost"] for parts in book.explains[:-1]]),
        "risk": RISK_PRICE * np.array([risk(*night) for night in nights]),
        "breaches": np.array([breach_charge(close["delta"], day) for close, day in nights]),
    }


def _money_halvings(book: OptionBook, replays: Replays) -> float:
    """Count how often money halves the mark. Requests count equally, whatever their size."""
    edges = _edges(replays.reference)
    shares = 1 - _edges(book)[edges > 0] / edges[edges > 0]
    edge = float(shares.clip(0, _WORST_QUOTE).mean()) if len(shares) else 0
    own, best = (
        float(sum(costs.sum() for costs in nightly_costs(each).values()))
        for each in (book, replays.hedged(book))
    )
    excess = max(own / best - 1, 0) if best else _NEEDLESS_COST * bool(own)
    return edge / _EDGE_HALVING + excess / _COST_HALVING


def _edges(book: OptionBook) -> Floats:
    return np.array([each.expected_edge for each in book.outcomes.values()])


def _shares(lost: Floats, at_stake: Floats, tested: NDArray[np.bool_]) -> Floats:
    return (lost[tested] / at_stake[tested]).clip(0, 1)
