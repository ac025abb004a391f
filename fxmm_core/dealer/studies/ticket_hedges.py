"""The hedging on a ticket: the orders to deal, the policy's own hedges, or the room left."""

from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MINUTES_PER_DAY, MONEY_PER_BPS_M, SECONDS_PER_DAY, Floats
from fxmm_core.dealer.analysis.hedge_path import amounts_to_region
from fxmm_core.dealer.analysis.orders import HedgePlan, book_risk, fewest_orders, role_of
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.spots import CROSSED, GIVEN, Spots
from fxmm_core.dealer.policy.hedging import cost_per_m
from fxmm_core.dealer.policy.policy import Policy

REAL_SPOTS = (GIVEN, CROSSED)
_NO_EDGE = (
    "The model's hedging of this book comes to no end, so there is no order. The usual cause is "
    "drift or one-way flow that outweighs the risk. Raise γ, or set a position limit."
)


def hedging(
    policy: Policy, y: Floats, spots: Spots
) -> tuple[dict[str, pd.DataFrame], dict[str, Any], list[str]]:
    """Return the tables, the facts and the warnings of a ticket that concern hedging."""
    market, rates = policy.market_now, policy.hedge_rates_at(y)
    amounts = amounts_to_region(policy, y)
    has_edge = bool(np.isfinite(amounts).all())
    units, unit_values = _order_units(market, spots)
    plan = whole = HedgePlan.of(policy, y, np.nan_to_num(amounts))
    if whole.amounts.any():
        plan = fewest_orders(policy, y, whole, unit_values)
    later = np.where(rates == 0, whole.amounts, 0)
    tables = {
        "orders": _orders(market, y, plan, units, unit_values),
        "hedges": _hedges(market, y, rates, amounts),
        "later_hedges": _by_size(market, y, later).assign(amount=np.abs(later)[_largest(later)]),
        "room": _room(policy, y, is_inside=not rates.any()),
    }
    order = _summary(policy, plan) | {
        "gives_up": MONEY_PER_BPS_M * max(whole.benefit - plan.benefit, 0),
        "ends_inside": not policy.hedge_rates_at(plan.after).any(),
    }
    facts = {
        "inside_region": not rates.any(),
        "order": order if has_edge else None,
        "whole_hedge": _summary(policy, whole) if has_edge else None,
    }
    return tables, facts, [] if has_edge else [_NO_EDGE]


def _summary(policy: Policy, plan: HedgePlan) -> dict[str, Any]:
    return {
        "seconds": SECONDS_PER_DAY * plan.days,
        "expected_cost": MONEY_PER_BPS_M * plan.cost,
        "risk_after": book_risk(policy.market_now, plan.after),
        "benefit": MONEY_PER_BPS_M * plan.benefit,
    }


def _order_units(market: Market, spots: Spots) -> tuple[np.ndarray, Floats]:
    """Return each pair's unit and its worth: its base currency, if real spots value that."""
    codes = np.array([*market.currencies, market.reference])
    is_valued, real = codes == market.reference, np.isin(spots.sources, REAL_SPOTS)
    for _ in codes:
        linked = real & (is_valued[market.base] | is_valued[market.quote])
        is_valued[market.base[linked]] = is_valued[market.quote[linked]] = True
    units = np.where(is_valued[market.base], market.base, len(codes) - 1)
    return codes[units], spots.values[units]


def _largest(amounts: Floats) -> np.ndarray:
    """Return the pairs that have an amount, largest first."""
    return np.argsort(-np.abs(amounts), kind="stable")[: np.count_nonzero(amounts)]


def _by_size(market: Market, y: Floats, amounts: Floats) -> pd.DataFrame:
    """List trades, largest first. `side` is what is done to the pair's base currency."""
    pairs = _largest(amounts)
    trades = np.sign(amounts[pairs, None]) * market.legs[pairs]
    return pd.DataFrame(
        {
            "pair": np.array(market.pairs)[pairs],
            "side": np.where(amounts[pairs] > 0, "buy", "sell"),
            "role": [role_of(trade, y, market.covariance) for trade in trades],
        }
    )


def _hedges(market: Market, y: Floats, rates: Floats, amounts: Floats) -> pd.DataFrame:
    pairs, table = _largest(rates), _by_size(market, y, rates)
    speeds = np.abs(rates[pairs])
    costs = cost_per_m(speeds, market.psi[pairs], market.eta[pairs], market.phi[pairs])
    table.insert(2, "m_per_minute", speeds / MINUTES_PER_DAY)
    table.insert(3, "cost", costs)
    return table.assign(amount=np.sign(rates[pairs]) * amounts[pairs])


def _orders(
    market: Market, y: Floats, plan: HedgePlan, units: np.ndarray, unit_values: Floats
) -> pd.DataFrame:
    pairs = _largest(plan.amounts)
    worth = np.abs(plan.amounts[pairs])
    return _by_size(market, y, plan.amounts).assign(
        amount=(worth / unit_values[pairs]).round(9),
        unit=units[pairs],
        worth=worth.round(9),
        dealing_cost=MONEY_PER_BPS_M * plan.dealing_costs[pairs],
        impact_cost=MONEY_PER_BPS_M * plan.impact_costs[pairs] + 0.0,
    )


def _room(policy: Policy, y: Floats, *, is_inside: bool) -> pd.DataFrame:
    """Tabulate how much longer and shorter each currency may get before some hedge starts."""
    rows = []
    for axis, code in enumerate(policy.market.currencies if is_inside else ()):
        band = policy.no_hedging.band(axis, y)
        if band and band.low - 1e-3 <= y[axis] <= band.high + 1e-3:  # else only a limit stops it
            rows.append((code, max(band.high - y[axis], 0), max(y[axis] - band.low, 0)))
    return pd.DataFrame(rows, columns=["currency", "longer", "shorter"]).replace(np.inf, np.nan)
