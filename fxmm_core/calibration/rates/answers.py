"""What the user has said that the columns of a rate table are."""

import re
from dataclasses import replace

from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import RateColumn, block_dates, rate_columns
from fxmm_core.calibration.rates.labels import Certainty, PairClaim
from fxmm_core.conventions.pairs import CURRENCY_CODES, CurrencyPair
from fxmm_core.parsing.reading import UNUSED, Reading, position_of
from fxmm_core.parsing.words import read_pair
from fxmm_core.support.errors import InputError, shown

_SYNONYMS = {"date": "time", "symbol": "pair", "offer": "ask"}
_SYNONYMS |= dict.fromkeys(["rate", "close", "mid"], "price")
_PRICES = ("price", "bid", "ask")
_OTHERS = (UNUSED, "time", "pair", "units", "filter")


def meanings_given(reading: Reading) -> dict[int, str]:
    """Return the meanings that `read_as` gives, by position, in words such as "EURUSD bid"."""
    places = ((position_of(reading.table, key), text) for key, text in reading.file.read_as.items())
    return {at: _checked(text) for at, text in places if at is not None}


def unused_positions(reading: Reading) -> list[int]:
    return [at for at, meaning in meanings_given(reading).items() if meaning == UNUSED]


def with_answered_times(reading: Reading) -> Reading:
    """Return the reading with the time columns that the user chose, if any."""
    table, given = reading.table, meanings_given(reading)
    if not table.rows:
        raise InputError(f"{table.name}: It has no rows of rates. Export it again, with its rows.")
    times = [at for at in table.time_columns if given.get(at, "time") == "time"]
    found = [*times, *(block_dates(table) if times else ())]
    chosen = sorted(at for at, meaning in given.items() if meaning == "time")
    if not (times := times if set(chosen) <= set(found) else chosen):
        raise InputError(
            f"{table.name}: No column holds dates; its first row starts with "
            f"{shown(table.rows[0][0])}. Write dates such as 2026-01-31 beside the rates, or name "
            "their column with --read-as 'COLUMN=time'."
        )
    return replace(reading, table=replace(table, time_columns=tuple(times)))


def answered_columns(reading: Reading, options: RateOptions) -> list[RateColumn]:
    """Return the columns of numbers, as the user's answers change them."""
    given, columns = meanings_given(reading), []
    numbers = [at for at, text in given.items() if text.endswith((*_PRICES, "units"))]
    for column in rate_columns(reading.table, numbers):
        name, _, role = given.get(column.at, "").rpartition(" ")
        pair = CurrencyPair.parse(name) if name else options.pairs.get(column.name.lower())
        if pair:
            claim = PairClaim((pair.base, pair.quote), Certainty.GIVEN, column.claim.units)
            column = replace(column, claim=claim, role="price", not_spot="")
        if role in (*_PRICES, "units"):
            columns.append(replace(column, role=role, is_chosen=role in _PRICES, not_spot=""))
        elif not role:
            columns.append(column)
    return columns


def _checked(meaning: str) -> str:
    *words, last = meaning.lower().split() or [""]
    last = _SYNONYMS.get(last, last)
    if not words and last in (*_PRICES, *_OTHERS):
        return last
    name, role = ("".join(words), last) if last in _PRICES else (meaning, "price")
    pair = read_pair(name)
    if pair and ({pair.base, pair.quote} <= set(CURRENCY_CODES) or re.search("[A-Z]{3}", meaning)):
        return f"{pair.name} {role}"
    raise InputError(
        f"--read-as: rate histories have no column {shown(meaning)}. Choose from: unused, time, "
        "price, bid, ask, pair, units, or a pair's price such as 'EURUSD price'."
    )
