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
        raise InputError(f"{shown(text)} is not two levels. Write it like 1.10, 1.20.")
    return terms.ordered_range(*map(terms.LEVEL.parse, words))


def check_terms(triangle: Triangle, given: Mapping[str, Any]) -> None:
    """Raise the errors that `price_accrual` would, without waiting for a calibration."""
    numbers: dict[str, Any] = {name: given.get(name, usual) for name, (_, usual) in NUMBERS.items()}
    del numbers["bump"]
    terms.Accrual.on(triangle, given.get("ranges"), **numbers)
