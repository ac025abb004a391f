"""Fitted flow, shaped as in a market file."""

from typing import Any

import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError


def flow_facts(
    reference: str, ladder: Floats, fits: pd.DataFrame, rates: pd.DataFrame
) -> dict[str, Any]:
    """`rates` has a row for each row of `fits` and each size, in that order."""
    bids, asks = (
        rates[side].to_numpy().reshape(len(fits), -1) for side in ("intensity_bid", "intensity_ask")
    )
    if max(bids.max(), asks.max()) > limits.INTENSITY.high:
        raise InputError(
            f"The flow comes to over {limits.INTENSITY.high:,.0f} requests a day of one size. "
            "Check the units of the amounts, the times, and the ladder (--sizes)."
        )
    pairs: dict[str, Any] = {}
    for fit, bid, ask in zip(fits.to_dict("records"), bids.tolist(), asks.tolist(), strict=True):
        pairs.setdefault(fit["pair"], {"tiers": {}})["tiers"][fit["tier"]] = {
            "alpha": fit["alpha"],
            "beta": fit["beta"],
            "intensity_bid": bid,
            "intensity_ask": ask,
        }
    return {"reference": reference, "sizes": ladder.tolist(), "pairs": pairs}
