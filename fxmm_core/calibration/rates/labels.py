"""What the labels of a series say about its currencies, and how firmly."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise

from fxmm_core.calibration.rates.currencies import Mention, mentions, unaccented


class Firmness(IntEnum):
    """Of the order of two currencies."""

    NONE = 0  # both are named, apart
    SLASH = 1  # EUR/USD, which some publishers use for "euros per dollar"
    TICKER = 2  # EURUSD
    STATED = 3  # 1 EUR = … USD, or USD per EUR
    GIVEN = 4  # by the user


@dataclass(frozen=True)
class Claim:
    codes: tuple[str, ...] = ()  # none, one, or the base and the quote
    firmness: Firmness = Firmness.NONE
    units: dict[str, int] = field(default_factory=dict, compare=False)


_PER = r"(?:per|pro|je|par|por|pour|for|into|to (?:one|1|the)|against)"
_ONE = r"(?:one |the |a |10* ?|units? of )*"
_PER_BETWEEN = re.compile(rf"[^/=]{{0,24}}?(?<![a-z]){_PER}[\W_]+{_ONE}", re.IGNORECASE)
_PER_BEFORE = re.compile(rf"(?<![a-z])per[\W_]+{_ONE}$", re.IGNORECASE)
_EQUALS_BETWEEN = re.compile(r"[ \d)]*(?:=[ .…x?]*| in | to )", re.IGNORECASE)
_SLASH_BETWEEN = re.compile(r"[A-Za-z ]{0,12}/ ?\d* ?|[_\-. :]")

# Series codes that hold a pair in letters of their own: the units, then what they buy.
_TWO_LETTERS = (
    "US USD EU EUR ER EUR UK GBP GB GBP JP JPY JY JPY SZ CHF CA CAD CD CAD AL AUD AD AUD "
)
_TWO_LETTERS += (
    "NZ NZD ND NZD SD SEK SK SEK NO NOK NK NOK DN DKK DK DKK CH CNY HK HKD SI SGD KO KRW "
)
_TWO_LETTERS += "IN INR MX MXN BZ BRL TA TWD TH THB MA MYR SL LKR ZR ZAR"
_SHORT = dict(zip(_TWO_LETTERS.split()[::2], _TWO_LETTERS.split()[1::2], strict=True))
_FEDERAL_RESERVE = re.compile(r"\b[DA]?EX([A-Z]{2})([A-Z]{2})\b")
_BANK_OF_ENGLAND = re.compile(r"\bXU[DM][LA]([A-Z]{2})([SD])\b")
_NICKNAMES = {"cable": "GBP", "fiber": "EUR", "fibre": "EUR"}  # each against the dollar
_NICKNAME = re.compile(rf"(?i)(?<![a-z])(?:{'|'.join(_NICKNAMES)})(?![a-z])")
_AGAINST_DOLLAR = re.compile(
    r"(?<![A-Za-z])([A-Z]{3})(?:=X?(?!\w| ?[\d.…] | ?\d| ?\.\.)| (?:BGN |CMPN )?Curncy)"
)


def claim_of(labels: Iterable[str]) -> Claim:
    texts = [unaccented(label) for label in labels if label]
    found = [_mentions(text) for text in texts]
    units = {each.code: each.units for some in found for each in some if each.units}
    codes = tuple(dict.fromkeys(each.code for some in found for each in some))
    pairs = [pair for text, some in zip(texts, found, strict=True) for pair in _pairs(text, some)]
    if len(codes) == 2:
        pairs += [
            Claim((each.code, *set(codes) - {each.code}), Firmness.STATED)
            for text, some in zip(texts, found, strict=True)
            for each in some
            if _PER_BEFORE.search(text[: each.start])
        ]
    if pairs:
        firmest = max(pairs, key=lambda pair: pair.firmness)
        return Claim(firmest.codes, firmest.firmness, units)
    return Claim(codes if len(codes) <= 2 else (), Firmness.NONE, units)


def codes_in(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(each.code for text in texts for each in _mentions(unaccented(text))))


def _mentions(text: str) -> list[Mention]:
    return mentions(text.replace(" BGN Curncy", " Curncy"))  # a price source, and not the lev


def _pairs(text: str, found: Sequence[Mention]) -> list[Claim]:
    pairs = _coded(text)
    for one, other in pairwise(found):
        between, codes = text[one.end : other.start], (one.code, other.code)
        if one.code == other.code:
            continue
        if not between:
            pairs.append(Claim(codes, Firmness.TICKER))
        elif _EQUALS_BETWEEN.fullmatch(between):
            pairs.append(Claim(codes, Firmness.STATED if "=" in between else Firmness.SLASH))
        elif _PER_BETWEEN.fullmatch(between):
            loose = re.search("against|into", between, re.IGNORECASE)
            pairs.append(Claim(codes[::-1], Firmness.NONE if loose else Firmness.STATED))
        elif _SLASH_BETWEEN.fullmatch(between):
            codes = codes[::-1] if other.units and not one.units else codes
            pairs.append(Claim(codes, Firmness.SLASH))
    return pairs


def _coded(text: str) -> list[Claim]:
    if match := _FEDERAL_RESERVE.search(text):
        quote, base = (({"SF": "ZAR"} | _SHORT).get(letters) for letters in match.groups())
    elif match := _BANK_OF_ENGLAND.search(text):
        quote, base = ({"SF": "CHF"} | _SHORT).get(match[1]), {"S": "GBP", "D": "USD"}[match[2]]
    elif (match := _AGAINST_DOLLAR.search(text)) and len(codes_in([text])) == 1:
        direct = match[1] in ("EUR", "GBP", "AUD", "NZD") and "=X" not in text
        base, quote = (match[1], "USD") if direct else ("USD", match[1])
    elif (match := _NICKNAME.search(text)) and len(text) <= 20 and not codes_in([text]):
        base, quote = _NICKNAMES[match[0].lower()], "USD"
    else:
        return []
    return [Claim((base, quote), Firmness.STATED)] if base and quote and base != quote else []
