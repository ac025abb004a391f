"""Sizes as a log gives them, turned to M of the reference currency."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import ILLUSTRATIVE_PER_USD
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing.amounts import AMOUNT, parse_millions
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, listed, shown

SIZE_UNITS = {"millions": "5 is 5 M", "thousands": "5,000 is 5 M", "units": "5,000,000 is 5 M"}
SIZE_CURRENCIES = {
    "reference": "the currency of account",
    "base": "the first of each pair",
    "quote": "the second of each pair",
}

_MILLIONS_IN = {"millions": 1.0, "thousands": 1e-3, "units": 1e-6}
_LARGEST_USUAL_SIZE = 200  # M


def header_words(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).lower()


def currency_of(header: str, reference: str) -> str:
    """Read the sizes' currency from their header: a key of SIZE_CURRENCIES, or a code."""
    words = header_words(header)
    codes = [word for word in re.findall("[A-Z]+", words.upper()) if word in ILLUSTRATIVE_PER_USD]
    if len(codes) == 1:
        return "reference" if codes[0] == reference else codes[0]
    if re.search(r"\bbase|ccy ?1", words):
        return "base"
    if re.search(r"\b(?:terms?|counter|contra)(?:\b|am|ccy)|quote ?c|ccy ?2", words):
        return "quote"
    if re.search(r"\b(?:dealt|quote|local|foreign)", words):
        cause = f"The sizes in {shown(header)} may not be in {reference}."
        raise Ambiguity(cause, "size_currency", SIZE_CURRENCIES)
    return "reference"


def have_suffixes(cells: list[str]) -> bool:
    """Say whether any cell has a unit, as in 5M or 500k."""
    return any((match := AMOUNT.fullmatch(cell)) and match["unit"] for cell in cells)


def from_numbers(sizes: Floats, unit: str | None) -> Floats:
    """Convert sizes to millions. A sign is dropped, since the side tells the direction."""
    sizes = np.abs(sizes)
    if unit is None and (sizes > _LARGEST_USUAL_SIZE).sum() > np.isfinite(sizes).sum() / 2:
        cause = f"A usual size is {np.nanmedian(sizes):,.0f}, which is large for millions."
        raise Ambiguity(cause, "size_unit", SIZE_UNITS)
    return sizes / round(1 / _MILLIONS_IN[unit or "millions"])


def from_words(cells: pd.Categorical, unit: str | None) -> Floats:
    def millions(cell: str) -> float:
        try:
            if have_suffixes([cell]):
                return abs(parse_millions(cell))
            size = abs(parse_millions(cell, "units" if unit == "units" else "millions"))
            return size * _MILLIONS_IN["thousands"] if unit == "thousands" else size
        except InputError:
            return np.nan

    return np.array([millions(cell) for cell in cells.categories])[cells.codes]


def in_reference(
    requests: pd.DataFrame, leg: str, reference: str, spots: Mapping[str, float]
) -> tuple[Floats, list[str]]:
    """Convert sizes in `leg` ("base", "quote" or a code) to the reference, with any warning.

    A currency is valued at the log's latest mids, or else at `spots`, or else at an illustrative
    rate.
    """
    rates: dict[str, Any] = dict(spots)
    if "mid" in requests:
        mids = requests["mid"].where(requests["mid"] > 0)
        for pair in requests["pair"][mids.notna()].unique():
            rates[pair] = mids.where(requests["pair"] == pair).ffill().bfill().to_numpy()
    values = values_from(rates, {reference: 1.0})
    names = requests["pair"].cat.categories
    counted = [{"base": name[:3], "quote": name[3:]}.get(leg, leg) for name in names]
    guessed = sorted(set(counted) - set(values))
    if unknown := [code for code in guessed if {code, reference} - set(ILLUSTRATIVE_PER_USD)]:
        raise InputError(
            f"No rate turns sizes in {listed(unknown)} to {reference}. Add a column of mids, or "
            "give --into a market that has their spots."
        )
    for code in guessed:
        values[code] = ILLUSTRATIVE_PER_USD[reference] / ILLUSTRATIVE_PER_USD[code]
    warning = (
        f"Sizes in {listed(guessed)} are turned to {reference} at illustrative rates. For true "
        "ones, add a column of mids, or give --into a market that has spots."
    )
    worth, pairs = np.empty(len(requests)), requests["pair"].cat.codes.to_numpy()
    for pair, code in enumerate(counted):
        np.copyto(worth, values[code], where=pairs == pair)
    return requests["size"].to_numpy() * worth, [warning] if guessed else []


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
