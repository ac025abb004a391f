"""Sizes as a table gives them, turned to M of the reference currency."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import ILLUSTRATIVE_PER_USD
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing.numbers import names_currency
from fxmm_core.support.errors import InputError, listed

SIZE_UNITS = ("millions", "thousands", "units", "billions")
SIZE_CURRENCIES = {
    "reference": "the currency of account",
    "base": "the first of each pair",
    "quote": "the second of each pair",
}


def currency_named(unit: str, reference: str) -> str:
    """Return "reference" for the reference currency, however it is written."""
    if not unit or names_currency(unit, reference):
        return "reference"
    return "USD" if unit == "$" else unit


def own_or(units: pd.Categorical, codes: pd.Categorical) -> pd.Categorical:
    """Return each amount's own currency, or else the one beside it in a column of `codes`."""
    if (units == "").all():
        return codes
    own: Any = np.where(units == "", np.asarray(codes), np.asarray(units))
    return pd.Categorical(own)


def in_reference(
    rows: pd.DataFrame, reference: str, spots: Mapping[str, float]
) -> tuple[Floats, list[str]]:
    """Convert each row's `size` from its `currency` to the reference, with any warning.

    A currency is a code or a key of SIZE_CURRENCIES. It is valued at the latest `mid` of the rows,
    or else at `spots`, or else at an illustrative rate.
    """
    rates: dict[str, Any] = dict(spots)
    if "mid" in rows:
        mids = rows["mid"].where(rows["mid"] > 0)
        for pair in rows["pair"][mids.notna()].unique():
            rates[pair] = mids.where(rows["pair"] == pair).ffill().bfill().to_numpy()
    values = values_from(rates, {reference: 1.0})
    groups: Any = rows.groupby(["pair", "currency"], observed=True).indices
    worth, guessed = np.empty(len(rows)), set()
    for (pair, currency), own in groups.items():
        code = {"base": pair[:3], "quote": pair[3:], "reference": reference}.get(currency, currency)
        if code in values:
            worth[own] = np.broadcast_to(values[code], len(rows))[own]
        else:
            worth[own] = illustrative_rate(code, reference, f"sizes in {code} to {reference}")
            guessed.add(code)
    warnings = guess_warnings(f"Sizes in {listed(sorted(guessed))} are converted to {reference}")
    return rows["size"].to_numpy() * worth, warnings if guessed else []


def illustrative_rate(base: str, quote: str, conversion: str) -> float:
    if {base, quote} - set(ILLUSTRATIVE_PER_USD):
        raise InputError(
            f"No rate turns {conversion}. Add a column of mids, or calibrate into a market that "
            "has the spots."
        )
    return ILLUSTRATIVE_PER_USD[quote] / ILLUSTRATIVE_PER_USD[base]


def guess_warnings(conversion: str) -> list[str]:
    return [
        f"{conversion} at illustrative rates. For true ones, add a column of mids, or calibrate "
        "into a market that has spots."
    ]


def spots_of(market: Market | None) -> dict[str, float]:
    given = zip(market.pairs, market.spots.tolist(), strict=True) if market else ()
    return {pair: spot for pair, spot in given if np.isfinite(spot)}


def values_from(rates: Mapping[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    """Value every currency that `rates` link to a known one, along the shortest chain."""
    reached = {}
    for name, rate in rates.items():
        pair = CurrencyPair.parse(name)
        if pair.quote in known and pair.base not in known:
            reached[pair.base] = known[pair.quote] * rate
        elif pair.base in known and pair.quote not in known:
            reached[pair.quote] = known[pair.base] / rate
    return values_from(rates, known | reached) if reached else known
