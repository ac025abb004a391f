"""Turns typed legs into options with strikes, on a surface."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.pricing import structures
from fxmm_core.options.pricing.contract import DIGITALS, LEVEL, TOUCHES, Option
from fxmm_core.options.pricing.structures import OptionLeg
from fxmm_core.options.smile.smile import Smile
from fxmm_core.options.smile.surface import Surface
from fxmm_core.options.smile.vanna_volga import smile_value
from fxmm_core.options.trades.legs import STRUCTURES, LegTerms
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import Range

ZERO = "zero"
_DELTA = Range(1, 99, "delta")
_WINGS = Range(1, 50, "delta")
_AT_DELTA = re.compile(r"-?([\d.]+)\s*(?:d|δ|delta)")
_BY_DELTA = {
    "strangle": structures.strangle,
    "risk-reversal": structures.risk_reversal,
    "butterfly": structures.butterfly,
}


@dataclass(frozen=True)
class DatedLeg:
    option: Option
    notional: float
    smile: Smile


def resolve_strikes(
    legs: Sequence[LegTerms], surface: Surface, expiry: str | date
) -> list[DatedLeg]:
    """Expand structures and find each strike. One `zero` strike makes the trade cost nothing."""
    dated, zero_cost = list[DatedLeg](), []
    for number, terms in enumerate(legs, 1):
        with located(f"Leg {number}" if len(legs) > 1 else terms.kind.capitalize()):
            _require_currency(terms, surface.pair)
            smile = surface.at(terms.expiry or expiry)
            if terms.strike.strip().lower() == ZERO and terms.kind not in (*STRUCTURES, *TOUCHES):
                zero_cost.append(len(dated))
                terms = replace(terms, strike="atmf")
            parts = (
                _structure(terms, smile) if terms.kind in STRUCTURES else [_single(terms, smile)]
            )
            dated += [DatedLeg(leg.option, terms.notional * leg.quantity, smile) for leg in parts]
    if len(zero_cost) > 1:
        raise InputError("Only one strike can be zero, the one to solve for. Give the others.")
    for index in zero_cost:
        dated[index] = _at_zero_cost(dated[index], dated[:index] + dated[index + 1 :])
    return dated


def _require_currency(terms: LegTerms, pair: CurrencyPair) -> None:
    pays = terms.features.get("pays", "quote") if terms.kind in (*DIGITALS, *TOUCHES) else "base"
    currency = pair.base if pays == "base" else pair.quote
    if terms.currency not in ("", currency):
        raise InputError(f"its notional is in {currency}, not {terms.currency}. Give it in that.")


def _single(terms: LegTerms, smile: Smile) -> OptionLeg:
    text = terms.strike.strip().lower()
    if terms.kind in TOUCHES and text:
        raise InputError("a touch has no strike. Write its level as upper=1.2 or lower=1.1.")
    sign = -1 if terms.kind.endswith("put") else 1
    strike = None if terms.kind in TOUCHES else _strike(text or "atm", sign, smile)
    return OptionLeg(Option(terms.kind, strike, **terms.features))


def _strike(text: str, sign: int, smile: Smile) -> float:
    at_the_money = {"atm": smile.atm_strike, "atmf": smile.forward, "atms": smile.conditions.spot}
    if text in at_the_money:
        return float(at_the_money[text])
    if delta := _AT_DELTA.fullmatch(text):
        signed = sign * _DELTA.parse(delta[1], "strike") / 100
        return structures.strike_at_delta(
            signed, smile.conditions, smile.delta_convention, smile.vol
        )
    if re.fullmatch(r"[-+\d.,e]+", text):
        return LEVEL.parse(text, "strike")
    raise InputError(
        f"{shown(text)} is not a strike. Write a rate, a delta such as 25d, or atm, atmf or atms."
    )


def _structure(terms: LegTerms, smile: Smile) -> list[OptionLeg]:
    if terms.features:
        raise InputError("a structure is made of vanillas. Write any other option as its own leg.")
    text = terms.strike.strip().lower()
    if terms.kind == "straddle":
        if _AT_DELTA.fullmatch(text):
            raise InputError("a straddle has one strike. Give a rate or atm, or use a strangle.")
        return [
            OptionLeg(Option(kind, _strike(text or "atm", 1, smile))) for kind in ("call", "put")
        ]
    if not (typed := _AT_DELTA.fullmatch(text or "25d")):
        raise InputError(f"{shown(text)} is not a delta. Give that of the wings, such as 25d.")
    delta = _WINGS.parse(typed[1], "strike") / 100
    return _BY_DELTA[terms.kind](delta, smile.conditions, smile.delta_convention, smile.vol)


def _at_zero_cost(leg: DatedLeg, others: Sequence[DatedLeg]) -> DatedLeg:
    rest = sum(each.notional * smile_value(each.option, each.smile) for each in others)
    strike = structures.zero_cost_strike(
        rest,
        OptionLeg(leg.option, leg.notional),
        leg.smile.conditions,
        lambda option: smile_value(option, leg.smile),
    )
    return replace(leg, option=replace(leg.option, strike=strike))
