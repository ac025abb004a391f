"""A policy at one moment, in the three numbers that a dealer keeps in mind for each pair."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.curved_region import CurvedRegion
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.region import Band, Polytope


def rules_of_thumb(policy: Policy) -> pd.DataFrame:
    """Tabulate each pair and tier's spread, skew and hedging points, with nothing else held.

    A position in a pair is long its base currency and short its quote, in M of the reference.

        spread, lean    in bps at the smallest size, on a flat book; a lean is of its middle
        skew_per_m      the bps by which the middle of that quote falls for each M long, about flat
        hedge_above     the position beyond which some hedge starts, or NaN if none ever does
        hedge_below     the same on the short side. Both are 0 if some hedge never stops
        hedge_in        the pair in which the hedge of a long position starts
        has_flow        whether any client asks for the pair at this time of day
    """
    market, rows = policy.market, []
    table, day = timetable(market), policy.schedule
    flow = table.flow[table.slot_before_end(day.ticks_left) if day else 0]
    for pair in np.unique(market.stream_pair):
        legs, streams = market.legs[pair], np.flatnonzero(market.stream_pair == pair)
        markups = _smallest_markups(policy, np.outer([0, -1, 1], legs), streams)
        flat, short, long = -_leans(markups)
        band = band_along(policy, legs) or Band(0, 0, None, None)
        hedging = {
            "hedge_above": band.high if np.isfinite(band.high) else np.nan,
            "hedge_below": band.low if np.isfinite(band.low) else np.nan,
            "hedge_in": band.above.pair if band.above else "",
            "has_flow": bool(flow[pair] > 0),
        }
        for n, stream in enumerate(streams):
            names = {"pair": market.pairs[pair], "tier": market.tiers[market.stream_tier[stream]]}
            quote = {"spread": markups[0, n].sum(), "lean": flat[n] + 0.0}
            rows.append(names | quote | {"skew_per_m": (short[n] - long[n]) / 2} | hedging)
    return pd.DataFrame(rows)


def leans_along(policy: Policy, pair: str, positions: Floats) -> Floats:
    """Return the bps by which a pair's quote falls at positions in it, for its busiest tier."""
    market = policy.market
    own = market.stream_pair == (index := market.pair_index(pair))
    stream = np.array([(own * market.intensity.sum(axis=(1, 2))).argmax()])
    return _leans(_smallest_markups(policy, np.outer(positions, market.legs[index]), stream))[:, 0]


def _smallest_markups(policy: Policy, y: Floats, streams: Ints) -> Floats:
    """Return the markups of the smallest size, without position limits, which would stop some."""
    free, unskewed = policy.free_markups_at(y, streams), policy.unskewed_markups[streams, None]
    market = policy.market
    return rules.constrained(free, unskewed, market, streams)[..., market.sizes.argmin()]


def _leans(markups: Floats) -> Floats:
    return np.asarray(markups[..., BID] - markups[..., ASK]) / 2


def hedge_points(policy: Policy, axis: int, held: Floats) -> dict[str, Floats]:
    """Return, by pair, the positions in one currency below and above which that pair hedges.

    The other currencies stay as `held`. A point is NaN where the pair does not start or stop.
    """
    market, along = policy.market, np.eye(len(held))[axis]
    points = np.full((len(market.pairs), 2), np.nan)
    for pair in np.flatnonzero(market.has_venue):
        if band := band_along(policy, along, held * (1 - along), only=int(pair)):
            points[pair] = band.low, band.high
    below, above = np.where(np.abs(points) <= limits.INVENTORY.high, points, np.nan).T
    return {"hedge_below": below, "hedge_above": above}


def band_along(
    policy: Policy, legs: Floats, held: Floats | float = 0.0, only: int | None = None
) -> Band | None:
    """Slice the internalization region along the multiples of one position, on top of `held`.

    With `only`, the index of a pair that has a venue, no other pair's hedge counts.
    """
    region, whole = policy.no_hedging, policy.polytope
    row = 0 if only is None else whole.pairs.index(policy.market.pairs[only])
    rows = slice(None) if only is None else slice(row, row + 1)
    slope, held = whole.slope[rows], held + 0 * legs
    offset = whole.offset[rows] + slope @ held
    line = Polytope(whole.pairs[rows], slope @ legs[:, None], offset, whole.thresholds[rows])
    if isinstance(region, CurvedRegion):
        curved = CurvedRegion(line, lambda m: region.signals(held + m * legs)[..., rows])
        return curved.band(0, np.zeros(1))
    return line.band(0, np.zeros(1))
