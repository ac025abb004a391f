"""The baselines: simple policies that desks use, to compare with the model's.

They are not from the paper. Each has a few *dials*, which `studies.tuning` sets by simulation. A
dial multiplies a natural scale that comes from the market, so that one dial serves every pair:

    margin  the hedging spread ψ, as a cost that quotes pass on to clients
    size    the extra cost of a larger trade
    skew    the skew 2Ay of each currency solved alone
    band    ψ as the hedging rule sees it, and so the position at which hedging starts
    speed   the speed of hedging
    gamma   the risk aversion γ

Each knows the markouts, and adds a tier's to the cost of its trades. Only "No crosses" follows the
clock. The others keep one setting, tuned over whole days, and pay each hour's costs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.edit import edit_market, without_pairs
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.baseline_rules import BackToBack, LinearQuotes
from fxmm_core.dealer.policy.clients import best_markup
from fxmm_core.dealer.policy.impact import safe_impact
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import QuadraticValue, curvature_along
from fxmm_core.dealer.solvers import riccati_policy
from fxmm_core.dealer.solvers.riccati import solve_each_alone
from fxmm_core.dealer.solvers.typical_time import at_typical_time

NAMES = {
    "fixed_spread": "Fixed spread",
    "linear_skew": "Linear skew",
    "back_to_back": "Back to back",
    "pairs_alone": "Each pair alone",
    "no_crosses": "No crosses",
}


@dataclass(frozen=True)
class Baseline:
    key: str
    build: Callable[..., Policy]  # from the dials, by name
    start: dict[str, float]  # where the search for them starts


class Baselines:
    """The builder of one market's baselines, which follow its desk rules as the model does."""

    def __init__(self, market: Market) -> None:
        self._market = market

    def available(self) -> tuple[list[Baseline], list[str]]:
        """Return the baselines that this market allows, and the reasons for any left out."""
        market, reasons = self._market, []
        spread, hedging = {"margin": 0.5, "size": 1.0}, {"band": 1.0, "speed": 1.0}
        baselines = [
            Baseline("fixed_spread", self._linear, spread | hedging),
            Baseline("linear_skew", self._linear, spread | hedging | {"skew": 0.5}),
        ]
        if self._routes is not None:
            dials = spread | {"margin": 1, "speed": 1}
            baselines.append(Baseline("back_to_back", self._back_to_back, dials))
        else:
            reasons.append(
                "The baseline “Back to back” is not run, since some pair has no chain of hedge "
                "venues."
            )
        if len(market.currencies) > 1:
            baselines.append(Baseline("pairs_alone", self._pairs_alone, {"gamma": 1.0} | hedging))
        if market.is_cross.any():
            if market.cut_off_currencies(~market.is_cross & market.has_flow):
                reasons.append(
                    "The baseline “No crosses”, which ignores cross pairs, is not run, since "
                    "some currency has clients only in a cross."
                )
            else:
                baselines.append(Baseline("no_crosses", self._no_crosses, {"gamma": 1.0}))
        return baselines, reasons

    def _linear(
        self, margin: float, size: float, band: float, speed: float, skew: float = 0.0
    ) -> Policy:
        """Quote a fixed spread with a linear skew, and hedge each currency beyond a threshold."""
        market, value = self._market, self._value_alone
        markups = self._markups(margin, size * value.size_cost(market.stream_legs, market.sizes))
        believed = self._own_venues(market, band, speed)
        return Policy(believed, value, 0 * value.B, linear=LinearQuotes(markups, skew))

    def _back_to_back(self, margin: float, size: float, speed: float) -> Policy:
        """Quote a fixed spread, and hedge every trade in full.

        Hedging z M over t days costs η·z²/t for speed and ½·1e-4·γ·e′Σe·z²·t for risk, roughly. The
        natural time t is the one at which these are equal over all the client flow.
        """
        market, routes = self._market, self._routes
        assert routes is not None
        # Treating the cost as quadratic is enough to set the scale of the dials.
        quadratic = edit_market(market, phi=1).eta
        eta = (np.abs(routes) @ np.where(market.has_venue, quadratic, 0))[market.stream_pair]
        risk = market.risk_charge * curvature_along(market.stream_legs, market.covariance)
        weights = market.intensity.sum(axis=1) @ market.sizes**2
        days = min(np.sqrt(weights @ eta / max(weights @ risk, 1e-300)), 1.0) / speed
        days = max(days, 1 / SECONDS_PER_DAY)
        markups = self._markups(margin, size * np.outer(eta / days, market.sizes))
        closed = np.full_like(market.psi, np.inf)
        return Policy(
            replace(market, psi=closed, eta=closed),
            self._value_alone,
            0 * market.impact,
            linear=LinearQuotes(markups, 0.0),
            back_to_back=BackToBack(routes, float(days * SECONDS_PER_DAY)),
        )

    def _pairs_alone(self, gamma: float, band: float, speed: float) -> Policy:
        """Run the model on each currency alone, blind to correlations."""
        believed = self._own_venues(self._with_gamma(gamma), band, speed)
        value = solve_each_alone(believed)
        return Policy(believed, value, safe_impact(believed, value.A)[0])

    def _no_crosses(self, gamma: float = 1.0) -> Policy:
        return riccati_policy(without_pairs(self._with_gamma(gamma), self._market.is_cross))

    def _with_gamma(self, multiple: float) -> Market:
        allowed = limits.RISK_AVERSION
        gamma = min(max(multiple * self._market.risk_aversion, allowed.low), allowed.high)
        return replace(self._market, risk_aversion=gamma)

    def _markups(self, margin: float, size_cost: Floats) -> Floats:
        """Return the best markups (streams, sizes), in bps, at a cost that ignores inventory."""
        market = self._market
        cost = margin * self._unit_cost[market.stream_pair, None] + market.markout
        return best_markup(market.alpha, market.beta, cost + size_cost)

    def _own_venues(self, market: Market, band: float, speed: float) -> Market:
        """Close the venues of crosses that no currency needs, and scale the others' ψ and η."""
        used = needed_venues(market)
        return replace(
            market,
            psi=np.where(used, band * self._unit_cost, np.inf),
            eta=np.where(used, market.eta / speed, np.inf),
        )

    @cached_property
    def _value_alone(self) -> QuadraticValue:
        """θ(y) = −y′Ay with each currency solved alone, and no view on flow or drift."""
        alone = solve_each_alone(self._market)
        return QuadraticValue(alone.A, 0 * alone.B)

    @cached_property
    def _unit_cost(self) -> Floats:
        """The bps to hedge each pair, or where that is zero, the skew after the smallest trade."""
        market = self._market
        fallback = 2 * market.sizes.min() * curvature_along(market.legs, self._value_alone.A)
        cost = np.where(market.has_venue, market.psi, 0)
        if self._routes is not None:
            cost = np.abs(self._routes) @ cost
        return np.where(cost > 0, cost, fallback)

    @cached_property
    def _routes(self) -> Floats | None:
        """The hedges that buy 1 M of each pair, a row for each; None if some pair has no route.

        A pair is hedged in its own venue, or else along the chain of venues with the least total ψ.
        """
        market = self._market
        if market.cut_off_currencies(market.has_venue):
            return None
        nodes, venues = len(market.currencies) + 1, np.flatnonzero(market.has_venue)
        ends = market.base[venues], market.quote[venues]
        lengths, venue_at = np.zeros((nodes, nodes)), np.zeros((nodes, nodes), int)
        lengths[ends] = market.psi[venues] + 1e-6  # a zero would be no link
        venue_at[ends] = venue_at[ends[::-1]] = venues
        _, before = shortest_path(lengths, directed=False, return_predecessors=True)
        routes = np.diag(market.has_venue.astype(float))
        for pair in np.flatnonzero(~market.has_venue):
            node, source = market.base[pair], market.quote[pair]
            while node != source:
                venue = venue_at[node, before[source, node]]
                routes[pair, venue] = 1 if market.base[venue] == node else -1
                node = before[source, node]
        return routes


def needed_venues(market: Market) -> np.ndarray:
    """Say which pairs a simple rule hedges in: a cross only for a currency with no other venue."""
    direct = market.has_venue & ~market.is_cross
    stranded = ~market.legs[direct].any(axis=0)
    return np.asarray(direct | (market.has_venue & market.legs[:, stranded].any(axis=1)))


def describe_policy(policy: Policy, market: Market) -> dict[str, Any]:
    """Describe a policy in a desk's units. Spreads are of each first tier's smallest size.

    An informed tier's is of its first pair. A policy that follows a day is taken at a typical time.
    """
    believed, n = policy.market, len(market.currencies)
    described: dict[str, Any] = {}
    if policy.schedule and market.hours_differ:
        policy = at_typical_time(policy)
        described["time"] = policy.time
    if policy.linear:
        spreads = 2 * policy.linear.flat_markups[:, market.sizes.argmin()]
        described["spread_bps"] = {}
        for stream, (pair, tier) in enumerate(market.stream_names):
            spread = float(spreads[stream])
            described["spread_bps"].setdefault(pair, spread)
            if market.markout[stream].any():
                described.setdefault("informed_spread_bps", {}).setdefault(tier, spread)
        if policy.linear.skew_share:
            slopes = 2 * policy.linear.skew_share * np.diag(policy.value.A)
            described["skew_bps_per_m"] = dict(zip(market.currencies, slopes.tolist(), strict=True))
    else:
        described["gamma"] = believed.risk_aversion
    if policy.back_to_back:
        return described | {"hedge_seconds": policy.back_to_back.seconds}
    bands = (policy.no_hedging.band(axis, np.zeros(n)) for axis in range(n))
    described["threshold_m"] = {
        code: (band.high - band.low) / 2
        for code, band in zip(market.currencies, bands, strict=True)
        if band and band.above and band.below
    }
    return described
