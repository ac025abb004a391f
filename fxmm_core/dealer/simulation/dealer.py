"""A policy and its market, flattened into the plain arrays that the compiled engine reads."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.market import SIDE_SIGN, Market
from fxmm_core.dealer.policy.patch import Patch
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import QuadraticValue, curvature_along
from fxmm_core.dealer.simulation.clock import MarketClock, PolicyClock
from fxmm_core.dealer.simulation.tape import by_channel
from fxmm_core.support.errors import InputError

# The longest hedging step, as a share of the shortest time in which hedging can relax.
_STEP_SHARE = 0.2
_RIDGES_AT_ONCE = 4  # in a processor's vector; any left over would take as long as these


class Curves(NamedTuple):
    """What a `CurvedValue` adds to its quadratic. Terms of no weight only pad the ridges."""

    directions: Floats  # (currencies, ridges)
    ridges: Floats  # three rows: the centres, the squared widths and the weights
    by_ridge: Floats  # scratch space
    metric: Floats
    bowl_centre: Floats
    bowls: Floats  # rows of a squared width and a weight
    corner: Floats  # these three are the patch's
    step: float
    heights: Floats  # empty if there is no patch

    @classmethod
    def of(cls, policy: Policy) -> "Curves":
        value = policy.value
        none, table = np.zeros(0), np.zeros((0, 0))
        if isinstance(value, QuadraticValue):
            return cls(table, table, none, table, none, table, none, 1.0, table)
        terms, patch = value.basis_terms, value.patch or Patch(none, 1.0, table)
        on_ridges, on_bowls = terms.split(value.weights)
        used, used_bowls = (each > 0 for each in terms.split(1.0 * _used_terms(policy)))
        ridges = [each[used] for each in (terms.ridge_centres, terms.ridge_widths**2, on_ridges)]
        spare = -int(used.sum()) % _RIDGES_AT_ONCE
        weightless = np.tile([[0.0], [1.0], [0.0]], spare)
        directions = np.pad(terms.directions[used.nonzero()[0]], ((0, spare), (0, 0)))
        return cls(
            np.ascontiguousarray(directions.T),
            np.ascontiguousarray(np.hstack([ridges, weightless])),
            np.zeros(len(directions)),
            np.array(terms.metric, order="C"),
            terms.bowl_centre.copy(),
            np.column_stack([terms.bowl_widths**2, on_bowls])[used_bowls],
            patch.corner.copy(),
            float(patch.step),
            np.array(patch.heights, order="C"),
        )


class DeskArrays(NamedTuple):
    """A `DeskRule`, by the pairs and venues of the market that it trades in."""

    runs: bool
    by_pair: bool
    skew: Floats  # these three are by pair
    skew_from: Floats
    shares: Floats
    band: Floats  # these two are by venue
    clip: Floats
    lean: Floats  # one number, which the engine sets before each quote

    @classmethod
    def of(cls, policy: Policy, market: Market) -> "DeskArrays":
        if not (desk := policy.desk):
            none, table = np.zeros(0), np.zeros((0, 0))
            return cls(False, False, none, table, table, none, none, np.zeros(1))
        pairs = _places(market.pairs, policy.market.pairs)
        known, venue = pairs >= 0, market.has_venue
        return cls(
            True,
            desk.by_pair,
            desk.skew[pairs] * known,
            desk.skew_from[pairs] * known[:, None],
            desk.shares[pairs] * known[:, None],
            np.where(known, desk.band[pairs], np.inf)[venue],
            desk.clip[pairs][venue],
            np.zeros(1),
        )


class Dealer(NamedTuple):
    """A policy, flattened onto the market that it trades in.

    Currency indices are those of `Market.base`. Where the policy's belief may differ from the
    market that it trades in, the plain name is the belief and the `true_` name is the market's.
    """

    # Modes. They are booleans because numba is slow to pass an enum.
    curved: bool  # θ has `curves` as well as its quadratic
    linear_quotes: bool  # quotes follow `LinearQuotes`, and not equation (2)
    back_to_back: bool  # each client trade orders its own hedges
    hedges_by_order: bool  # hedging works orders, and does not follow the rates continuously
    adaptive_steps: bool  # a hedging step shortens as hedging speeds up
    # The value function, and what is by currency.
    A: Floats
    B: Floats
    curves: Curves
    market_clock: MarketClock  # the engine copies each tick's rows of these two into the rest
    policy_clock: PolicyClock
    hedging_impact: Floats  # k
    true_impact: Floats
    true_drift: Floats  # μ
    true_covariance: Floats  # Σ
    # By channel.
    pair: Ints
    sign: Floats  # +1 where the dealer buys the base currency, else −1
    bought: Ints
    sold: Ints
    size: Floats  # z
    markout: Floats  # ζ
    skew_shown: Floats
    unskewed: Floats  # the markup before any skew; NaN for a channel that is never quoted
    alpha: Floats
    beta: Floats
    # By pair with a hedge venue.
    venue_pair: Ints
    base: Ints
    quote: Ints
    threshold: Floats  # the signal |q| at which hedging starts; infinite where it never does
    psi: Floats
    eta: Floats
    true_psi: Floats
    true_eta: Floats
    phi: Floats
    true_phi: Floats
    stiffness: Floats  # e′(2A − diag(k))e: how far the signal falls for each M hedged
    step_seconds: float  # the longest hedging step
    # Read only in the modes `linear_quotes` and `back_to_back`, or for a desk's own rule.
    desk: DeskArrays
    skew_share: float
    routes: Floats  # (pairs, venues): the hedges that buy 1 M of a pair
    cover_days: float  # the time over which those, or a desk's clips, are worked
    # Desk rules. One that is not set has a value that never binds.
    min_spread: float
    max_skew: float
    min_markup: float
    min_clip: float
    has_limits: bool
    limit: Floats
    # For a strategy in Python: the addresses of `Callbacks`, and how long its hedges stand.
    markup_callback: int = 0
    hedges_callback: int = 0
    answer_seconds: float = 0.0

    @classmethod
    def following(cls, policy: Policy, market: Market) -> "Dealer":
        """Flatten `policy` to trade in `market`, which need not be the one that it believes in."""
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
        speed_varies = policy.schedule is not None or not believed.has_quadratic_costs
        orders = cover or policy.desk
        return cls(
            curved=quadratic is not value,
            linear_quotes=linear is not None,
            back_to_back=cover is not None,
            hedges_by_order=bool(rules.min_clip or orders),
            adaptive_steps=speed_varies and not orders,
            A=quadratic.A.copy(),
            B=quadratic.B.copy(),
            market_clock=MarketClock.of(market),
            policy_clock=PolicyClock.of(policy, market, venues, _used_terms(policy)),
            curves=Curves.of(policy),
            hedging_impact=policy.hedging_impact.copy(),
            true_impact=market.impact.copy(),
            true_drift=market.drift.copy(),
            true_covariance=market.covariance.copy(),
            pair=pair,
            sign=np.where(buys_base, 1.0, -1.0),
            bought=np.where(buys_base, market.base[pair], market.quote[pair]),
            sold=np.where(buys_base, market.quote[pair], market.base[pair]),
            size=np.tile(market.sizes, 2 * len(market.stream_pair)),
            markout=per_channel(believed.markout),
            skew_shown=believed.skew_shown[streams].repeat(2 * len(market.sizes)),
            unskewed=per_channel(policy.unskewed_markups),
            alpha=per_channel(believed.alpha),
            beta=per_channel(believed.beta),
            venue_pair=np.flatnonzero(venue),
            base=market.base[venue],
            quote=market.quote[venue],
            threshold=per_venue(policy.hedge_thresholds),
            psi=per_venue(policy.market_now.psi),
            eta=per_venue(policy.market_now.eta),
            true_psi=market.psi[venue],
            true_eta=market.eta[venue],
            phi=np.where(venues < 0, 1.0, believed.phi[venues]),
            true_phi=market.phi[venue],
            stiffness=np.maximum(curvature_along(market.legs[venue], slope), 0),
            step_seconds=step_seconds(policy),
            desk=DeskArrays.of(policy, market),
            skew_share=float(linear.skew_share) if linear else 0.0,
            routes=np.ascontiguousarray(cover.routes[:, venue]) if cover else np.zeros((0, 0)),
            cover_days=orders.seconds / SECONDS_PER_DAY if orders else 0.0,
            min_spread=rules.min_spread or 0.0,
            max_skew=np.inf if rules.max_skew is None else rules.max_skew,
            min_markup=0.0 if rules.never_through_mid else -np.inf,
            min_clip=rules.min_clip or 0.0,
            has_limits=believed.has_limits,
            limit=believed.position_limits.copy(),
        )


def _used_terms(policy: Policy) -> np.ndarray:
    """Say which of a curved value function's terms have any weight, at any time of day."""
    if isinstance(policy.value, QuadraticValue):
        return np.zeros(0, bool)
    curved = policy.schedule.curved if policy.schedule else None
    return np.asarray(curved.weights.any(axis=0) if curved else policy.value.weights != 0)


def _require_same_book(believed: Market, market: Market) -> None:
    def book(each: Market) -> object:
        return each.reference, each.currencies, each.sizes.tolist()

    if book(believed) != book(market):
        raise InputError(
            "A policy trades only in a market with its own currencies and sizes, in the same "
            "order. Make the other market with edit_market."
        )


def _places(names: Sequence[Hashable], known: Sequence[Hashable]) -> Ints:
    """Return each name's index among the known ones, or −1 if it is not there."""
    place = {name: n for n, name in enumerate(known)}
    return np.array([place.get(name, -1) for name in names], dtype=np.intp)


def step_seconds(policy: Policy) -> float:
    """Return the longest hedging step, a share of the shortest time in which hedging relaxes.

    With every venue trading at quadratic costs, dy/dt = Σ e·q(y) / 2η is linear in y but for a
    constant. The largest eigenvalue of that map is the fastest rate of relaxation.
    """
    if orders := policy.back_to_back or policy.desk:
        return _STEP_SHARE * orders.seconds
    if day := policy.schedule:  # steps shorten by themselves at times when hedging is faster
        usual = np.argsort(np.trace(day.A, axis1=1, axis2=2))[len(day.A) // 4]
        policy = policy.before_close(int(usual) if policy.market.hours_differ else len(day.A) - 1)
    market, venue = policy.market_now, policy.market.has_venue
    eta = (market if market.has_quadratic_costs else edit_market(market, phi=1)).eta
    relaxation = (market.legs[venue].T / (2 * eta[venue])) @ policy.polytope.slope
    fastest_per_day = float(np.abs(np.linalg.eigvals(relaxation)).max())
    # Orders hold their rate through a step, which is less accurate than a midpoint step.
    share = _STEP_SHARE / 2 if market.rules.min_clip else _STEP_SHARE
    return SECONDS_PER_DAY * share / max(fastest_per_day, 1.0)
