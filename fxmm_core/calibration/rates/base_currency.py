"""The other currency, in a table that names one for each series."""

from collections.abc import Sequence

import numpy as np

from fxmm_core.calibration.rates.extract import RawSeries
from fxmm_core.conventions.currencies import PER_USD_RANGES
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import listed

_PEGS = {"HKD": ("USD", 7.8), "SAR": ("USD", 3.75), "AED": ("USD", 3.6725), "DKK": ("EUR", 7.45)}


def find_base(place: str, series: Sequence[RawSeries], named: Sequence[str]) -> tuple[str, str]:
    """Return the other currency, with a warning if it is a guess. `named` are the titles' ones."""
    codes = {each.claim.codes[0] for each in series}
    always_one = [each.claim.codes[0] for each in series if not each.level.logs.any()]
    if len(always_one) == 1 or "USD" in always_one:
        return "USD" if "USD" in always_one else always_one[0], ""
    shares = {code: _fit_share(series, code) for code in PER_USD_RANGES if code not in codes}
    threshold = max(0.75, max(shares.values(), default=0) - 0.1)
    titled = [code for code in named if code in shares and _fit_share(series, code, 0) >= threshold]
    if len(titled) == 1:
        return titled[0], ""
    fitting = [code for code, share in shares.items() if share >= threshold and code[0] != "X"]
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


def _fit_share(series: Sequence[RawSeries], base: str, weak: float = 8) -> float:
    """Return the share of series whose level fits. Over `weak` to the dollar may be in hundreds."""
    verdicts = []
    for each in series:
        code = each.claim.codes[0]
        if code in PER_USD_RANGES:
            units = each.claim.units.get(code)
            ways = [(code, base, units)] if units else [(code, base, 1), (base, code, 1)]
            ways += [(code, base, 100)] if not units and PER_USD_RANGES[code][1] > weak else []
            verdicts.append(any(each.level.fits(*way) for way in ways))
    return float(np.mean(verdicts)) if verdicts else 0


def _pegged(series: Sequence[RawSeries], fitting: Sequence[str]) -> str | None:
    for each in series:
        anchor, peg = _PEGS.get(each.claim.codes[0], ("", 1))
        held = np.abs(np.abs(each.level.logs) - np.log(peg)) < 0.01
        if anchor in fitting and len(held) >= 10 and held.mean() > 0.95:
            return anchor
    return None


def _nearest(series: Sequence[RawSeries], fitting: Sequence[str]) -> str | None:
    """Return the base that is near its usual rates in those years, if the rest clearly are not."""
    distances = {base: _distance(series, base) for base in fitting}
    known = sorted((distance, base) for base, distance in distances.items() if distance is not None)
    if not known or len(series) < 2:
        return None
    (best, base), rival = known[0], known[1][0] if len(known) > 1 else 1
    threshold = 0.1 if len(fitting) == 1 else 0.04
    return base if best < threshold and rival > 2 * best + 0.03 else None


def _distance(series: Sequence[RawSeries], base: str) -> float | None:
    distances = []
    for each in series:
        code = each.claim.codes[0]
        priced = each.level.distance(code, base, each.claim.units.get(code, 1))
        if priced is not None:
            distances.append(min(priced, each.level.distance(base, code) or 0))
    return float(np.mean(distances)) if distances else None
