"""What the labels of a series say about its currencies, and how firmly."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise

from fxmm_core.calibration.rates.currencies import CurrencyMention, mentions, unaccented


class Certainty(IntEnum):
    """How surely a label tells which of two currencies is the base."""

    NONE = 0  # both are named, apart
    SLASH = 1  # EUR/USD, which some publishers use for "euros per dollar"
    TICKER = 2  # EURUSD
    STATED = 3  # 1 EUR = … USD, or USD per EUR
    GIVEN = 4  # by the user


@dataclass(frozen=True)
class PairClaim:
    codes: tuple[str, ...] = ()  # none, one, or the base and the quote
    certainty: Certainty = Certainty.NONE
    units: dict[str, int] = field(default_factory=dict, compare=False)


_PER = r"(?:per|pro|je|par|por|pour|for|into|to (?:one|1|the)|against)"
_ONE = r"(?:one |the |a |10* ?|units? of )*"
_PER_BETWEEN = re.compile(rf"[^/=]{{0,24}}?(?<![a-z]){_PER}[\W_]+{_ONE}", re.IGNORECASE)
_PER_BEFORE = re.compile(rf"(?<![a-z])per[\W_]+{_ONE}$", re.IGNORECASE)
_EQUALS_BETWEEN = re.compile(r"[ \d)]*(?:=[ .…x?]*| in | to )", re.IGNORECASE)
_SLASH_BETWEEN = re.compile(r"[A-Za-z ]{0,12}/ ?\d* ?|[_\-. :]")
_BASE_NAME = re.compile(r"(?i)base|denom|^from|^source.?c")
_QUOTE_NAME = re.compile(r"(?i)quote|counter|target|^to(?![a-z])|^term|^currency$")

# Central banks' series codes, such as DEXUSEU, give the quote currency first, in two letters.
_TWO_LETTERS = (
    "US USD EU EUR ER EUR UK GBP GB GBP JP JPY JY JPY SZ CHF CA CAD CD CAD AL AUD AD AUD "
    "NZ NZD ND NZD SD SEK SK SEK NO NOK NK NOK DN DKK DK DKK CH CNY HK HKD SI SGD KO KRW "
    "IN INR MX MXN BZ BRL TA TWD TH THB MA MYR SL LKR ZR ZAR"
)
_SHORT = dict(zip(_TWO_LETTERS.split()[::2], _TWO_LETTERS.split()[1::2], strict=True))
_FEDERAL_RESERVE = re.compile(r"\b[DA]?EX([A-Z]{2})([A-Z]{2})\b")
_BANK_OF_ENGLAND = re.compile(r"\bXU[DM][LA]([A-Z]{2})([SD])\b")
_NICKNAMES = {"cable": "GBP", "fiber": "EUR", "fibre": "EUR"}  # each against the dollar
_NICKNAME = re.compile(rf"(?i)(?<![a-z])(?:{'|'.join(_NICKNAMES)})(?![a-z])")
_AGAINST_DOLLAR = re.compile(
    r"(?<![A-Za-z])([A-Z]{3})(?:=X?(?!\w| ?[\d.…] | ?\d| ?\.\.)| (?:BGN |CMPN )?Curncy)"
)


def claim_of(labels: Iterable[str]) -> PairClaim:
    texts = [unaccented(label) for label in labels if label]
    by_text = [(text, _mentions(text)) for text in texts]
    mentioned = [(text, each) for text, in_text in by_text for each in in_text]
    units = {each.code: each.units for _, each in mentioned if each.units}
    codes = tuple(dict.fromkeys(each.code for _, each in mentioned))
    pairs = [pair for text, in_text in by_text for pair in _pairs(text, in_text)]
    if len(codes) == 2:
        pairs += [
            PairClaim((each.code, *set(codes) - {each.code}), Certainty.STATED)
            for text, each in mentioned
            if _PER_BEFORE.search(text[: each.start])
        ]
    if pairs:
        surest = max(pairs, key=lambda pair: pair.certainty)
        return PairClaim(surest.codes, surest.certainty, units)
    return PairClaim(codes if len(codes) <= 2 else (), Certainty.NONE, units)


def claim_of_fields(fields: Iterable[tuple[str, str]]) -> PairClaim:
    """Read a pair from values under names such as "From" and "To", or "Base" and "Quote"."""
    fields = [(name.lstrip("0123456789. "), text) for name, text in fields]
    bases = codes_in(text for name, text in fields if _BASE_NAME.search(name))
    quotes = codes_in(text for name, text in fields if _QUOTE_NAME.search(name))
    quotes = [code for code in quotes if code not in bases]
    is_stated = len(bases) == len(quotes) == 1
    return PairClaim((*bases, *quotes), Certainty.STATED) if is_stated else PairClaim()


def codes_in(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(each.code for text in texts for each in _mentions(unaccented(text))))


def _mentions(text: str) -> list[CurrencyMention]:
    return mentions(text.replace(" BGN Curncy", " Curncy"))  # a price source, and not the lev


def _pairs(text: str, mentioned: Sequence[CurrencyMention]) -> list[PairClaim]:
    pairs = _pair_in_series_code(text)
    for one, other in pairwise(mentioned):
        between, codes = text[one.end : other.start], (one.code, other.code)
        if one.code == other.code:
            continue
        if not between:
            pairs.append(PairClaim(codes, Certainty.TICKER))
        elif _EQUALS_BETWEEN.fullmatch(between):
            pairs.append(PairClaim(codes, Certainty.STATED if "=" in between else Certainty.SLASH))
        elif _PER_BETWEEN.fullmatch(between):
            loose = re.search("against|into", between, re.IGNORECASE)
            pairs.append(PairClaim(codes[::-1], Certainty.NONE if loose else Certainty.STATED))
        elif _SLASH_BETWEEN.fullmatch(between):
            codes = codes[::-1] if other.units and not one.units else codes
            pairs.append(PairClaim(codes, Certainty.SLASH))
    return pairs


def _pair_in_series_code(text: str) -> list[PairClaim]:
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
    return [PairClaim((base, quote), Certainty.STATED)] if base and quote and base != quote else []
