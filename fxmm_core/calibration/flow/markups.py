"""Markups as a log gives them, turned to bps."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.amounts import header_words, values_from
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import ILLUSTRATIVE_PER_USD, pip_size
from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.dealer.market.market import SIDE_SIGN
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, listed, shown

MARKUP_UNITS = {
    "bps": "1 is 0.01% of the mid",
    "pips": "1 is 0.0001 in EURUSD",
    "percent": "1 is 100 bps",
}


def unit_of(header: str) -> str:
    words = header_words(header)
    if re.search(r"\bbps?\b|basis point", words):
        return "bps"
    if re.search(r"pips|\bpip\b", words):
        return "pips"
    if re.search(r"%|\b(?:pct|per ?cent)\b", words):
        return "percent"
    if re.search(r"\b(?:points?|pts|ticks?)\b", words):
        cause = f"The markups in {shown(header)} may not be in bps."
        raise Ambiguity(cause, "markup_unit", MARKUP_UNITS)
    return "bps"


def from_prices(price: Floats, mid: Floats, side: Ints) -> Floats:
    price, mid = (np.where(each > 0, each, np.nan) for each in (price, mid))
    with np.errstate(over="ignore"):
        return SIDE_SIGN[side] * (1 - price / mid) / BPS


def in_bps(
    requests: pd.DataFrame, unit: str, spots: Mapping[str, float]
) -> tuple[Floats, list[str]]:
    """Convert markups to bps, with any warning. A pip is valued at the row's or the pair's mid."""
    markup = requests["markup"].to_numpy()
    if unit != "pips":
        return markup * (100 if unit == "percent" else 1), []
    mids = requests["mid"] if "mid" in requests else pd.Series(np.nan, requests.index)
    mids = mids.where(mids > 0)
    logged = mids.groupby(requests["pair"], observed=True).median().dropna()
    rates = dict(spots) | {str(name): mid for name, mid in logged.items()}
    pairs = [CurrencyPair.parse(name) for name in requests["pair"].cat.categories]
    usual, guessed = [], []
    for pair in pairs:
        mid = values_from(rates, {pair.quote: 1.0}).get(pair.base)
        if mid is None:
            mid = _illustrative(pair)
            guessed.append(pair.name)
        usual.append(mid)
    codes = requests["pair"].cat.codes.to_numpy()  # −1 where a row has no pair
    pips = np.array([*map(pip_size, pairs), np.nan])[codes]
    mid_of_row = np.where(mids.notna(), mids, np.array([*usual, np.nan])[codes])
    warning = (
        f"Pips in {listed(guessed, 6)} are turned to bps at illustrative rates. For true ones, "
        "add a column of mids, or give --into a market that has spots."
    )
    return markup * pips / mid_of_row / BPS, [warning] if guessed else []


def _illustrative(pair: CurrencyPair) -> float:
    if {pair.base, pair.quote} - set(ILLUSTRATIVE_PER_USD):
        raise InputError(
            f"No rate turns pips in {pair.name} to bps. Add a column of mids, or give --into a "
            "market that has its spot."
        )
    return ILLUSTRATIVE_PER_USD[pair.quote] / ILLUSTRATIVE_PER_USD[pair.base]
