"""The other currency, in a table that names one for each series."""

from collections.abc import Sequence

import numpy as np

from fxmm_core.calibration.rates.currencies import PER_USD_RANGES
from fxmm_core.calibration.rates.extract import Found
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import listed

_PEGS = {"HKD": ("USD", 7.8), "SAR": ("USD", 3.75), "AED": ("USD", 3.6725), "DKK": ("EUR", 7.45)}


def find_base(place: str, series: Sequence[Found], named: Sequence[str]) -> tuple[str, str]:
    """The base, and a warning if it was inferred. `named` are the currencies of the titles."""
    codes = {each.claim.codes[0] for each in series}
    ones = [each.claim.codes[0] for each in series if not each.level.logs.any()]
    if len(ones) == 1 or "USD" in ones:
        return "USD" if "USD" in ones else ones[0], ""
    shares = {code: _share(series, code) for code in PER_USD_RANGES if code not in codes}
    bar = max(0.75, max(shares.values(), default=0) - 0.1)
    titled = [code for code in named if code in shares and _share(series, code, 0) >= bar]
    if len(titled) == 1:
        return titled[0], ""
    fitting = [code for code, share in shares.items() if share >= bar and code[0] != "X"]
    base = _pegged(series, fitting) or _nearest(series, fitting)
    if base:
        return base, (
            f"{place} does not name the currency that its rates are against. Their levels fit "
            f"{base} best, so it is read that way. --base changes that."
        )
    cause = f"{place}: It does not say which currency {listed(sorted(codes), 4)} is against."
    if fitting:
        cause += f" The levels would fit {listed(fitting, 5)}."
    raise Ambiguity(cause, "base", example=next(iter(fitting), "USD"))


def _share(series: Sequence[Found], base: str, weak: float = 8) -> float:
    """Of the series whose level fits. A currency over `weak` to the dollar may be in hundreds."""
    verdicts = []
    for each in series:
        code = each.claim.codes[0]
        if code in PER_USD_RANGES:
            units = each.claim.units.get(code)
            ways = [(code, base, units)] if units else [(code, base, 1), (base, code, 1)]
            ways += [(code, base, 100)] if not units and PER_USD_RANGES[code][1] > weak else []
            verdicts.append(any(each.level.fits(*way) for way in ways))
    return float(np.mean(verdicts)) if verdicts else 0


def _pegged(series: Sequence[Found], fitting: Sequence[str]) -> str | None:
    for each in series:
        anchor, peg = _PEGS.get(each.claim.codes[0], ("", 1))
        held = np.abs(np.abs(each.level.logs) - np.log(peg)) < 0.01
        if anchor in fitting and len(held) >= 10 and held.mean() > 0.95:
            return anchor
    return None


def _nearest(series: Sequence[Found], fitting: Sequence[str]) -> str | None:
    """The one base near its usual rates in those years, if the others are clearly not."""
    distances = {base: _distance(series, base) for base in fitting}
    known = sorted((distance, base) for base, distance in distances.items() if distance is not None)
    if not known or len(series) < 2:
        return None
    (best, base), rival = known[0], known[1][0] if len(known) > 1 else 1
    bar = 0.1 if len(fitting) == 1 else 0.04
    return base if best < bar and rival > 2 * best + 0.03 else None


def _distance(series: Sequence[Found], base: str) -> float | None:
    distances = []
    for each in series:
        code = each.claim.codes[0]
        priced = each.level.distance(code, base, each.claim.units.get(code, 1))
        if priced is not None:
            distances.append(min(priced, each.level.distance(base, code) or 0))
    return float(np.mean(distances)) if distances else None
