"""What changed between two markets, in a dealer's words."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market.assumed import in_words
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.differences import MarketDifference, differences
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet
from fxmm_core.figures.common.text import fixed
from fxmm_core.support.errors import listed

# By key, with a star for a name. Any other key is shown as the market file has it.
_LABELS = {
    "reference": "Reference currency",
    "risk_aversion": "Risk aversion γ, per M",
    "sizes": "Sizes, M",
    "horizon": "Horizon, days",
    "method": "Method",
    "markout_seconds": "Seconds that a markout takes",
    "spots_date": "Date of the spots",
    "assumed": "Assumed in this one alone",
    "currencies *": "Currency {}",
    "currencies * volatility": "Volatility of {}, bps/√day",
    "currencies * impact": "Market impact in {}, bps per M",
    "currencies * drift": "Drift of {}, bps a day",
    "correlations *": "Correlation {}",
    "spots *": "Spot {}",
    "pairs *": "Pair {}",
    "pairs * hedge": "Hedging in {}",
    "pairs * hedge psi": "Hedging spread ψ in {}, bps",
    "pairs * hedge eta": "Cost of speed η in {}",
    "pairs * hedge phi": "Power of speed φ in {}",
    "pairs * tiers *": "Clients in {} {}",
    "pairs * tiers * requests": "Requests a day in {} {}",
    "pairs * tiers * alpha": "Clients' reluctance α in {} {}",
    "pairs * tiers * beta": "Clients' price sensitivity β in {} {}",
    "pairs * tiers * markout": "Markout in {} {}, bps",
    "rules min_spread": "Minimum spread, bps",
    "rules max_skew": "Maximum skew, bps",
    "rules never_through_mid": "Never quote through mid",
    "rules min_clip": "Minimum clip, M",
    "rules position_limit": "Position limit, M",
    "rules position_limits *": "Position limit in {}, M",
    "rules skew_shown *": "Share of the skew shown to {}",
    "close": "The close",
    "close time": "Time of the close",
    "close penalty": "Closing penalty κ",
    "close drift": "Drift by the clock",
    "close drift *": "Drift of {} by the clock",
    "close drift * *": "Drift of {} from {}, bps a day",
    "day": "Trading day",
    "day timezone": "Time zone",
    "day flow default": "Flow through the day",
    "day flow *": "Flow through the day, {}",
    "day volatility default": "Volatility through the day",
    "day volatility *": "Volatility through the day, {}",
    "day hedge_cost default": "Hedging cost through the day",
    "day hedge_cost *": "Hedging cost through the day, {}",
    "events *": "Event at {}",
    "events * name": "Name of the event at {}",
    "events * move *": "Event at {}: jump of {}, bps",
    "desk": "Your desk's rule",
    "desk netting": "Your desk nets by",
    "desk clip_seconds": "Your desk's seconds for a hedge",
    "desk *": "Your desk's rule in {}",
    "desk * skew": "Your desk's skew in {}, bps per M",
    "desk * band": "Your desk's band in {}, M",
    "desk * clip": "Your desk's clip in {}, M",
    "desk * markups *": "Your desk's markup in {} {}, bps",
    "desk * skew_from *": "Your desk's skew in {} from {}, bps per M",
    "summary": "The summary that the clients are fitted to",
    "measured": "Measured rates, kept for later currencies",
}
_MOST_NUMBERS = 6
_DIGITS = (4, 6, 9, 15)


def column_names(first: str, second: str) -> tuple[str, str]:
    """Return two markets' names as headings, which must differ from each other and the rest."""
    if first == second or {first, second} & {"What", "Measure", "Change"}:
        return f"{first} (first)", f"{second} (second)"
    return first, second


def changes_table(markets: Sequence[Market]) -> pd.DataFrame:
    """Tabulate each change: its key in a market file, and then in words."""
    rows = [
        (".".join(each.key), _label(each.key), *_values(each, markets), _relative(each))
        for each in differences(*markets)
    ]
    return pd.DataFrame(rows, columns=["key", "what", "first", "second", "change"])


def changes_board(markets: Sequence[Market], names: Sequence[str]) -> Board:
    table = changes_table(markets)
    columns = dict(zip(["What", *names, "Change"], table.to_numpy().T[1:].tolist(), strict=True))
    count = f"{len(table):,} {'thing differs' if len(table) == 1 else 'things differ'}."
    caption = count if len(table) else "Nothing: the two markets are the same."
    first, second = (market.reference for market in markets)
    if first != second:
        caption += (
            f" Amounts, volatilities and correlations are in {first} for {names[0]}, and in "
            f"{second} for {names[1]}, so they are not like for like."
        )
    sheet = Sheet(columns, caption, lambda: table, text_columns=3)
    return Board(panels={"changes": Panel("What changed", sheet)})


def _label(key: tuple[str, ...]) -> str:
    for pattern, label in _LABELS.items():
        parts = pattern.split()
        if len(parts) == len(key) and all(map(fnmatchcase, key, parts)):
            return label.format(*(k for k, part in zip(key, parts, strict=True) if part == "*"))
    return ".".join(key)


def _values(change: MarketDifference, markets: Sequence[Market]) -> tuple[str, str]:
    """Return both values with the fewest digits that tell them apart."""
    if change.key == ("assumed",):
        alone = (set(change.first) - set(change.second), set(change.second) - set(change.first))
        first, second = (in_words(tuple(sorted(marks))) if marks else GAP for marks in alone)
        return first, second
    for digits in _DIGITS:
        first, second = (
            _value(change, value, market, digits)
            for value, market in zip(change[1:], markets, strict=True)
        )
        if first != second:
            break
    return first, second


def _value(change: MarketDifference, value: Any, market: Market, digits: int) -> str:
    if value is None:
        return GAP
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, dict):
        return _table_in_words(change.key, value, digits)
    if _is_requests(change):
        bid, ask = np.reshape(value, (2, -1))
        volume = _number((bid + ask) @ market.sizes, digits)
        sells = f"; {_number(100 * bid.sum() / sum(value), digits - 1)}% sell" if any(value) else ""
        text = f"{_number(sum(value), digits)} for {volume} M"
        if digits == _DIGITS[-1]:  # the totals are the same, so only the rates can tell them apart
            return " and ".join(", ".join(_number(n, 6) for n in side) for side in (bid, ask))
        return text if bid.sum() == ask.sum() else text + sells
    if isinstance(value, list):
        return _list_in_words(change, value, digits)
    return _number(value, digits) if isinstance(value, int | float) else str(value)


def _is_requests(change: MarketDifference) -> bool:
    return change.key[0] == "pairs" and change.key[4:] == ("requests",)


def _list_in_words(change: MarketDifference, values: list[float], digits: int) -> str:
    """List a few numbers. Of a long list, give those that differ, each with its place."""
    numbers = [_number(each, digits) for each in values]
    if len(values) <= _MOST_NUMBERS:
        return ", ".join(numbers)
    lists = [each for each in change[1:] if isinstance(each, list) and len(each) == len(values)]
    if len(lists) < 2:
        return f"{len(values)} values: {listed(numbers, 4)}"
    places = np.flatnonzero(~np.isclose(lists[0], lists[1], rtol=1e-12, atol=0))
    if change.key[0] != "day":
        return listed((f"{numbers[n]} for size no. {n + 1}" for n in places), 3)
    slot = int(SECONDS_PER_DAY) // len(values)
    return listed((f"{numbers[n]} at {clock_text(int(n) * slot)}" for n in places), 3)


def _table_in_words(key: tuple[str, ...], table: dict[str, Any], digits: int) -> str:
    """Sum up a table that only one of the markets has."""
    match key:
        case ("currencies", _):
            return f"Volatility {_number(table['volatility'], digits)} bps/√day"
        case ("pairs", _) | ("pairs", _, "tiers", _):
            tiers = table["tiers"].values() if len(key) == 2 else [table]
            requests = sum(sum(tier["requests"]) for tier in tiers)
            return f"{_number(requests, digits)} requests a day" if requests else "No clients"
        case ("pairs", _, "hedge"):
            return f"ψ {_number(table['psi'], digits)} bps, η {_number(table['eta'], digits)}"
        case ("events", _):
            moves = (f"{code} {_number(size, digits)}" for code, size in table["move"].items())
            return f"{table['name']}: {listed(moves, 3)} bps"
        case ("close",):
            return f"{table['time']}, with κ {_number(table['penalty'], digits)}"
        case ("day",):
            return f"In {table['timezone']}"
        case ("desk", _):
            numbers = (name for name in ("skew", "band", "clip") if name in table)
            return ", ".join(f"{name} {_number(table[name], digits)}" for name in numbers)
    return f"For {listed(table, 4)}"


def _number(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):z,.15g}".replace("-", "−")


def _relative(change: MarketDifference) -> str:
    first, second = change[1:]
    if first is None or second is None:
        return "Added" if first is None else "Removed"
    if _is_requests(change):
        first, second = sum(first), sum(second)
    if not all(type(each) in (int, float) for each in (first, second)):
        return ""
    if change.key[0] == "correlations" or first <= 0 or second < 0:
        return "+" * (second > first) + _number(second - first, 3)
    if second >= 10 * first:
        return f"×{_number(second / first, 3)}"
    return f"{fixed(100 * (second / first - 1), 1, signed=True)}%"
