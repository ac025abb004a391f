"""The trainee's mistakes: what each cost, and in which ticks each kind was being made."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.training.spot.book import AnsweredRequest, SpotBook
from fxmm_core.training.spot.coach import best_extras, best_quotes
from fxmm_core.training.spot.costs import Costs
from fxmm_core.training.spot.setup import Setup
from fxmm_core.training.spot.trading_hours import Jump

MISTAKE_LABELS = {
    "tight": "Spread too tight",
    "wide": "Spread too wide",
    "little_skew": "Too little skew, or the wrong way",
    "much_skew": "Too much skew",
    "ticket_tight": "Ticket priced too tight",
    "ticket_wide": "Ticket priced too wide",
    "ticket_passed": "Ticket not priced",
    "over_hedged": "Hedged too soon or too fast",
    "under_hedged": "Hedged too late or too slowly",
    "little_extra": "Informed client priced too tight",
    "much_extra": "Client widened more than its markout",
    "into_event": "Held a position into the event",
}
# Ahead of an event these are ways of failing to get flat.
_NOT_FLATTENING = ("under_hedged", "little_skew", "tight")
_OF_THE_JUMP = 0.25  # the least share of their cost that the jump's own risk charge must make up
_NEAREST = 0.5 + 1e-6  # key presses: a quote this near the model's cannot be set any nearer


@dataclass(frozen=True)
class Mistake:
    """What one request, or one tick of hedging, cost against the model."""

    kind: str
    pair: int
    tick: int
    cost: float
    answered: AnsweredRequest | None = None  # None for hedging
    best: float = 0.0  # the model's markup for it


def mistakes_of(book: SpotBook, costs: Costs, model: Costs) -> list[Mistake]:
    mistakes = [*_quoting_mistakes(book, costs), *_hedging_mistakes(book, costs, model)]
    for jump in book.setup.jumps:
        mistakes = _with_event(mistakes, book, jump, costs, model)
    return mistakes


def possible_mistakes(setup: Setup) -> list[str]:
    """Return the labels of the mistakes, less those about markouts or events if there are none."""
    absent = ["little_extra", "much_extra"] * (not setup.informed.any())
    absent += ["into_event"] * (not setup.jumps)
    return [label for kind, label in MISTAKE_LABELS.items() if kind not in absent]


def _with_event(
    mistakes: list[Mistake], book: SpotBook, jump: Jump, costs: Costs, model: Costs
) -> list[Mistake]:
    """Gather the failures to get flat for an event into one mistake, if the book was not flat."""
    market, ticks = book.setup.market, range(book.setup.run_up(jump), jump.tick)
    others, cost = [], 0.0
    for each in mistakes:
        if each.tick not in ticks or each.kind not in _NOT_FLATTENING:
            others.append(each)
        elif each.answered:
            cost += each.cost
    hedging = costs.hedging
    lost = hedging.regret * ~hedging.too_much + model.hedging.carry - hedging.carry
    cost += float(lost[ticks.start : ticks.stop].sum())
    y = book.history.after_hedging[jump.tick - 1]
    if not 0 < _OF_THE_JUMP * cost < market.risk_charge * (y @ jump.covariance @ y):
        return mistakes
    pair = int(np.abs(market.legs @ jump.covariance @ y).argmax())
    return [*others, Mistake("into_event", pair, jump.tick - 1, cost)]


def wrong_quotes(book: SpotBook) -> dict[str, np.ndarray]:
    """Return, for each kind of streamed mistake, whether it stood in each (tick, pair).

    A quote is wrong if a key press would have brought it nearer to the model's.
    """
    setup, history = book.setup, book.history
    opening = np.vstack([setup.positions, history.after_hedging[:-1]])
    best = [best_quotes(setup, phase.policy, opening[span]) for phase, span in setup.spans()]
    spread, skew = map(np.concatenate, zip(*best, strict=True))
    slack = np.where(setup.top_streams >= 0, _NEAREST * setup.steps, np.inf)
    off, overdone = np.abs(history.skew - skew) > slack, _is_overdone(history.skew, skew)
    pair = setup.market.stream_pair
    error = history.extra
    if setup.informed.any():
        ticks = range(setup.ticks)
        error = error - [best_extras(book.round, setup.phase_at(n).policy, n) for n in ticks]
    in_pair = pair[:, None] == np.arange(len(slack))
    return {
        "little_extra": (error < -slack[pair]) @ in_pair,
        "much_extra": (error > slack[pair]) @ in_pair,
        "tight": history.spread < spread - slack,
        "wide": history.spread > spread + slack,
        "little_skew": off & ~overdone,
        "much_skew": off & overdone,
    }


def _is_overdone(skew: Floats | float, best: Floats | float) -> np.ndarray:
    return np.logical_and(np.abs(skew) > np.abs(best), skew * best >= 0)


def _quoting_mistakes(book: SpotBook, costs: Costs) -> Iterator[Mistake]:
    setup, quoting = book.setup, costs.quoting
    ticks = np.array([each.tick for each in book.requests])
    for phase, span in setup.spans():
        among = range(*ticks.searchsorted([span.start, span.stop]))
        y = np.array([book.requests[n].inventory for n in among]).reshape(-1, len(setup.positions))
        for n, spreads, skews in zip(among, *best_quotes(setup, phase.policy, y), strict=True):
            answered, best = book.requests[n], float(quoting.best[n])
            stream = book.round.channel_of(answered.request)[0]
            pair = int(setup.market.stream_pair[stream])
            extra = best_extras(book.round, phase.policy, answered.tick)[stream]
            for kind, share in _blame(answered, best, spreads[pair], skews[pair], extra).items():
                cost = float(share * quoting.regret[n])
                yield Mistake(kind, pair, answered.tick, cost, answered, best)


def _blame(
    answered: AnsweredRequest, best: float, spread: float, skew: float, extra: float
) -> dict[str, float]:
    """Share a request's cost among kinds of mistake, given the model's spread, skew and extra.

    A markup's cost grows as its error squared. Over a bid and an ask, that is the square of the
    error in width plus the square of the error in the skew. The error in width is that in half the
    spread plus that in the tier's extra markup, and is laid on whichever of them points its way.
    """
    if answered.by_hand:
        if np.isnan(answered.markup):
            return {"ticket_passed": 1}
        return {"ticket_tight" if answered.markup < best else "ticket_wide": 1}
    errors = (answered.spread - spread) / 2, answered.extra - extra
    width = sum(errors)
    share = width**2 / (width**2 + (answered.skew - skew) ** 2) if width else 0
    by_spread, by_extra = (max(each * width, 0) for each in errors)
    of_extra = by_extra / (by_spread + by_extra) if by_extra else 0
    blamed = {"little_extra" if width < 0 else "much_extra": share * of_extra} if of_extra else {}
    return blamed | {
        "tight" if answered.spread < spread else "wide": share * (1 - of_extra),
        "much_skew" if _is_overdone(answered.skew, skew) else "little_skew": 1 - share,
    }


def _hedging_mistakes(book: SpotBook, costs: Costs, model: Costs) -> Iterator[Mistake]:
    # At large positions the value function overstates a hedge's gain, so take that excess off.
    overstated = np.maximum(costs.hedging.carry - model.hedging.carry, 0)
    regret, too_much = costs.hedging.regret - overstated, costs.hedging.too_much
    for phase, span in book.setup.spans():
        wanted: Floats = np.abs(phase.policy.hedge_rates_at(book.history.before_hedging[span]))
        for tick in span.start + np.flatnonzero(regret[span] > 1e-9):
            by_pair = book.history.hedged[tick] if too_much[tick] else wanted[tick - span.start]
            kind = "over_hedged" if too_much[tick] else "under_hedged"
            yield Mistake(kind, int(by_pair.argmax()), int(tick), float(regret[tick]))
