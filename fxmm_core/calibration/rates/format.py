"""The columns of a rate history, and what each of a table's was read as."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from fxmm_core.calibration.rates.answers import meanings_given
from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import price_columns, rate_columns
from fxmm_core.calibration.rates.quotes import QuotedSeries, read_quotes
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.reading import UNUSED, Reading
from fxmm_core.support.errors import InputError

_PAIRS = "EURUSD GBPUSD USDJPY USDCHF AUDUSD USDCAD NZDUSD USDSEK USDNOK EURGBP EURJPY EURCHF"


def summary_of(readings: Sequence[Reading], quotes: Sequence[QuotedSeries]) -> pd.DataFrame:
    """Return a row for each column of each table, with what the series took from it."""

    def summary(at: int, reading: Reading) -> pd.DataFrame:
        meanings = _meanings(reading, [each for each in quotes if each.table == at])
        return replace(
            reading, format=replace(reading.format, describe=lambda _: meanings)
        ).summary()

    return pd.concat([summary(*each) for each in enumerate(readings)], ignore_index=True)


def _meanings(reading: Reading, quotes: Sequence[QuotedSeries]) -> dict[int, str]:
    meanings, pairs = dict.fromkeys(range(len(reading.titles)), UNUSED), defaultdict(set)
    for each in quotes:
        meanings |= each.uses
        for at in each.uses:
            pairs[at].add(each.orientation.pair.name)
    for at, names in pairs.items():
        if len(names) == 1 and meanings[at] in ("price", "bid", "ask"):
            meanings[at] = f"{names.pop()} {meanings[at]}"
    return meanings


def _describe(reading: Reading) -> Mapping[int, str]:
    """Say what each column is read as. While there is a question, say what is known so far."""
    table = reading.table
    with suppress(InputError):
        return _meanings(reading, read_quotes([reading], RateOptions())[0])
    meanings = _meanings(reading, []) | dict.fromkeys(table.time_columns, "time")
    with suppress(InputError):
        if table.rows and table.time_columns:
            prices = price_columns(table, rate_columns(table), ())
            meanings |= {each.at: "price" for group in prices for each in group}
    return meanings | meanings_given(reading)


RATES_FORMAT = Format(
    "rate histories",
    [
        Column("time", "date datetime timestamp", "date", keeps_all=True),
        Column(
            "price",
            "close rate",
            "number",
            takes="side currency scale unit period party remark",
            keeps_all=True,
            may_be_missing=True,
            choices=["price", "bid", "ask", *(f"{pair} price" for pair in _PAIRS.split())],
        ),
        Column("pair", "symbol", keeps_all=True),
    ],
    example="date,EURUSD",
    is_series=True,
    describe=_describe,
)
