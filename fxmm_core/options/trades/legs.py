"""The legs of a trade as a dealer types them, such as "sell 10m put 25d down-in=1.02"."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fxmm_core.options.curves.forwards import parse_size
from fxmm_core.options.pricing.contract import BARRIER_TYPES, KINDS, LEVEL, REBATE, TOUCHES
from fxmm_core.options.pricing.typed import NOTIONAL
from fxmm_core.parsing.numbers import SCALES
from fxmm_core.support.errors import InputError, located, shown, suggestion

STRUCTURES = ("straddle", "strangle", "risk-reversal", "butterfly")
MOST_LEGS = 20
_NUMBERS = {"lower": LEVEL, "upper": LEVEL, "rebate": REBATE}
_ABBREVIATIONS = {"rr": "risk-reversal", "fly": "butterfly", "bf": "butterfly"}
_ABBREVIATIONS |= {"ot": "one-touch", "nt": "no-touch", "dnt": "double-no-touch"}
_EXAMPLE = "Write it like sell 10m put 25d"


@dataclass(frozen=True)
class LegTerms:
    """One leg as typed. `strike` stays text, since a delta means nothing without a smile."""

    kind: str  # of an option, or a structure
    notional: float  # negative if sold
    strike: str = ""
    expiry: str = ""  # the trade's, if empty
    currency: str = ""  # of the notional, if it was named
    features: Mapping[str, Any] = field(default_factory=dict)  # the rest of an `Option`


def parse_notional(text: str) -> float:
    """Read a notional, in units. A small bare number counts millions."""
    if re.fullmatch(r"\d{1,2}[, ]?\d{3}", text.strip()):
        raise InputError(f"{shown(text)} may count units or millions. Write it like 5k or 5m.")
    return NOTIONAL.check(parse_size(text))


def parse_legs(text: str | Iterable[str]) -> list[LegTerms]:
    """Read legs that are each on a line, or between semicolons."""
    if not isinstance(text, str):
        text = "\n".join(map(str, text)) if isinstance(text, Iterable) else ""
    lines = [line for line in re.split(r"[\r\n;]+", text) if line.strip()]
    if not 1 <= len(lines) <= MOST_LEGS:
        raise InputError(f"Give 1 to {MOST_LEGS} legs, one on each line. {_EXAMPLE}.")
    legs = []
    for number, line in enumerate(lines, 1):
        with located(f"Leg {number}, {shown(line.strip())}"):
            legs.append(_parse_leg("=".join(map(str.strip, line.lower().split("="))).split()))
    return legs


def _parse_leg(words: list[str]) -> LegTerms:
    words = [_ABBREVIATIONS.get(word, word) for word in words]
    kind_at = next((n for n, word in enumerate(words) if word in (*KINDS, *STRUCTURES)), None)
    if kind_at is None:
        raise InputError(f"it names no product. Choose from: {', '.join((*KINDS, *STRUCTURES))}.")
    side, *amount = words[:kind_at] or [""]
    if side not in ("buy", "sell"):
        raise InputError(f"it must start with buy or sell. {_EXAMPLE}.")
    has_code = amount and re.fullmatch("[a-z]{3}", amount[-1]) and amount[-1] not in SCALES
    currency = amount.pop().upper() if has_code else ""
    notional = parse_notional(" ".join(amount) or "1m") * (1 if side == "buy" else -1)
    fields: dict[str, Any] = {}
    for word in words[kind_at + 1 :]:
        for key, value in _parse_word(word).items():
            if key in fields:
                raise InputError(
                    f"{shown(word)} gives the {key.replace('_', ' ')} again. Keep one."
                )
            fields[key] = value
    if words[kind_at] not in TOUCHES and {"lower", "upper"} <= set(fields):
        fields.setdefault("barrier_type", "double-out")
    strike, expiry = fields.pop("strike", ""), fields.pop("expiry", "")
    return LegTerms(words[kind_at], notional, strike, expiry, currency, fields)


def _parse_word(word: str) -> dict[str, Any]:
    key, equals, value = word.partition("=")
    if word == "american":
        return {"american": True}
    if key in BARRIER_TYPES:
        return {"barrier_type": key} | ({"barrier": LEVEL.parse(value, key)} if equals else {})
    if not equals:
        return {"strike": word}
    if key in _NUMBERS:
        return {key: _NUMBERS[key].parse(value, key)}
    if key in ("strike", "expiry", "pays"):
        return {key: value}
    known = (*BARRIER_TYPES, *_NUMBERS, "strike", "expiry", "pays")
    raise InputError(f"{shown(key)} is unknown. {suggestion(key, known)}")
