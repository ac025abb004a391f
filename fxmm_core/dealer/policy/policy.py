"""A policy: a value function and the market it believes in, from which all decisions follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from warnings import warn

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import BPS, TICK_SECONDS, TICKS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text, parse_clock, ticks_between
from fxmm_core.dealer.market.market import ASK, BID, SIDE_SIGN, Market
from fxmm_core.dealer.market.rules import Rules
from fxmm_core.dealer.market.spots import date_text, date_warnings
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.answers import Answers
from fxmm_core.dealer.policy.baseline_rules import BackToBack, DeskRule, LinearQuotes
from fxmm_core.dealer.policy.clients import best_markup
from fxmm_core.dealer.policy.curved_region import CurvedRegion
from fxmm_core.dealer.policy.hedging import best_speed
from fxmm_core.dealer.policy.prices import by_side, ladder_warnings, price, quote_labels
from fxmm_core.dealer.policy.region import Polytope
from fxmm_core.dealer.policy.schedule import IntradaySchedule
from fxmm_core.dealer.policy.strategy import Request
from fxmm_core.dealer.policy.value import QuadraticValue, Value
from fxmm_core.support.errors import InputError, shown

Inventory = Mapping[str, float] | None


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """How to quote and hedge at any inventory. Get one from `solve`.

    An inventory maps currencies to positions, in M of the reference currency.
    """

    market: Market
    value: Value
    hedging_impact: Floats  # the `k` of the hedging rule; see `safe_impact`
    warnings: tuple[str, ...] = ()
    method: str = "riccati"
    details: Mapping[str, float] = field(default_factory=dict)  # what the solver measured
    schedule: IntradaySchedule | None = None
    linear: LinearQuotes | None = None
    back_to_back: BackToBack | None = None
    desk: DeskRule | None = None

    @property
    def A(self) -> pd.DataFrame:
        """The quadratic term of the value function θ(y) = −y′Ay − y′B, in bps per M.

        For a refined or an exact policy, it is that of the nearest quadratic.
        """
        names = list(self.market.currencies)
        return pd.DataFrame(self.value.A, index=names, columns=names)

    @property
    def B(self) -> pd.Series:
        """The linear term of the value function, in bps."""
        return pd.Series(self.value.B, index=list(self.market.currencies), name="B")

    def at(self, time: str) -> "Policy":
        """Return the policy at a time of day, such as "16:55", in a market that has a clock."""
        if not self.schedule:
            raise InputError(
                "This policy is the same all day. Give its market a close, a [day] or events first."
            )
        return self.before_close(ticks_between(parse_clock(time), self.market.opens))

    def before_close(self, ticks: int) -> "Policy":
        """Return the policy with so many ticks left to the close, or with none, to midnight."""
        assert self.schedule
        day = replace(self.schedule, ticks_left=ticks)
        value = day.value(ticks)
        return replace(self, value=value, hedging_impact=day.hedging_impact[ticks], schedule=day)

    @property
    def time(self) -> str | None:
        """The time of day of this policy. It is None just after a close, or with no clock."""
        day, market = self.schedule, self.market
        if not day or (market.close and day.ticks_left == TICKS_PER_DAY):
            return None
        return clock_text(market.opens - round(day.ticks_left * TICK_SECONDS))

    @cached_property
    def market_now(self) -> Market:
        """The market with the flow, volatility and hedging costs of this policy's time of day."""
        if not (self.schedule and self.market.day):
            return self.market
        table = timetable(self.market)
        return table.market_in(table.slot_before_end(self.schedule.ticks_left))

    def held_still(self) -> "Policy":
        """Return this moment's policy, in a market that stays for ever as it is at this moment."""
        return replace(self, market=self.market_now.averaged(), schedule=None)

    def quotes(self, inventory: Inventory = None) -> pd.DataFrame:
        """Return markups in bps by pair, tier and size, with prices if the market has spots.

        A side that would break a position limit is not quoted, and is NaN. The table's `attrs`
        hold the `spots_date`, and `warnings` of old spots or of a price that is not above zero.
        Such a price also gives a `UserWarning`.
        """
        market = self.market
        markups = self.markups_at(market.inventory_vector(inventory))
        table = quote_labels(market).assign(**by_side("{}_markup", markups))
        if np.isfinite(market.spots).any():
            prices = price(market.spots[market.stream_pair], markups)
            table = table.assign(**by_side("{}", prices))
        if (impossible := ladder_warnings(market, markups)) and "bid" in table:
            warn(impossible[0], stacklevel=2)
        warnings = [*impossible, *date_warnings(market)]
        table = table.set_index(["pair", "tier", "size"])
        table.attrs = {"spots_date": date_text(market.spots_date), "warnings": warnings}
        return table

    def hedge_rates(self, inventory: Inventory = None) -> pd.Series:
        """Return M a day by pair. Positive buys the base currency; a pair with no venue has 0."""
        rates = self.hedge_rates_at(self.market.inventory_vector(inventory))
        return pd.Series(rates, index=pd.Index(self.market.pairs, name="pair"), name="hedge_rate")

    def markup(self, time: float, positions: Mapping[str, float], request: Request) -> float | None:
        """Answer as a `Strategy` does: the markup in bps, or None past a position limit."""
        return self._answers.markup(time, positions, request)

    def hedges(self, time: float, positions: Mapping[str, float]) -> dict[str, float]:
        """Answer as a `Strategy` does: the M to buy over the next 10 seconds, by pair."""
        return self._answers.hedges(time, positions)

    @cached_property
    def _answers(self) -> Answers:
        return Answers(self)

    def region(
        self, x: str, y: str, held: Inventory = None, *, within: float = 1e4
    ) -> pd.DataFrame:
        """Return the corners of the no-hedge region in two currencies' plane, anticlockwise.

        `pair` and `side` name the hedge that starts beyond the edge to the next corner. They are
        empty where the region goes on past ±`within` M. Other currencies stay as in `held`.
        A refined or an exact policy's edges are curves, given as many short ones.
        """
        market = self.market
        axes = market.currency_index(x), market.currency_index(y)
        if axes[0] == axes[1]:
            raise InputError(f"The region needs two different currencies, not {x} twice.")
        within = limits.SIZE.check(within, "within")
        polygon = self.no_hedging.polygon(axes, market.inventory_vector(held), within)
        return polygon.table([market.currencies[axis] for axis in axes])

    def markups_at(self, y: Floats, streams: Ints | slice = slice(None)) -> Floats:
        """Return markups in bps at inventories (…, currencies): (…, streams, sides, sizes).

        They obey the desk rules, and are NaN where a trade would break a position limit.
        """
        market = self.market
        free = self.free_markups_at(y, streams)
        markups = rules.constrained(free, self.unskewed_markups[streams, None], market, streams)
        if not market.has_limits:
            return markups
        room = rules.room(market, y, market.stream_pair[streams])
        return np.where(market.sizes <= room[..., None] + rules.AT_LIMIT, markups, np.nan)

    def free_markups_at(self, y: Floats, streams: Ints | slice = slice(None)) -> Floats:
        """Return the markups before desk rules: equation (2), unless quotes are `linear`.

            p = (θ(y) − θ(y + z·e)) / z        δ = best_markup(α, β, p)

        For an informed tier, p also holds the markout that follows its request.
        """
        market, value = self.market, self.value
        alpha, beta, flat_cost = self._by_channel
        if not isinstance(value, QuadraticValue):
            pairs, place = np.unique(market.stream_pair[streams], return_inverse=True)
            costs = value.costs(y, market.legs[pairs], market.sizes)[..., place, :, :]
            costs += market.markout[streams, None]
            return best_markup(alpha[streams], beta[streams], costs)
        inventory_cost = value.inventory_cost(y, market.stream_legs[streams])
        if self.linear:
            skew = self.linear.skew_share * inventory_cost
            if self.desk:
                leans = self.desk.leans(y)[..., market.stream_pair[streams], None, None]
                skew = skew + leans * SIDE_SIGN[:, None]
            return self.unskewed_markups[streams, None] + skew
        return best_markup(alpha[streams], beta[streams], inventory_cost + flat_cost[streams])

    @cached_property
    def _by_channel(self) -> tuple[Floats, ...]:
        """α, β and the flat cost, repeated for both sides because broadcasting is slower."""
        parts = self.market.alpha, self.market.beta, self.flat_cost
        return tuple(np.stack([part, part], axis=1) for part in parts)

    @cached_property
    def flat_cost(self) -> Floats:
        """The part of p that no inventory changes, z·e′Ae + markout: (streams, sizes)."""
        market = self.market
        return self.value.size_cost(market.stream_legs, market.sizes) + market.markout

    @cached_property
    def unskewed_markups(self) -> Floats:
        """The markup on either side before any skew, shaped (streams, sizes)."""
        if self.linear:
            return self.linear.flat_markups
        return best_markup(self.market.alpha, self.market.beta, self.flat_cost)

    def hedge_rates_at(self, y: Floats) -> Floats:
        """Return the hedge rates of equation (3) at inventories (…, currencies): (…, pairs).

            ξ = sign(q)·((|q| − ψ) / ((1 + φ)·η))^(1/φ)        in M a day

        A rate is zero until the signal q passes its threshold, and at a position limit.
        """
        market, signal = self.market_now, self.hedge_signals(y)
        starts = np.abs(signal) > self.hedge_thresholds
        if market.has_limits:
            room = rules.room(market, y)
            starts &= np.where(signal > 0, room[..., BID], room[..., ASK]) > rules.AT_LIMIT
        excess = np.where(starts, signal - np.copysign(market.psi, signal), 0.0)
        if market.has_quadratic_costs:  # the same, without the powers
            return excess / (2 * market.eta)
        return np.sign(excess) * best_speed(np.abs(excess), market.eta, market.phi)

    def hedge_signals(self, y: Floats) -> Floats:
        """Return q, the bps that buying each pair would gain before costs, shaped (…, pairs).

            q = e·(g + k∘y∘(1 + 1e-4·g))        with g = ∇θ(y)

        It is the argument of ℋ′ in equation (3). A quadratic θ has g = −(2Ay + B), where the
        paper's formula for the approximate rates prints Ay + B.
        """
        gradient = self.value.gradient(y)
        return (gradient + self.hedging_impact * y * (1 + BPS * gradient)) @ self.market.legs.T

    def uninformed(self) -> "Policy":
        """Return the policy that values a position as this one does, but charges no markout."""
        return self._without_markouts if self.market.markout.any() else self

    @cached_property
    def _without_markouts(self) -> "Policy":
        return replace(self, market=replace(self.market, markout=0 * self.market.markout))

    def without_rules(self) -> "Policy":
        return replace(self, market=replace(self.market, rules=Rules()))

    @cached_property
    def hedge_thresholds(self) -> Floats:
        """The signal |q| at which each pair starts hedging: ψ, or more with a minimum clip."""
        thresholds = self.market_now.psi.copy()
        thresholds[self.market.has_venue] = self.polytope.thresholds
        return thresholds

    @cached_property
    def no_hedging(self) -> Polytope | CurvedRegion:
        """The pure-internalization region."""
        if isinstance(self.value, QuadraticValue):
            return self.polytope
        return CurvedRegion(self.polytope, self._venue_signals)

    def _venue_signals(self, y: Floats) -> Floats:
        return self.hedge_signals(y)[..., self.market.has_venue]

    @cached_property
    def polytope(self) -> Polytope:
        """The internalization region of the quadratic with this policy's A and B.

        Without the tiny term 1e-4·k∘y∘2Ay, the signal is linear in y:

            q = e·((diag(k∘(1 − 1e-4·B)) − 2A)·y − B)
        """
        market, value = self.market_now, self.value
        venues = np.flatnonzero(market.has_venue)
        legs = market.legs[venues]
        slope = np.diag(self.hedging_impact * (1 - BPS * value.B)) - 2 * value.A
        slope[np.abs(slope) < 1e-12 * np.abs(value.A).max()] = (
            0  # scaled impact cancels to rounding
        )
        pairs = tuple(market.pairs[p] for p in venues)
        signals = legs @ slope
        # No hedge starts until a whole clip would be needed to bring its signal back to ψ.
        per_clip = (market.rules.min_clip or 0) * np.maximum(-(signals * legs).sum(axis=1), 0)
        return Polytope(pairs, signals, -legs @ value.B, market.psi[venues] + per_clip)

    def __repr__(self) -> str:
        return "\n".join(
            [f"<Policy for {self.market!r}>", *(f"Warning: {w}" for w in self.warnings)]
        )


def require_policy(policy: object, caller: str) -> None:
    if not isinstance(policy, Policy):
        raise InputError(f"{caller} needs a Policy, not {shown(policy)}. Call solve first.")
