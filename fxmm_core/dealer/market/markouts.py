"""Informed clients: edits to their markouts, and a check that the volatility has room for them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.support.errors import listed


def tier_markout(market: Market, tier: str) -> float:
    """Return a tier's markout in bps, averaged over its pairs and sizes by requested volume."""
    own = market.stream_tier == market.tier_index(tier)
    markouts = market.markout[own]
    if not np.ptp(markouts):
        return float(markouts[0, 0])
    return float(np.average(markouts, weights=market.intensity[own].sum(1) * market.sizes + 1e-12))


def markouts_set(market: Market, by_tier: Mapping[str, float]) -> Floats:
    """Return the markouts with these as their tiers' averages. Any that vary keep their shape."""
    markouts = market.markout.copy()
    for tier, value in by_tier.items():
        own = market.stream_tier == market.tier_index(tier)
        wanted = limits.MARKOUT.check(value, f"Markout of {tier}")
        scale = wanted / (tier_markout(market, tier) or 1)
        scaled = np.minimum(markouts[own] * scale, limits.MARKOUT.high)
        markouts[own] = scaled if np.ptp(markouts[own]) else wanted
    return markouts


def turned_informed(market: Market, by_tier: Mapping[str, float]) -> Market:
    """Add bps to some tiers' markouts, and the variance of those moves to the volatility."""
    added = np.array([by_tier.get(tier, 0.0) for tier in market.tiers])[market.stream_tier]
    if not added.any():
        return market
    informed = replace(market, markout=market.markout + added[:, None])
    total = market.shock_covariance + informed.informed_covariance
    volatility = np.sqrt(np.maximum(np.diag(total), 0))
    scale = np.outer(volatility, volatility)
    correlation = np.divide(
        (total + total.T) / 2, scale, market.correlation.copy(), where=scale > 0
    )
    np.fill_diagonal(correlation, 1)
    return replace(informed, volatility=volatility, correlation=correlation.clip(-1, 1))


def markout_warnings(market: Market) -> tuple[str, ...]:
    """Warn if informed moves alone exceed the volatility, of which they are meant to be part."""
    if not market.markout.any():
        return ()
    table, slots = timetable(market), market.day.slots if market.day else 0
    for slot in (None, *range(slots)):
        steady = market if slot is None else table.market_in(slot)
        values, vectors = np.linalg.eigh(steady.shock_covariance)
        if values[0] < -1e-5 * market.informed_covariance.max():
            mix = np.abs(vectors[:, 0])
            codes = [code for code, part in zip(market.currencies, mix, strict=True) if part > 0.4]
            when = "" if slot is None else f" at {clock_text(86_400 * slot // slots)}"
            return (
                f"The moves after informed requests alone exceed the volatility of "
                f"{listed(codes or market.currencies)}{when}, which should include them. So risk "
                "is understated. Lower the markouts, or raise the volatility.",
            )
    return ()
