"""What each decision cost on average, and what was luck.

A quote is judged by the gain that it could expect from a request, against the best quote for the
same inventory, whether or not that client dealt. Money is in bps·M.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import SIDE_SIGN
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.policy.hedging import cost_per_m
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.training.spot.book import SpotBook

SKILL = ("spread", "missed", "hedging", "risk")
LUCK = ("prices", "clients")


class QuoteCosts(NamedTuple):
    """How each of `SpotBook.requests` was quoted, against the model."""

    best: Floats  # the model's markup
    best_gain: Floats  # expected at that markup
    regret: Floats  # the expected gain given up
    gain: Floats  # as it turned out
    markout: Floats  # the move to be expected after a fill, which `gain` has paid for


class HedgeCosts(NamedTuple):
    """How each tick was hedged, against the model."""

    regret: Floats
    too_much: np.ndarray
    carry: Floats  # what the model could expect to make with this inventory
    from_clients: Floats  # the part of that which comes from clients


@dataclass(frozen=True, eq=False)
class Costs:
    """A game's `result`, split into `skill` and `luck`, which add up to it."""

    quoting: QuoteCosts
    hedging: HedgeCosts
    skill: dict[str, float]
    luck: dict[str, float]
    pnl: Floats  # by tick
    risk_charge: float
    unwinding: float

    @property
    def result(self) -> float:
        """The P&L, less the charges for risk and for the book left at the end."""
        return float(self.pnl.sum()) - self.risk_charge - self.unwinding


def costs_of(book: SpotBook) -> Costs:
    setup, history = book.setup, book.history
    spans = [(phase.policy, span) for phase, span in setup.spans()]
    charge = np.concatenate([p.market.risk_charge * history.variance[s] for p, s in spans])
    quoting = QuoteCosts(*np.hstack([_quoting(book, *each) for each in spans]))
    hedging = HedgeCosts(*np.hstack([_hedging(book, *each, charge) for each in spans]))
    foreseen, news = _revaluations(book)
    hedging = hedging._replace(carry=hedging.carry + foreseen)
    too_much = hedging.too_much.astype(bool)
    too_tight = np.array([each.markup for each in book.requests]) < quoting.best
    skill = {
        "spread": -quoting.regret[too_tight].sum(),
        "missed": -quoting.regret[~too_tight].sum(),
        "hedging": -hedging.regret[too_much].sum(),
        "risk": hedging.carry.sum() - hedging.regret[~too_much].sum(),
    }
    clients = (quoting.gain + quoting.regret).sum() - hedging.from_clients.sum() + news
    first, last = spans[0][0].value, spans[-1][0].value
    return Costs(
        quoting,
        hedging._replace(too_much=too_much),
        {key: float(amount) for key, amount in skill.items()},
        {
            "prices": float(history.price_pnl.sum() + quoting.markout.sum()),
            "clients": float(clients),
        },
        history.fees - history.hedge_cost + history.drift + history.price_pnl,
        float(charge.sum()),
        float(first.at(np.array(setup.positions)) - last.at(book.inventory)),
    )


def _revaluations(book: SpotBook) -> tuple[Floats, float]:
    """Return what new phases did to the worth of the book in hand: by the clock, and by news.

    The first is skill, and is spread over the ticks that led to it. Nobody could know the second.
    """
    setup = book.setup
    foreseen, news = np.zeros(setup.ticks), 0.0
    for (old, span), (new, _) in pairwise(setup.spans()):
        y = book.history.after_hedging[span.stop - 1]
        change, when_flat = (
            float(new.policy.value.at(each) - old.policy.value.at(each)) for each in (y, 0 * y)
        )
        known = change - when_flat if new.foreseen else 0.0
        if jump := setup.jump_ending(span.stop - 1):  # θ sheds the charge as the book pays it
            paid = old.policy.market.risk_charge * float(y @ jump.covariance @ y)
            foreseen[span.stop - 1] += paid
            known, change = (known - paid) * new.foreseen, change - paid
        foreseen[span] += known / (span.stop - span.start)
        news += change - known
    return foreseen, news


def _expected_gain(alpha: Floats, beta: Floats, markup: Floats, cost: Floats) -> Floats:
    """Return f(δ)·(δ − p) for each M requested, or zero where there was no quote."""
    return np.nan_to_num(fill_probability(alpha, beta, markup) * (markup - cost))


def _quoting(book: SpotBook, policy: Policy, span: slice) -> Floats:
    market = policy.market
    requests = [each for each in book.requests if span.start <= each.tick < span.stop]
    if not requests:
        return np.zeros((5, 0))
    channels = book.round.channel[[each.request for each in requests]]
    stream, side, rung = np.unravel_index(channels, market.intensity.shape)
    y, markup = np.array([a.inventory for a in requests]), np.array([a.markup for a in requests])
    size, curve = market.sizes[rung], (market.alpha[stream, rung], market.beta[stream, rung])
    jump = market.stream_legs[stream] * (size * SIDE_SIGN[side])[:, None]
    markout = market.markout[stream, rung]
    cost = (policy.value.at(y) - policy.value.at(y + jump)) / size + markout
    best = best_markup(*curve, cost)
    best_gain = size * _expected_gain(*curve, best, cost)
    regret = best_gain - size * _expected_gain(*curve, markup, cost)
    # Until its markouts give an informed client away, what it costs is luck.
    regret *= book.round.exposed_at[stream] <= [each.tick for each in requests]
    dealt = np.array([each.dealt for each in requests])
    gain = np.where(dealt, size * (markup - cost), 0)
    return np.stack([best, best_gain, regret, gain, dealt * size * markout])


def _hedging(book: SpotBook, policy: Policy, span: slice, charge: Floats) -> Floats:
    history, days, market = book.history, book.setup.tick_days, policy.market
    before, after = history.before_hedging[span], history.after_hedging[span]
    venue = market.has_venue
    speeds = np.abs(policy.hedge_rates_at(midway := (before + after) / 2))[:, venue]
    paid = cost_per_m(speeds, market.psi[venue], market.eta[venue], market.phi[venue])
    best = days * np.vecdot(speeds, np.abs(policy.hedge_signals(midway))[:, venue] - paid)
    gain = policy.value.at(after) - policy.value.at(before) - history.hedge_cost[span]
    too_much = (gain < 0) | (history.hedged[span].sum(axis=1) > days * speeds.sum(axis=1))

    costs = policy.value.costs(after, market.legs, market.sizes)[:, market.stream_pair]
    costs += market.markout[:, None]
    curve = market.alpha[:, None], market.beta[:, None]
    gains = _expected_gain(*curve, best_markup(*curve, costs), costs)
    from_clients = days * np.einsum("tksz,ksz->t", gains, market.intensity * market.sizes)
    carry = from_clients + best + history.drift[span] - charge[span]
    return np.stack([best - gain, too_much, carry, from_clients])
