"""An accrual's terms as a person types them, on the command line or on a page."""

import re
from collections.abc import Mapping
from typing import Any

from fxmm_core.options.triangle import accrual_terms as terms
from fxmm_core.options.triangle.accrual import BUMP, USUAL_BUMP
from fxmm_core.options.triangle.market import Triangle
from fxmm_core.support.errors import InputError, shown

NUMBERS = {
    "coupon": (terms.COUPON, terms.USUAL_COUPON),
    "months": (terms.MONTHS, terms.USUAL_MONTHS),
    "fixings": (terms.FIXINGS, terms.USUAL_FIXINGS),
    "bump": (BUMP, USUAL_BUMP),
}


def parse_range(text: str) -> tuple[float, float]:
    words = [word for word in re.findall(r"[^\s,;\[\]]+", text) if word != "to"]
    if len(words) != 2:
        raise InputError(f"{shown(text)} is not two levels. Write such as 1.10, 1.20.")
    low, high = map(terms.LEVEL.parse, words)
    if low >= high:
        raise InputError(f"{low:g} is not below {high:g}. Give the low level first.")
    return low, high


def check_terms(triangle: Triangle, given: Mapping[str, Any]) -> None:
    """Refuse what `price_accrual` would, without a calibration."""
    numbers: dict[str, Any] = {name: given.get(name, usual) for name, (_, usual) in NUMBERS.items()}
    del numbers["bump"]
    terms.Accrual.on(triangle, given.get("ranges"), **numbers)
