"""A policy at one moment, in the three numbers that a dealer keeps in mind for each pair."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.curved_region import CurvedRegion
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.region import Band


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
    market, rung, rows = policy.market, policy.market.sizes.argmin(), []
    table, day = timetable(market), policy.schedule
    flow = table.flow[table.slot_before_end(day.ticks_left) if day else 0]
    for pair in np.unique(market.stream_pair):
        legs, streams = market.legs[pair], np.flatnonzero(market.stream_pair == pair)
        # A position limit is left out: it would stop a quote, and not move it.
        free = policy.free_markups_at(np.outer([0, -1, 1], legs), streams)
        unskewed = policy.unskewed_markups[streams, None]
        markups = rules.constrained(free, unskewed, market, streams)[..., rung]
        flat, short, long = (markups[..., ASK] - markups[..., BID]) / 2
        band = _band_along(policy, legs) or Band(0, 0, None, None)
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


def _band_along(policy: Policy, legs: Floats) -> Band | None:
    """Slice the internalization region along the multiples of one position."""
    region = policy.no_hedging
    line = replace(policy.polytope, slope=policy.polytope.slope @ legs[:, None])
    if isinstance(region, CurvedRegion):
        return CurvedRegion(line, lambda m: region.signals(m * legs)).band(0, np.zeros(1))
    return line.band(0, np.zeros(1))
