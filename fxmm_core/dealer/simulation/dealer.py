"""The plain arrays that the compiled engine reads and writes."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.market import SIDE_SIGN, Market
from fxmm_core.dealer.policy.patch import Patch
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import QuadraticValue, Value, curvature_along
from fxmm_core.dealer.simulation.tape import by_channel
from fxmm_core.support.errors import InputError

# The longest hedging step, as a share of the shortest time in which hedging can relax.
_STEP_SHARE = 0.2


class Curves(NamedTuple):
    """What a `CurvedValue` adds to its quadratic. Terms of no weight are left out."""

    directions: Floats
    ridge_ends: Ints  # by direction: where its rows of `ridges` end
    ridges: Floats  # rows of a centre, a squared width and a weight
    metric: Floats
    bowl_centre: Floats
    bowls: Floats  # rows of a squared width and a weight
    corner: Floats
    step: float
    heights: Floats  # of the patch; empty if there is none

    @classmethod
    def of(cls, value: Value) -> "Curves":
        none, table = np.zeros(0), np.zeros((0, 0))
        if isinstance(value, QuadraticValue):
            return cls(table, np.zeros(0, np.intp), table, table, none, table, none, 1.0, table)
        basis_terms, patch = value.basis_terms, value.patch or Patch(none, 1.0, table)
        on_ridges, on_bowls = basis_terms.split(value.weights)
        used = on_ridges != 0
        return cls(
            basis_terms.directions[used.any(axis=1)],
            used.sum(axis=1).cumsum()[used.any(axis=1)],
            np.stack([basis_terms.ridge_centres, basis_terms.ridge_widths**2, on_ridges], axis=-1)[
                used
            ],
            np.array(basis_terms.metric, order="C"),
            basis_terms.bowl_centre.copy(),
            np.column_stack([basis_terms.bowl_widths**2, on_bowls])[on_bowls != 0],
            patch.corner.copy(),
            float(patch.step),
            np.array(patch.heights, order="C"),
        )


class Day(NamedTuple):
    """What changes with the clock, with a row for each tick from the open. It may have no rows."""

    A: Floats
    B: Floats
    hedging_impact: Floats
    true_drift: Floats
    closing_penalty: float

    @classmethod
    def of(cls, policy: Policy, market: Market) -> "Day":
        """A tick follows the policy of its end, so that the last one sees the penalty."""
        n, day = len(market.currencies), policy.schedule
        A, B, impact = _zeros((0, n, n), (0, n), (0, n))
        if day and market.close:
            A, B, impact = (rows[-2::-1].copy() for rows in (day.A, day.B, day.hedging_impact))
        if not market.close:
            return cls(A, B, impact, np.zeros((0, n)), 0.0)
        return cls(A, B, impact, market.drift_by_tick.copy(), market.close.penalty)


class Dealer(NamedTuple):
    """A policy, flattened onto the market that it trades in.

    Currency indices are those of `Market.base`. Only the `true_` values are the market's own; the
    others are what the policy believes.
    """

    A: Floats
    B: Floats
    curved: bool
    curves: Curves
    day: Day  # the engine copies each tick's rows into the fields of the same names
    hedging_impact: Floats
    true_impact: Floats
    true_drift: Floats
    # By channel.
    pair: Ints
    sign: Floats  # of the trade in the base currency
    bought: Ints
    sold: Ints
    size: Floats
    adverse_move: Floats
    unskewed: Floats  # NaN for a channel that the policy never quotes
    alpha: Floats
    beta: Floats
    skew_share: float  # of linear quotes; negative for the model's
    # By pair with a hedge venue.
    base: Ints
    quote: Ints
    threshold: Floats
    psi: Floats
    eta: Floats
    true_psi: Floats
    true_eta: Floats
    phi: Floats
    true_phi: Floats
    stiffness: Floats  # how far the signal falls for each M hedged
    step_seconds: float
    adapts: bool  # whether a step must shorten as hedging speeds up
    # Back-to-back hedging.
    routes: Floats  # (pairs, venues): the hedges that buy 1 M of a pair
    cover_days: float  # zero if it is not used
    # Desk rules.
    min_spread: float
    max_skew: float
    min_markup: float
    min_clip: float
    has_limits: bool
    limit: Floats

    @classmethod
    def following(cls, policy: Policy, market: Market) -> "Dealer":
        believed, rules, cover = policy.market, policy.market.rules, policy.back_to_back
        _require_same_book(believed, market)
        venue = market.has_venue
        pair = market.stream_pair.repeat(2 * len(market.sizes))
        buys_base = np.broadcast_to(SIDE_SIGN[:, None] > 0, market.intensity.shape).ravel()
        streams = _places(market.stream_names, believed.stream_names)
        venues = _places(market.pairs, believed.pairs)[venue]

        def per_channel(values: Floats) -> Floats:
            return by_channel(np.where(streams[:, None] < 0, np.nan, values[streams]))

        def per_venue(values: Floats) -> Floats:
            return np.where(venues < 0, np.inf, values[venues])

        linear, value = policy.linear, policy.value
        quadratic = value if isinstance(value, QuadraticValue) else value.far
        slope = 2 * value.A - np.diag(policy.hedging_impact)
        return cls(
            A=quadratic.A.copy(),
            B=quadratic.B.copy(),
            day=Day.of(policy, market),
            curved=quadratic is not value,
            curves=Curves.of(value),
            hedging_impact=policy.hedging_impact.copy(),
            true_impact=market.impact.copy(),
            true_drift=market.drift.copy(),
            pair=pair,
            sign=np.where(buys_base, 1.0, -1.0),
            bought=np.where(buys_base, market.base[pair], market.quote[pair]),
            sold=np.where(buys_base, market.quote[pair], market.base[pair]),
            size=np.tile(market.sizes, 2 * len(market.stream_pair)),
            adverse_move=per_channel(believed.adverse_move[:, None] + 0 * believed.alpha),
            unskewed=per_channel(policy.unskewed_markups),
            alpha=per_channel(believed.alpha),
            beta=per_channel(believed.beta),
            skew_share=float(linear.skew_share) if linear else -1.0,
            base=market.base[venue],
            quote=market.quote[venue],
            threshold=per_venue(policy.hedge_thresholds),
            psi=per_venue(believed.psi),
            eta=per_venue(believed.eta),
            true_psi=market.psi[venue],
            true_eta=market.eta[venue],
            phi=np.where(venues < 0, 1.0, believed.phi[venues]),
            true_phi=market.phi[venue],
            stiffness=np.maximum(curvature_along(market.legs[venue], slope), 0),
            step_seconds=step_seconds(policy),
            adapts=not cover and (policy.schedule is not None or not believed.has_quadratic_costs),
            routes=np.ascontiguousarray(cover.routes[:, venue]) if cover else np.zeros((0, 0)),
            cover_days=cover.seconds / SECONDS_PER_DAY if cover else 0.0,
            min_spread=rules.min_spread or 0.0,
            max_skew=np.inf if rules.max_skew is None else rules.max_skew,
            min_markup=0.0 if rules.never_through_mid else -np.inf,
            min_clip=rules.min_clip or 0.0,
            has_limits=believed.has_limits,
            limit=believed.position_limits.copy(),
        )


def _require_same_book(believed: Market, market: Market) -> None:
    def book(each: Market) -> object:
        return each.reference, each.currencies, each.sizes.tolist()

    if book(believed) != book(market):
        raise InputError(
            "A policy trades only in a market with its own currencies and sizes, in the same "
            "order. Make the other market with edit_market."
        )


def _places(names: Sequence[Hashable], known: Sequence[Hashable]) -> Ints:
    """Where each name stands among the known ones, or −1."""
    place = {name: n for n, name in enumerate(known)}
    return np.array([place.get(name, -1) for name in names], dtype=np.intp)


def step_seconds(policy: Policy) -> float:
    """The longest hedging step."""
    if policy.back_to_back:
        return _STEP_SHARE * policy.back_to_back.seconds
    if policy.schedule:
        policy = policy.before_close(len(policy.schedule.A) - 1)
    market, venue = policy.market, policy.market.has_venue
    eta = (market if market.has_quadratic_costs else edit_market(market, phi=1)).eta
    relaxation = (market.legs[venue].T / (2 * eta[venue])) @ policy.polytope.slope
    fastest_per_day = float(np.abs(np.linalg.eigvals(relaxation)).max())
    # Orders hold their rate through a step, which is less accurate than a midpoint step.
    share = _STEP_SHARE / 2 if market.rules.min_clip else _STEP_SHARE
    return SECONDS_PER_DAY * share / max(fastest_per_day, 1.0)


def _zeros(*shapes: int | tuple[int, ...]) -> list[Floats]:
    return [np.zeros(shape) for shape in shapes]


class Ledger(NamedTuple):
    """The inventory, the open hedge orders, and running totals in bps·M, M and days."""

    inventory: Floats  # by currency, then a slot for the reference, which nothing reads
    order_left: Floats  # (venues, sides)
    order_rate: Floats  # likewise, in M a day
    requests: Floats  # by channel
    fills: Floats  # by channel
    fees: Floats  # by channel
    hedge_volume: Floats  # by venue
    hedge_cost: Floats  # by venue
    impact: Floats  # by currency
    first_moment: Floats  # ∫ y dt
    second_moment: Floats  # ∫ y y′ dt
    outside: Floats  # one total: the time outside the internalization region
    drift: Floats  # one total
    close_cost: Floats  # one total
    clock: Floats  # one count: the ticks since the day opened

    @classmethod
    def flat(cls, market: Market) -> "Ledger":
        n, channels = len(market.currencies), market.intensity.size
        venues = int(market.has_venue.sum())
        orders, flow = [(venues, 2)] * 2, [channels] * 3
        return cls(*_zeros(n + 1, *orders, *flow, venues, venues, n, n, (n, n), 1, 1, 1, 1))


class Journal(NamedTuple):
    """What happened in one call of the engine, for statistics to be taken afterwards."""

    inventory: Floats  # (ticks, currencies), as each tick opens
    earned: Floats  # by tick: fees, less hedge costs, plus impact and drift
    first_inside: Floats  # by tick: the first time in it inside the region, or infinity
    quoted: Floats  # by request: the markup shown, or NaN where there was no quote
    dealt: Floats  # by request: the markup at which the client dealt, or NaN
    hedges: Floats  # a row of `HEDGE_COLUMNS` for each step's trade. No rows asks for none

    @classmethod
    def blank(cls, ticks: int, currencies: int, requests: int, hedges: int) -> "Journal":
        rows = (hedges, len(HEDGE_COLUMNS))
        return cls(*_zeros((ticks, currencies), ticks, ticks, requests, requests, rows))


HEDGE_COLUMNS = ("time", "seconds", "venue", "rate", "amount")


class Scratch(NamedTuple):
    """The engine's working space."""

    gradient: Floats  # these four are shaped like `Ledger.inventory`
    pull: Floats
    middle: Floats
    trial: Floats
    rates: Floats  # by venue
    trades: Floats  # one step's hedges: rows of a venue, a rate and an amount

    @classmethod
    def of(cls, dealer: Dealer) -> "Scratch":
        slots, venues = len(dealer.limit), len(dealer.psi)
        return cls(*_zeros(*[slots] * 4, venues, (2 * venues, 3)))
