"""A blotter's amounts and prices, whichever currencies they are given in."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.amounts import SIZE_CURRENCIES, own_or
from fxmm_core.calibration.flow.questions import currency_questions
from fxmm_core.calibration.flow.sides import DEALT_CURRENCY_CHOICES, is_leg
from fxmm_core.conventions.currencies import PER_USD_RANGES
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.conventions.quoting import rough_per_usd
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.categories import relabelled
from fxmm_core.parsing.cells import Cells, Flags
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.review.desk.files.columns import was_answered
from fxmm_core.review.desk.mids import Mids
from fxmm_core.support.errors import shown

_LARGEST_USUAL = 200  # bare amounts are taken as millions if a usual one is at most this
_ODDLY_LARGER = 20  # times the spread of pairs' usual sizes, which hints at the wrong currency
_SAME_PRICE = 1e-3  # amounts are rounded, so their ratio is only near the price
_UNCLEAR = re.compile(r"(?i)local|foreign|domestic|equiv|eqv?\b|report|account")


class Amounts(NamedTuple):
    values: Floats  # in units, with any sign
    currencies: pd.Categorical  # a code, "base" or "quote"
    others: Floats | None = None  # in the pair's other currency, if the table has those too
    field: Field | None = None  # the size that they came from, with its usual currency


def read_amounts(cells: Cells, pairs: pd.Categorical, reference: str) -> Amounts:
    reading = cells.reading
    if not (size := size_field(reading)) or (
        reading.find("bought") and reading.find("buy_currency") and not was_answered(reading, size)
    ):
        return _bought_and_sold(cells, reference)
    values, currencies, usual = _in_units(cells, size, reference)
    is_assumed = not (size.heading.currency or "size_currency" in reading.file.answers)
    if is_assumed and (currencies == "base").all() and _look_like_quotes(values, pairs):
        cause = f"The amounts under {shown(size.title)} look like those of the quote currency."
        raise Ambiguity(cause, "size_currency", SIZE_CURRENCIES)
    other = reading.find("size", currency="quote")
    is_needed = other and other != size and not reading.find("price")
    others = _in_units(cells, other, reference)[0] if other and is_needed else None
    return Amounts(
        values, currencies, others, replace(size, heading=replace(size.heading, currency=usual))
    )


def size_field(reading: Reading) -> Field | None:
    """Choose among sizes: the user's, then the one that needs no converting."""
    order = {"base": 0, "": 1, "quote": 2}
    return min(
        reading.all("size"),
        key=lambda each: (not was_answered(reading, each), order.get(each.heading.currency, 3)),
        default=None,
    )


def read_prices(cells: Cells, amounts: Amounts, pairs: pd.Categorical) -> Floats:
    """Read the prices. Two amounts give one that is lacking, and show one that is upside down."""
    field = cells.reading.find("price")
    stated = cells.numbers(field) if field else np.full(len(cells), np.nan)
    if amounts.others is None:
        return stated
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.abs(amounts.others / amounts.values)
        ratio = np.where(in_quote(amounts.currencies, pairs), 1 / ratio, ratio)
        is_inverse = (np.abs(stated * ratio - 1) < _SAME_PRICE) & (
            np.abs(stated * ratio - 1) < np.abs(stated / ratio - 1)
        )
        return np.where(np.isnan(stated), ratio, np.where(is_inverse, 1 / stated, stated))


def in_quote(currencies: pd.Categorical, pairs: pd.Categorical) -> Flags:
    return np.asarray(currencies == "quote") | is_leg(currencies, pairs, slice(3, 6))


def in_base(amounts: Amounts, pairs: pd.Categorical, prices: Floats) -> tuple[Floats, Any]:
    """Return amounts of the base currency. One in neither of the pair's keeps its currency."""
    values, currencies = np.abs(amounts.values), amounts.currencies
    is_quote = in_quote(currencies, pairs)
    is_settled = is_quote | (currencies == "base") | is_leg(currencies, pairs, slice(3))
    third = currencies.copy()
    third[is_settled] = np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(is_quote, values / prices, values), third.remove_unused_categories()


def base_amounts(trades: pd.DataFrame, mids: Mids) -> Floats:
    """Convert the amounts that are in a third currency, at the mid. NaN means that none links."""
    amounts, times = trades["amount"].to_numpy().copy(), trades["time"].to_numpy()
    if trades["currency"].notna().any():
        groups: Any = trades.groupby(["pair", "currency"], observed=True).indices
        for (pair, code), rows in groups.items():
            if isinstance(pair, str) and isinstance(code, str):
                is_linked = mids.route(code + pair[:3]) is not None
                amounts[rows] *= mids.at(code + pair[:3], times[rows]) if is_linked else np.nan
    return amounts


def _in_units(cells: Cells, size: Field, reference: str) -> tuple[Floats, pd.Categorical, str]:
    """Return a column's amounts, each one's currency, and that of a cell that names none."""
    reading, said = cells.reading, size.heading.currency
    bare = replace(size, heading=replace(size.heading, currency=""))
    values, scales, units = cells.amounts(bare, "size_unit", "millions", _LARGEST_USUAL)
    column = reading.find("size_and_side_currency") or reading.find("size_currency")
    answer = reading.file.answers.get("size_currency")
    if column and not said:
        units = own_or(units, relabelled(cells.words(column), str.upper))
    elif not (said or answer) and size.column.name == "size" and (units == "").mean() > 0.5:
        spared = [f"{leg}_currency" for leg in ("base", "quote", "buy", "sell")]
        for question in currency_questions(reading, DEALT_CURRENCY_CHOICES, "base", spared):
            raise question
        if _UNCLEAR.search(size.title):
            cause = f"The amounts under {shown(size.title)} may not be in the base currency."
            raise Ambiguity(cause, "size_currency", SIZE_CURRENCIES)
    names = {"$": "USD", "reference": reference}
    usual = names.get(usual := said or answer or "base", usual)

    def currency(unit: str) -> str | None:
        code = names.get(unit, unit)
        return code if code in CURRENCY_CODES or code == reference else None if unit else usual

    return values * scales, relabelled(units, currency), "" if column and not said else usual


def _look_like_quotes(values: Floats, pairs: pd.Categorical) -> bool:
    """Say whether the pairs' usual sizes are far more alike if they are in the quote currency."""
    step, known = len(values) // 5000 + 1, {*PER_USD_RANGES, "USD"}
    groups = pd.Series(np.abs(values[::step])).groupby(pd.Series(pairs[::step]), observed=True)
    usual = groups.median()[groups.count() >= 10]
    worths = [
        [np.log(size / rough_per_usd(code)) for code in (pair[:3], pair[3:])]
        for pair, size in zip(usual.index, usual, strict=True)
        if size > 0 and {pair[:3], pair[3:]} <= known
    ]
    as_base, as_quote = np.ptp(worths or [[0, 0]], axis=0)
    return bool(as_base > as_quote + np.log(_ODDLY_LARGER))


def _bought_and_sold(cells: Cells, reference: str) -> Amounts:
    """Read two amounts: a deal's two legs, or one column for purchases and one for sales."""
    reading = cells.reading
    bought, sold = reading.all("bought")[0], reading.find("sold")
    values, currencies, _ = _in_units(cells, bought, reference)
    others = _in_units(cells, sold, reference)[0] if sold else None
    if legs := reading.find("buy_currency"):
        return Amounts(np.abs(values), relabelled(cells.words(legs), str.upper), others)
    assert others is not None
    values, others = np.nan_to_num(np.abs(values)), np.nan_to_num(np.abs(others))
    both = (values > 0) & (others > 0)
    problem = "is beside an amount sold, and no column says of which currency each is."
    cells.add_fault(both, bought, problem)
    return Amounts(np.where(both, np.nan, values - others), currencies)
