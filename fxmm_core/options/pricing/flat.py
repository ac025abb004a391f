"""The public functions of flat-vol pricing. Vols, rates and deltas are in percent."""

from typing import Any
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from fxmm_core.options.pricing import deltas, implied, prices, typed
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.pricing.contract import Option
from fxmm_core.support.errors import InputError, shown


def price_option(
    option: Option,
    *,
    spot: ArrayLike,
    years: float,
    vol: float,
    domestic_rate: float,
    foreign_rate: float,
) -> dict[str, Any]:
    """Return the price, the Greeks and any `warnings`. An array of spots gives arrays.

    Inside the JSON of `fxmm option`:

    - `option`: its `kind`, `strike`, `barrier_type`, `barrier`, `lower`, `upper`, `rebate`, `pays`
      and `american`.
    - `premium`: `quote_per_base`, `quote_percent`, `base_percent` and `base_per_quote`. A pair adds
      `pips` and the `usual_style` of its dealers. A notional adds the sum to pay, as `quote_amount`
      and `base_amount`.
    """
    _require_option(option)
    market = {"years": years, "domestic_rate": domestic_rate, "foreign_rate": foreign_rate}
    spots = np.asarray(spot)
    if not spots.size or spots.dtype.kind not in "fiu":
        raise InputError(f"spot: {shown(spot)} is not a rate. Give a number, or an array of them.")
    for end in (spots.min(), spots.max()):
        checked = typed.percent_conditions(spot=float(end), vol=vol, **market)
    conditions = Conditions(**vars(checked) | {"spot": spots.astype(float)[()]})
    greeks = prices.greeks(option, conditions)
    warnings = typed.vol_warnings(vol) + prices.barrier_warnings(option, conditions)
    return {
        key: (np.asarray(v) + 0.0) if spots.ndim else float(v) + 0.0 for key, v in greeks.items()
    } | {"warnings": warnings}


def implied_vol(
    option: Option,
    premium: float,
    *,
    spot: float,
    years: float,
    domestic_rate: float,
    foreign_rate: float,
) -> float:
    """Return the vol in percent, or raise `InputError` if there is none or more than one."""
    _require_option(option)
    conditions = typed.percent_conditions(
        spot=spot, years=years, vol=0, domestic_rate=domestic_rate, foreign_rate=foreign_rate
    )
    return 100 * implied.implied_vol(option, premium, conditions)


def strike_from_delta(
    delta: float,
    *,
    spot: float,
    years: float,
    vol: float,
    domestic_rate: float,
    foreign_rate: float,
    convention: str = "spot",
) -> float:
    """Return a call's strike for a positive delta such as 25, and a put's for a negative one."""
    conditions = typed.percent_conditions(
        spot=spot, years=years, vol=vol, domestic_rate=domestic_rate, foreign_rate=foreign_rate
    )
    share = typed.DELTA.check(delta, "delta") / 100
    for warning in typed.vol_warnings(vol) + typed.vol_warnings(abs(delta), "delta"):
        warn(warning, stacklevel=2)
    return float(deltas.strike_from_delta(share, conditions, convention))


def _require_option(option: object) -> None:
    if not isinstance(option, Option):
        raise InputError(f"{shown(option)} is not an option. Write it like Option('call', 1.1).")
