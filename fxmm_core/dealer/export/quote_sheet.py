"""A policy's quotes and hedge rates for one book, as JSON."""

import numpy as np
import orjson

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.assumed import assumed_warnings
from fxmm_core.dealer.market.spots import date_text, date_warnings
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.prices import by_side, ladder_warnings, price
from fxmm_core.dealer.studies.ticket_time import time_facts

_GAP = b"\0"  # where a number goes. JSON would escape this byte in a name


class QuoteSheet:
    """Prices many books with one policy. What no book changes is done once, and without pandas.

    In a large market, writing the rows takes longer than pricing them. So the text between their
    numbers is kept.
    """

    def __init__(self, policy: Policy) -> None:
        self.policy, market = policy, policy.market
        self._spots = market.spots[market.stream_pair]
        self._has_spots = bool(np.isfinite(self._spots).any())
        self._facts = {"spots_date": date_text(market.spots_date)} | time_facts(policy)
        self._assumed = assumed_warnings(market.assumed)
        gaps = dict.fromkeys(self._columns(market.intensity), orjson.Fragment(_GAP))
        rows = [
            {"pair": pair, "tier": tier, "size": size} | gaps
            for pair, tier in market.stream_names
            for size in market.sizes.tolist()
        ]
        self._between = orjson.dumps(rows).split(_GAP)

    @property
    def own_bytes(self) -> int:
        """Roughly the memory that it takes beside its policy."""
        return 100 * len(self._between)

    def json_at(self, y: Floats) -> bytes:
        """Return the JSON of `fxmm quote` at an inventory.

        A side past a position limit has a null markup. Only a markup and a spot make a price.
        """
        policy, market = self.policy, self.policy.market
        markups = policy.markups_at(y)
        warnings = [*policy.warnings, *ladder_warnings(market, markups)]
        warnings += date_warnings(market) if self._has_spots else []
        return orjson.dumps(
            {
                "quotes": orjson.Fragment(self._rows(markups)),
                "hedge_rates": dict(
                    zip(market.pairs, policy.hedge_rates_at(y).tolist(), strict=True)
                ),
                **self._facts,
                "warnings": [*warnings, *self._assumed],
            }
        )

    def _columns(self, markups: Floats) -> dict[str, Floats]:
        prices = by_side("{}", price(self._spots, markups)) if self._has_spots else {}
        return by_side("{}_markup", markups) | prices

    def _rows(self, markups: Floats) -> bytes:
        numbers = np.column_stack([*self._columns(markups).values()]).ravel()
        pieces = [b""] * (2 * len(numbers) + 1)
        pieces[::2] = self._between
        pieces[1::2] = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].split(b",")
        rows = b"".join(pieces)
        if np.isnan(numbers).any():
            return rows.replace(b',"bid":null', b"").replace(b',"ask":null', b"")
        return rows
