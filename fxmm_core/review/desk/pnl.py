"""What a desk made: spread, less markout, less hedge cost, plus inventory.

The total is the mark to market of the cash balances. Inventory is what the other three leave of
it, so the parts always add up. Money is in units of the reference currency.
"""

from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, MINUTE, Microseconds
from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.positions import local_times, measure_positions
from fxmm_core.review.desk.records import DeskRecords

PARTS = ["spread", "markout", "hedge_cost", "inventory", "total"]
OPENING, NO_TIER = "Opening positions", "Hedges and inventory"

_PERIOD = 15 * MINUTE  # every time zone's hours begin on one of these


def measure_pnl(records: DeskRecords, markouts: Floats) -> Findings:
    """Return the P&L, its splits by day, hour, pair and tier, and the positions behind it.

    What no mid shows stays in inventory. A part that none shows for any trade is None.
    """
    trades, (start, end, warnings) = _by_trade(records, markouts), _marking_times(records)
    periods = _by_period(records, trades, start, end)
    clock = local_times(records, periods.index.to_numpy())
    whole = periods.sum()
    tables = {
        "pnl_by_day": periods.groupby(clock.strftime("%Y-%m-%d").rename("day")).sum(),
        "pnl_by_hour": periods.groupby(clock.hour.rename("hour")).sum(),
        "pnl_by_pair": _by_pair(records, trades, start, end),
        "pnl_by_tier": _by_tier(records, trades, whole),
    }
    unmeasured = ["markout"] if np.isnan(markouts).all() else []
    if not records.trades["has_mid"].any():
        unmeasured += ["spread", "hedge_cost"]
    for name, table in tables.items():
        table = table.assign(inventory=table["total"] - _before_inventory(table))
        table = table.loc[table.any(axis=1), ["volume", "hedge_volume", *PARTS]].reset_index()
        tables[name] = table.assign(**dict.fromkeys(unmeasured, np.nan))
    whole["inventory"] = whole["total"] - _before_inventory(whole)
    volume, hedge_volume = float(whole["volume"]), float(whole["hedge_volume"])
    pnl = {part: float(whole[part]) for part in PARTS}
    facts = {
        "pnl": pnl | dict.fromkeys(unmeasured),
        "internalization": volume / (volume + hedge_volume) if records.has_hedges else None,
        "client_volume": volume,
        "hedge_volume": hedge_volume,
    }
    return Findings(facts, tables, warnings) | measure_positions(records)


def _before_inventory(parts: pd.DataFrame | pd.Series) -> Any:
    return parts["spread"] - parts["markout"] - parts["hedge_cost"]


def _by_trade(records: DeskRecords, markouts: Floats) -> pd.DataFrame:
    trades = records.trades
    is_hedge, size = trades["is_hedge"].to_numpy(), trades["size"].to_numpy()
    earned, markout = MONEY_PER_BPS_M * size * trades["markup"].to_numpy(), np.zeros(len(size))
    markout[~is_hedge] = np.nan_to_num(markouts)
    parts = {
        "volume": np.where(is_hedge, 0, size),
        "hedge_volume": np.where(is_hedge, size, 0),
        "spread": np.where(is_hedge, 0, earned),
        "markout": MONEY_PER_BPS_M * size * markout,
        "hedge_cost": np.where(is_hedge, -earned, 0),
    }
    return pd.DataFrame(parts)


def _marking_times(records: DeskRecords) -> tuple[int, int, tuple[str, ...]]:
    """Return when the book is first and last marked: at the first and last mids.

    Mids that run on for more than a day beyond the trades are cut off, since the desk's positions
    then are not known.
    """
    legs = [
        leg for code in records.currencies for leg in records.mids.legs(code + records.reference)
    ]
    first, last = int(records.times[0]), int(records.times[-1])
    start = min(first, *(int(leg.times[0]) for leg in legs))
    end = max(last, *(int(leg.times[-1]) for leg in legs))
    warnings = []
    if start < first - DAY:
        start = first
        if records.opening:
            warnings.append(
                "The mids begin more than a day before the trades, so the opening positions are "
                "valued at the first trade."
            )
    if end > last + DAY:
        clock = local_times(records, records.times[-1:]).to_numpy("M8[us]").view(np.int64)
        end = last + DAY - int(clock[0]) % DAY - 1
        warnings.append(
            "The mids run on for more than a day after the trades, so the book is marked at the "
            "end of the last day of trading."
        )
    return start, end, tuple(warnings)


def _by_period(records: DeskRecords, trades: pd.DataFrame, start: int, end: int) -> pd.DataFrame:
    """Return the parts and the change in the mark to market, by the start of each period."""
    edges = _PERIOD * np.arange(start // _PERIOD, end // _PERIOD + 2)
    done, marks = records.times.searchsorted(edges), (edges - 1).clip(start, end)
    worth = sum(
        (records.balances(code) - (code == records.reference) * records.opening.get(code, 0))[done]
        * records.mids.value(code, marks)
        for code in (*records.currencies, records.reference)
    )
    periods = trades.groupby(records.times // _PERIOD * _PERIOD).sum()
    return periods.reindex(edges[:-1], fill_value=0.0).assign(total=np.diff(worth))


def _by_pair(records: DeskRecords, trades: pd.DataFrame, start: int, end: int) -> pd.DataFrame:
    """Mark each pair's own cash flows to market. Opening positions belong to no pair."""
    bought = (records.trades["sign"] * records.trades["amount"]).to_numpy()
    paid = bought * records.trades["price"].to_numpy()
    ends: Microseconds = np.array([start, end])
    value = {
        code: records.mids.value(code, ends) for code in (*records.currencies, records.reference)
    }
    totals = {
        pair: bought[rows].sum() * value[pair[:3]][1] - paid[rows].sum() * value[pair[3:]][1]
        for pair, rows in records.rows_by_pair.items()
    }
    totals[OPENING] = sum(held * np.diff(value[code])[0] for code, held in records.opening.items())
    table = trades.groupby(records.trades["pair"].array, observed=True).sum().rename(index=str)
    table = table.sort_values("volume", ascending=False)
    table = table.reindex(pd.Index([*table.index, OPENING], name="pair"), fill_value=0.0)
    return table.assign(total=pd.Series(totals, dtype=float))


def _by_tier(records: DeskRecords, trades: pd.DataFrame, whole: pd.Series) -> pd.DataFrame:
    """Give each tier its spread less its markout. The book's other P&L belongs to no tier."""
    table = trades.groupby(records.trades["tier"].array, observed=True).sum().rename(index=str)
    table = table.assign(total=_before_inventory(table)).sort_values("volume", ascending=False)
    rest = (whole - table.sum()).where(lambda left: left.abs() > 1e-9 * whole.abs(), 0.0)
    return pd.concat([table, rest.to_frame(NO_TIER).T]).rename_axis("tier")
