"""Markups as prices and as tables, and the warning for a price that cannot be dealt."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.market.market import ASK, BID, SIDE_SIGN, Market
from fxmm_core.support.errors import listed

_PRICE_PER_BPS = -BPS * SIDE_SIGN[:, None]


def price(spots: Floats, markups: Floats) -> Floats:
    """Return bids and asks from a mid for each row of `markups`, shaped (rows, sides, sizes)."""
    return spots[:, None, None] * (1 + _PRICE_PER_BPS * markups)


def quote_labels(market: Market) -> pd.DataFrame:
    """Return the pair, tier and size of each row of a table of quotes."""
    pairs, tiers = np.array(market.stream_names).repeat(len(market.sizes), axis=0).T
    sizes = np.tile(market.sizes, len(market.stream_pair))
    return pd.DataFrame({"pair": pairs, "tier": tiers, "size": sizes})


def by_side(name: str, values: Floats) -> dict[str, Floats]:
    """Return a column of such a table for each side, with "bid" or "ask" put into `name`."""
    sides = {"bid": BID, "ask": ASK}
    return {name.format(word): values[..., side, :].ravel() for word, side in sides.items()}


def ladder_warnings(market: Market, markups: Floats) -> list[str]:
    """Warn of prices that are not above zero, from markups shaped (streams, sides, sizes)."""
    streams = (price(np.ones(len(markups)), markups) <= 0).any(axis=(1, 2))
    return negative_price_warnings(market.pairs[n] for n in market.stream_pair[streams])


def negative_price_warnings(pairs: Iterable[str]) -> list[str]:
    names = listed(dict.fromkeys(pairs), 4)
    text = (
        f"A price of {names} is zero or negative, as its markup reaches 10,000 bps. Do not quote "
        "it: the model holds only for small markups. Check the units of the positions and sizes, "
        "and the market's β, γ and volatilities."
    )
    return [text] if names else []
