"""A mid rate for every pair: as given, crossed from those given, or illustrative."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from fxmm_core.conventions.quoting import ILLUSTRATIVE_PER_USD
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.support.errors import InputError, listed, shown

GIVEN, CROSSED, ILLUSTRATIVE, UNKNOWN = "given", "crossed", "illustrative", "unknown"
RECENT_DAYS = 7  # spots older than this are stale
_TRIANGLE_TOLERANCE = 0.005
_IMPLAUSIBLE = 4  # times the illustrative rate


@dataclass(frozen=True, eq=False)
class Spots:
    mids: Floats  # by pair; NaN where unknown
    sources: tuple[str, ...]  # by pair
    values: Floats  # of one unit of each currency and then the reference, in the reference
    warnings: tuple[str, ...]
    day: date | None  # of the market's own spots, if any of those is in use


def complete_spots(market: Market, changes: Mapping[str, float] | None = None) -> Spots:
    """Return a mid for every pair. `changes` replace the market's spots, and crosses follow."""
    if changes is not None and not isinstance(changes, Mapping):
        raise InputError(f"{shown(changes)} is not a set of spots. Write {{'EURUSD': 1.08}}.")
    given, typed = market.spots.copy(), np.zeros(len(market.pairs), bool)
    for name, spot in (changes or {}).items():
        if typed[market.pair_index(name)]:
            raise InputError(f"Spot {name} is given twice. Give it once.")
        given[market.pair_index(name)] = limits.SPOT.check(spot, f"Spot {name}")
        typed[market.pair_index(name)] = True
    codes = (*market.currencies, market.reference)
    per_usd = np.array([ILLUSTRATIVE_PER_USD.get(code, np.nan) for code in codes])
    typical = per_usd[-1] / per_usd
    typical[-1] = 1

    # Currencies that given spots link form a group. One member sets the level of them all.
    values, group = np.full(len(codes), np.nan), np.arange(len(codes))
    links = np.flatnonzero(np.isfinite(given))
    links = links[np.argsort(market.is_cross[links], kind="stable")]
    for anchor in (len(codes) - 1, *range(len(codes) - 1)):
        if np.isnan(values[anchor]) and np.isfinite(typical[anchor]):
            values[anchor] = typical[anchor]
            _value_linked(anchor, market, given, links, values, group)
    crossed = values[market.base] / values[market.quote]
    moved = market.legs[typed & ~market.is_cross].any(axis=0)
    follows = market.is_cross & ~typed & market.legs[:, moved].any(axis=1)
    # A cross that is a currency's only link agrees already, and stays as given.
    given[follows & ~np.isclose(given, crossed, rtol=1e-12, atol=0)] = np.nan
    mids = np.where(np.isfinite(given), given, crossed)
    sources = np.select(
        [np.isfinite(given), np.isnan(mids), group[market.base] == group[market.quote]],
        [GIVEN, UNKNOWN, CROSSED],
        ILLUSTRATIVE,
    )
    off_triangle = np.abs(given / crossed - 1) > _TRIANGLE_TOLERANCE
    over_typical = given * typical[market.quote] / typical[market.base]
    odd = np.abs(np.log(over_typical)) > np.log(_IMPLAUSIBLE)
    warnings = [
        text.format(listed(np.array(market.pairs)[mask].tolist(), 4))
        for mask, text in (
            (sources == ILLUSTRATIVE, "Spots for {} are illustrative. Give live ones for prices."),
            (sources == UNKNOWN, "No spot is known for {}, so they are quoted in bps alone."),
            (off_triangle, "The spot of {} is over 0.5% from the cross of the others. Check them."),
            (odd, "The spot of {} is far from its usual level. Check that it is not inverted."),
        )
        if mask.any()
    ]
    from_file = bool((np.isfinite(given) & ~typed).any())
    warnings += date_warnings(market) if from_file else []
    day = market.spots_date if from_file else None
    return Spots(mids, tuple(sources.tolist()), values, tuple(warnings), day)


def date_warnings(market: Market) -> list[str]:
    """Warn if the market's spots are undated, or are not from today or the weekday before."""
    day, today = market.spots_date, date.today()
    if not np.isfinite(market.spots).any():
        return []
    if day is None:
        fault = "have no date, so they may be stale"
    elif np.busday_count(day, today) > 1:
        fault = f"are stale: they are from {day}, {(today - day).days:,} days ago"
    elif (day - today).days > 1:  # another time zone can be a day ahead
        fault = f"are dated {day}, which is still to come"
    else:
        return []
    return [f"The market's spots {fault}. Update them and their date before you use the prices."]


def parse_spot(text: str) -> float:
    """Read a mid rate that a person typed."""
    try:
        return limits.SPOT.parse(text)
    except InputError:
        raise not_a_spot(text) from None


def not_a_spot(text: str) -> InputError:
    return InputError(
        f"{shown(text)} is not a spot. Write a rate above zero with a decimal point, such as "
        "1.1725, or leave it empty."
    )


def date_text(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _value_linked(
    anchor: int, market: Market, given: Floats, links: np.ndarray, values: Floats, group: np.ndarray
) -> None:
    """Fill in `values` and `group` for every currency that given spots link to the anchor."""
    reached = [anchor]
    for node in reached:
        for pair in links[(market.base[links] == node) | (market.quote[links] == node)]:
            is_base = market.base[pair] == node
            other = market.quote[pair] if is_base else market.base[pair]
            if np.isnan(values[other]):
                values[other] = values[node] * given[pair] ** (-1 if is_base else 1)
                group[other] = anchor
                reached.append(other)
