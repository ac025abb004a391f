"""Reads a book's positions, typed or pasted: `EUR 25m`, `GBP=-3.5M`, `JPY<tab>1,250,000`."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.spots import Spots
from fxmm_core.parsing import pasted
from fxmm_core.parsing.amounts import AMOUNT, Doubt, parse_millions
from fxmm_core.support.errors import InputError, listed, located, shown

MOST_CHARACTERS = 50_000
BARE, AMOUNTS_IN = ("millions", "units"), ("reference", "own")

_NAME = r"[A-Z][A-Z0-9]{2}(?:/?[A-Z]{3})?(?![A-Z])"
_GAP = r"[\s:=,;|\"']*+"
_SIDE = rf"(?:(?P<side>long|short|buy|sell)(?![A-Z]){_GAP})?"
_LATER_SIDE = _SIDE.replace("side", "later")
_LAST_SIDE = rf"{_GAP}(?:(?P<last>long|short){_GAP}$)?"
_AMOUNT = rf"(?P<amount>{AMOUNT.pattern})"
# A code after the amount is its unit, unless an amount of its own follows it.
_UNIT = rf"(?:{_GAP}(?P<code>[A-Z]{{3}})(?![A-Z\d]|{_GAP}(?:long|short|buy|sell|[-+(.\d])))?"
_ENTRIES = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        rf"{_GAP}{_SIDE}(?P<name>{_NAME}){_GAP}{_LATER_SIDE}{_AMOUNT}{_UNIT}{_LAST_SIDE}",
        rf"{_GAP}{_SIDE}{_AMOUNT}(?P<gap>{_GAP})(?P<name>{_NAME}){_LAST_SIDE}",
    )
]
_SYMBOLS = {"$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY"}
_WITH_SYMBOL = re.compile(rf"([-+(]?)([$€£¥]) ?({AMOUNT.pattern}\)?)", re.IGNORECASE | re.ASCII)
_FAR_FROM_PAR = 2  # a currency worth this many times more or less than the reference


@dataclass(frozen=True)
class BookPosition:
    text: str  # as it was written
    currency: str
    amount: float  # M of `unit`
    unit: str
    worth: float  # M of the reference currency
    assumed: bool = False  # whether nothing gave the unit, so that it is taken as the reference


def read_positions(
    text: str, market: Market, spots: Spots, bare: str | None, amounts_in: str | None
) -> list[BookPosition]:
    """Read positions from text. Raise `Doubt` for an unclear unit that no option settles."""
    for name, value, choices in (("bare", bare, BARE), ("amounts_in", amounts_in, AMOUNTS_IN)):
        if value is not None and value not in choices:
            raise InputError(f"{name}: {shown(value)} is not a choice. Use {' or '.join(choices)}.")
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"The positions take over {MOST_CHARACTERS:,} characters. Net them by currency."
        )
    positions: list[BookPosition] = []
    scale = ""
    for number, line in pasted.numbered_lines(text, MOST_CHARACTERS):
        words = re.findall(r"[A-Za-z]+", line := line.partition("#")[0].strip())
        heading = not positions and not re.search(r"\d", line)
        if words[:1] and words[0].lower() in ("total", "sum"):
            continue
        if not line.strip(",;|\"' \t") or (heading and not _starts_with_currency(words, market)):
            scale = pasted.scale_in(line) or scale
            continue
        with located(f"Line {number}"):
            line = _WITH_SYMBOL.sub(lambda at: f"{at[1]}{at[3]} {_SYMBOLS[at[2]]}", line)
            for entry in _entries(line):
                pasted.require_own_unit(entry["amount"], scale)
                positions += _positions(entry, market, spots, bare, amounts_in)
    if not positions and re.search(r"^[^#\n]*[A-Za-z]", text, re.MULTILINE):
        raise InputError("No position was found. Write one a line, such as EUR 25m.")
    return positions


def example_positions(market: Market) -> str:
    amounts = zip(market.currencies, ("25m", "-3.5m"), strict=False)
    lines = (f"{code} {amount} {market.reference}" for code, amount in amounts)
    return "\n".join(["# An example. Paste yours", *lines])


def _far_from_par(value: float) -> bool:
    return abs(math.log(value)) > math.log(_FAR_FROM_PAR)


def _starts_with_currency(words: list[str], market: Market) -> bool:
    return any(word.upper() in market.currencies for word in words[:1])


def _entries(line: str) -> Iterator[re.Match[str]]:
    at = 0
    while at < len(line):
        entry = _ENTRIES[0].match(line, at) or _ENTRIES[1].match(line, at)
        if not entry:
            raise InputError(
                f"{shown(line)} is not a currency and one amount. Write such as EUR 25m, "
                "GBP -3.5M or CHF 1,250,000."
            )
        at = entry.end()
        if at < len(line) and not any(form.match(line, at) for form in _ENTRIES):
            continue  # refuse the rest of the line before asking about this entry's unit
        yield entry


def _positions(
    entry: re.Match[str], market: Market, spots: Spots, bare: str | None, amounts_in: str | None
) -> list[BookPosition]:
    """Return one position for a currency, or two for a pair: long its base, short its quote."""
    parts, codes = entry.groupdict(), (*market.currencies, market.reference)
    text, name = " ".join(entry[0].strip(" \t,;|").split()), parts["name"].upper()
    legs = [name] if len(name) == 3 else [(pair := CurrencyPair.parse(name)).base, pair.quote]
    unit = (parts.get("code") or "").upper()
    for code in legs:
        if code not in codes:
            raise InputError(f"this market has no {code}. Choose from: {listed(codes)}.")
    if unit and unit not in (*legs, market.reference):
        raise InputError(
            f"{shown(text)} ends in {unit}, which is no unit for it. Give {unit} its own "
            f"amount, or end in {legs[0]} or {market.reference}."
        )
    amount = parse_millions(parts["amount"], bare)
    if sides := [parts[key].lower() for key in ("side", "later", "last") if parts.get(key)]:
        if amount < 0 or len(sides) > 1:
            raise InputError(f"{shown(text)} gives its side twice, in words or signs. Keep one.")
        amount *= -1 if sides[0] in ("short", "sell") else 1
    if parts.get("gap") in ("", " ") and amounts_in is None:  # as in 25m EUR, but not two columns
        unit = legs[0]
    assumed = not unit and amounts_in is None and bool(amount) and legs[0] != market.reference
    if not unit:
        value = spots.values[codes.index(legs[0])]
        if assumed and _far_from_par(value):
            raise Doubt(
                f"Is {shown(text)} an amount of {legs[0]}, or its worth in {market.reference}?",
                "amounts_in",
                {"own": "Each in its own currency", "reference": f"All in {market.reference}"},
            )
        unit = legs[0] if amounts_in == "own" else market.reference
    worth = amount * float(spots.values[codes.index(unit)])
    if math.isnan(worth):
        raise InputError(f"no spot gives the worth of {unit}. Give one, or use {market.reference}.")
    limits.INVENTORY.check(worth, shown(text))
    return [
        BookPosition(text, code, sign * amount, unit, sign * worth, assumed)
        for code, sign in zip(legs, (1, -1), strict=False)
    ]
