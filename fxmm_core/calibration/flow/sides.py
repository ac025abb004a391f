"""The pair of each row of a log, and the dealer's side in that pair's first currency."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.words import pair_name
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.categories import mapped, relabelled
from fxmm_core.parsing.cells import Cells, Flags
from fxmm_core.parsing.reading import Field
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.words import QUOTED_SIDES, plain_word, read_side
from fxmm_core.support.errors import InputError, shown

SIDE_OWNERS = {
    "dealer": "the dealer's: a buy is on the bid",
    "client": "the client's: a buy is on the ask",
}
DEALT_CURRENCY_CHOICES = {
    "size currency": "sides are of the pair's first currency",
    "size and side currency": "a buy is of this currency",
}

_BID_OWNERS = {"dealer": "on a bid the client sells", "client": "on a bid the client buys"}
# A client hits the dealer's bid, and lifts the offer.
_TAKEN = dict.fromkeys(["hit", "hits", "given"], 1)
_TAKEN |= dict.fromkeys(["lift", "lifts", "lifted", "paid", "taken"], -1)
_FIX_SIDES = {"1": "buy", "2": "sell"}
_NAMES_THE_DEALT = re.compile(r"(?i)deal|trade|order|specif")


class Side(NamedTuple):
    sign: int  # +1 for a buy, −1 for a sale, and 0 for neither
    party: str = ""
    currency: str = ""  # a code, "base", or empty if the cell leaves it open


class Sides(NamedTuple):
    signs: Ints  # +1 where the dealer buys, −1 where it sells, or 0
    currencies: pd.Categorical  # as in a Side
    note: str


def side_in(cell: str, quoter: str = "dealer") -> Side:
    """Read such as "bid", "lift", "client buys" or "Buy EUR"."""
    word, (start, _, code) = plain_word(cell), cell.upper().rpartition(" ")
    if word in _TAKEN:
        return Side(_TAKEN[word], "dealer", "base")
    if start and code in CURRENCY_CODES:
        return Side(*read_side(start, quoter), code)
    return Side(*read_side(cell, quoter), "base" if word in QUOTED_SIDES else "")


def read_pairs(cells: Cells, fields: list[Field]) -> pd.Categorical:
    """Read a column of pairs, or two of currencies. Those bought and sold take the usual order."""
    if len(fields) == 1:
        return relabelled(cells.texts(fields[0]), pair_name)
    first, second = (relabelled(cells.texts(field), str.upper) for field in fields)
    width = len(second.categories)
    codes, distinct = pd.factorize(first.codes.astype(np.int64) * width + second.codes)
    legs = [f"{first.categories[n // width]}/{second.categories[n % width]}" for n in distinct]
    pairs = relabelled(pd.Categorical(legs)[codes], pair_name)
    if fields[0].column.name == "base_currency":
        return pairs
    return relabelled(pairs, lambda p: market_pair(*sorted((p[:3], p[3:]))).name if p else None)


def read_sides(cells: Cells, field: Field, is_confirmed: bool) -> Sides:
    """Read sides from their words, from the currency that is bought, or from a size's sign.

    A cell that names its party wins over the file's answer, and that over the header.
    """
    answer, owner = cells.reading.file.answers.get("side"), field.heading.party
    owner = owner if is_confirmed else answer or owner
    own = cells.reading.format.confirmed(field.title, "side")
    header = owner if is_confirmed else own and own.heading.party
    written, source = _as_words(cells, field)
    is_quoted = any(plain_word(cell) in QUOTED_SIDES for cell in written.categories)
    if is_quoted and header == "client" and not (answer or is_confirmed):
        cause = f"A bid under {shown(field.title)} may be the dealer's or the client's own."
        raise Ambiguity(cause, "side", _BID_OWNERS)
    quoter = owner if header == "client" else "dealer"
    found = {cell: side_in(cell, quoter) for cell in written.categories}
    is_unowned = any(side.sign and not side.party for side in found.values())
    if is_unowned and not owner:
        cause = f"Sides are written as {source}, which may be the dealer's or the client's."
        raise Ambiguity(cause, "side", SIDE_OWNERS)
    dealers = {c: s.sign * (1 if (s.party or owner) == "dealer" else -1) for c, s in found.items()}
    signs = mapped(written, dealers.get, np.int8)
    note = (
        SIDE_OWNERS[owner] if is_unowned or (is_quoted and quoter == "client") else "the dealer's"
    )
    note += "" if source == "buy and sell" else f", from {source}"
    return Sides(signs, relabelled(written, lambda cell: found[cell].currency), f", {note}")


def of_first_currency(
    cells: Cells, sides: Sides, pairs: pd.Categorical, below_mid: Floats | None, is_confirmed: bool
) -> tuple[Ints, list[str]]:
    """Return the signs, turned where a buy is one of the pair's second currency, and any warning.

    `below_mid` is each mid less its price. A dealer mostly buys below the mid, so that may tell.
    """
    reading, (signs, named, _) = cells.reading, sides
    if set(named.categories) - {"", "base"}:
        is_base = named.isin(["", "base"]) | is_leg(named, pairs, slice(3))
        signs = np.where(is_base, signs, -signs * is_leg(named, pairs, slice(3, 6)))
    column = reading.find("size_and_side_currency") or reading.find("size_currency")
    if not (field := column or (None if reading.find("side") else reading.find("size"))):
        return signs, []
    codes = relabelled(cells.words(field), str.upper) if column else cells.quantities(field).units
    codes = relabelled(codes, lambda code: code.replace("$", "USD"))
    doubtful = (
        (named == "") & (signs != 0) & ((codes == "quote") | is_leg(codes, pairs, slice(3, 6)))
    )
    if not doubtful.any():
        return signs, []
    shown_by_prices = 0 if below_mid is None else _agreement(signs * below_mid, doubtful)
    # One currency throughout, under a header such as Currency, is that of a report.
    is_reported = len(codes.categories) == 1 and not _NAMES_THE_DEALT.search(field.title)
    if field.column.name == "size_and_side_currency":
        return np.where(doubtful, -signs, signs), []
    if shown_by_prices < 0:
        return np.where(doubtful, -signs, signs), [
            f"Buy and sell are read as of the currency under {shown(field.title)}, since the "
            "prices lie on that side of the mid."
        ]
    if shown_by_prices or (column and is_confirmed):
        return signs, []
    if column and is_reported:
        return signs, [
            "Buy and sell are read as of each pair's first currency. If they are of the one under "
            f"{shown(field.title)}, read that column as size and side currency."
        ]
    cause = (
        f"Line {cells.lines[doubtful.argmax()]} has its size in the pair's second currency, so "
        "its buy or sell may be of either."
    )
    if not column:
        raise InputError(f"{reading.table.name}: {cause} Add a column of sides.")
    choices = {f"{field.title}={text}": means for text, means in DEALT_CURRENCY_CHOICES.items()}
    raise Ambiguity(cause, "read_as", choices)


def _as_words(cells: Cells, field: Field) -> tuple[pd.Categorical, str]:
    """Return sides as words such as "buy" or "buy EUR", and what they were written as."""
    if field.column.name == "size":
        is_sale = (cells.quantities(field).values < 0).astype(np.int8)
        words: Any = pd.Categorical(["buy", "sell"])
        return words[is_sale], "the signs of the sizes"
    written = cells.words(field)
    if field.column.name == "buy_currency":
        return relabelled(written, lambda code: code and f"buy {code}"), "the currency bought"
    if "2" in written.categories and {*written.categories} <= {"", *_FIX_SIDES}:
        return relabelled(written, lambda c: _FIX_SIDES.get(c, "")), "1 for buy and 2 for sell"
    return written, "buy and sell"


def is_leg(codes: pd.Categorical, pairs: pd.Categorical, leg: slice) -> Flags:
    legs: Any = relabelled(pairs, lambda pair: pair[leg] or None)
    return np.asarray(legs.set_categories(codes.categories) == codes)


def _agreement(markups: Floats, doubtful: Flags) -> int:
    """Return +1 if the doubtful markups clearly have the sign of the rest, −1 if not, or else 0."""
    signs = np.sign(np.nan_to_num(markups))
    lead, count = signs[doubtful].sum(), np.count_nonzero(signs[doubtful])
    is_clear = abs(lead) > max(count / 2, 2 * count**0.5)
    return int(np.sign(lead) * (np.sign(signs[~doubtful].sum()) or 1)) if is_clear else 0
