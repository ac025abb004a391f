"""What changes with the clock, flattened into the plain arrays that the compiled engine reads."""

from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.policy import Policy


class MarketClock(NamedTuple):
    """The day of the market that is traded in. Arrays by tick count from the open."""

    runs: bool  # if not, the market is the same all day, and no array is read
    closes: bool
    closing_penalty: float  # κ
    drift: Floats  # by tick
    slot: Ints  # by tick
    event: Ints  # by tick: the event whose jump opens it, or −1
    covariance: Floats  # by slot
    psi: Floats  # (slots, venues)
    eta: Floats  # likewise
    event_covariance: Floats  # by event

    @classmethod
    def of(cls, market: Market) -> "MarketClock":
        table, venue = timetable(market), market.has_venue
        event = np.full(TICKS_PER_DAY, -1, np.intp)
        event[table.event_ticks] = np.arange(len(market.events))
        ticks = TICKS_PER_DAY if market.follows_clock else 0
        return cls(
            runs=market.follows_clock,
            closes=market.close is not None,
            closing_penalty=market.close.penalty if market.close else 0.0,
            drift=np.resize(market.drift_by_tick, (ticks, len(market.drift))),
            slot=table.slot_by_tick[:ticks].copy(),
            event=event[:ticks].copy(),
            covariance=market.covariance * table.volatility[..., None] * table.volatility[:, None],
            psi=np.ascontiguousarray((market.psi * table.hedge_cost)[:, venue]),
            eta=np.ascontiguousarray((market.eta * table.hedge_cost)[:, venue]),
            event_covariance=table.event_covariances.copy(),
        )


class PolicyClock(NamedTuple):
    """A policy's schedule, with a row for each tick from the open of the market it trades in."""

    runs: bool  # if not, the policy is the same all day, and no array has any rows
    A: Floats
    B: Floats
    hedging_impact: Floats
    near_A: Floats  # these two are the nearest quadratic's, if θ is curved
    near_B: Floats
    weights: Floats  # of the ridges and then the bowls of `Curves`
    slot: Ints
    psi: Floats  # (slots, venues), as the policy believes
    eta: Floats  # likewise

    @classmethod
    def of(cls, policy: Policy, market: Market, venues: Ints, terms: np.ndarray) -> "PolicyClock":
        """Flatten the schedule, for these of the policy's pairs (−1 if none) and curved `terms`."""
        believed, schedule, n = policy.market, policy.schedule, len(market.currencies)
        if not (schedule and market.follows_clock):
            rows, squares = np.zeros((0, n)), np.zeros((0, n, n))
            no_slots = np.zeros(0, np.intp)
            return cls(False, squares, rows, rows, squares, rows, rows, no_slots, rows, rows)
        # A policy that knows only a close keeps to the market's, and any other to the clock.
        late = (market.opens - believed.opens) * bool(believed.day or believed.events)
        ticks = (np.arange(TICKS_PER_DAY) + round(late / TICK_SECONDS)) % TICKS_PER_DAY
        # A schedule counts back from the day's end. A tick follows the policy of its own end, so
        # that the last one before a close or an event sees it coming.
        left = TICKS_PER_DAY - 1 - ticks
        A, B, curved = schedule.A[left], schedule.B[left], schedule.curved
        table = timetable(believed)

        def by_venue(costs: Floats) -> Floats:
            by_slot = (costs * table.hedge_cost)[:, venues]
            return np.ascontiguousarray(np.where(venues < 0, np.inf, by_slot))

        return cls(
            runs=True,
            A=curved.far_A[left] if curved else A,
            B=curved.far_B[left] if curved else B,
            hedging_impact=schedule.hedging_impact[left],
            near_A=A,
            near_B=B,
            weights=curved.weights[np.ix_(left, terms)] if curved else np.zeros((len(A), 0)),
            slot=table.slot_by_tick[ticks],
            psi=by_venue(believed.psi),
            eta=by_venue(believed.eta),
        )
