"""A policy's quotes and hedge rates for one book, as the plain values that JSON holds."""

from typing import Any

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.assumed import assumed_warnings
from fxmm_core.dealer.market.spots import date_text, date_warnings
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.prices import by_side, ladder_warnings, price
from fxmm_core.dealer.studies.ticket_time import time_facts


class QuoteSheet:
    """Prices many books with one policy. What no book changes is done once, and without pandas."""

    def __init__(self, policy: Policy) -> None:
        self.policy, market = policy, policy.market
        sizes = market.sizes.tolist()
        self._labels = [(*stream, size) for stream in market.stream_names for size in sizes]
        self._spots = market.spots[market.stream_pair]
        self._has_spots = bool(np.isfinite(self._spots).any())
        self._facts = {"spots_date": date_text(market.spots_date)} | time_facts(policy)
        self._assumed = assumed_warnings(market.assumed)

    def at(self, y: Floats) -> dict[str, Any]:
        """Return the JSON of `fxmm quote` at an inventory.

        A side past a position limit has a null markup. Only a markup and a spot make a price.
        """
        policy, market = self.policy, self.policy.market
        markups = policy.markups_at(y)
        plain = (
            np.where(np.isnan(markups), np.array(None), markups) if market.has_limits else markups
        )
        bids, asks = (side.tolist() for side in by_side("{}", plain).values())
        rows = [
            {"pair": pair, "tier": tier, "size": size, "bid_markup": bid, "ask_markup": ask}
            for (pair, tier, size), bid, ask in zip(self._labels, bids, asks, strict=True)
        ]
        warnings = [*policy.warnings, *ladder_warnings(market, markups)]
        if self._has_spots:
            warnings += date_warnings(market)
            for side, prices in by_side("{}", price(self._spots, markups)).items():
                for row, each in zip(rows, prices.tolist(), strict=True):
                    if each == each:
                        row[side] = each
        rates = dict(zip(market.pairs, policy.hedge_rates_at(y).tolist(), strict=True))
        warnings += self._assumed
        return {"quotes": rows, "hedge_rates": rates, **self._facts, "warnings": warnings}
