"""One tenor's volatility quotes, and the checks that every way of writing them shares."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from fxmm_core.support.errors import InputError, located, shown, suggestion
from fxmm_core.support.ranges import Range

FIELDS = {
    "atm": Range(0.001, 200, "%"),
    "rr25": Range(-100, 100, "%"),
    "bf25": Range(-50, 50, "%"),
    "rr10": Range(-100, 100, "%"),
    "bf10": Range(-50, 50, "%"),
}
MOST_TENORS = 40
_UNITS = r"(D(?:AYS?)?|W(?:KS?|EEKS?)?|M(?:OS?|THS?|ONTHS?)?|Y(?:RS?|EARS?)?)"


@dataclass(frozen=True)
class TenorQuote:
    """One tenor's quotes, in decimals. A risk reversal is the call's vol less the put's."""

    tenor: str
    atm: float
    risk_reversals: tuple[float, ...]  # at 25 delta, and then at 10 if that is quoted
    butterflies: tuple[float, ...]


def tenor_name(text: str) -> str | None:
    """Return a tenor's usual spelling, or None if the text is no tenor."""
    word = re.sub(r"[\s/]", "", text.upper())
    if match := re.fullmatch(rf"(\d{{1,4}}){_UNITS}", word):
        return f"{int(match[1])}{match[2][0]}"
    return {"ON": "ON", "OVERNIGHT": "ON", "SW": "1W"}.get(word)


def tenor_quote(tenor: str, percents: Mapping[str, object]) -> TenorQuote:
    """Check quotes in percent. A risk reversal or butterfly that is left out is zero."""
    if (name := tenor_name(tenor)) is None:
        raise InputError(f"{shown(tenor)} is not a tenor. Write it as ON, 1W, 3M or 1Y.")
    with located(name):
        for key in percents:
            if key not in FIELDS:
                raise InputError(f"{shown(key)} is not a quote. {suggestion(key, FIELDS)}")
        if "atm" not in percents:
            raise InputError("the ATM vol is missing. Give it, or remove the tenor.")
        value = {key: FIELDS[key].check(given, key) / 100 for key, given in percents.items()}
    deltas = (25, 10) if {"rr10", "bf10"} & value.keys() else (25,)
    reversals, flies = (
        tuple(value.get(f"{kind}{d}", 0.0) for d in deltas) for kind in ("rr", "bf")
    )
    return TenorQuote(name, value["atm"], reversals, flies)


def check_count(quotes: tuple[TenorQuote, ...]) -> None:
    if not 1 <= len(quotes) <= MOST_TENORS:
        cause = "there are too many tenors" if quotes else "there are no quotes"
        raise InputError(f"{cause}. Give 1 to {MOST_TENORS} tenors, each with its ATM vol.")


def quote_warnings(quotes: tuple[TenorQuote, ...]) -> list[str]:
    """Warn of quotes that can be priced, but were probably not meant."""
    warnings = []
    if low := [quote for quote in quotes if quote.atm < 0.01]:
        typed = 100 * low[0].atm
        warnings.append(
            f"{', '.join(quote.tenor for quote in low)}: the ATM vol is under 1%. Vols are in "
            f"percent, so {typed:g} means {typed:g}%. If you meant {100 * typed:g}%, write that."
        )
    if flat := [q.tenor for q in quotes if q.butterflies[-1] < q.butterflies[0]]:
        warnings.append(
            f"{', '.join(flat)}: the 10-delta butterfly is below the 25-delta one, which is rare. "
            "Check that it is given, and in the right column."
        )
    if negative := [quote.tenor for quote in quotes if quote.butterflies[0] < 0]:
        warnings.append(
            f"{', '.join(negative)}: the 25-delta butterfly is negative, which is rare. Check that "
            "it has not changed places with the risk reversal."
        )
    return warnings
