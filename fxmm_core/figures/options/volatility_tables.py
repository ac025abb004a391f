"""A volatility surface in numbers: its pillars, its quotes read back, and any arbitrage."""

import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.text import fixed
from fxmm_core.figures.options.dates import day_text
from fxmm_core.options.smile.arbitrage import STDEVS
from fxmm_core.options.smile.repricing import RepricedQuote, reprice
from fxmm_core.options.smile.smile import PILLARS, Smile
from fxmm_core.options.smile.surface import Surface

_KEYS = ("put10", "put25", "atm", "call25", "call10")
_DELTAS = {
    "spot": "spot",
    "forward": "forward",
    "spot-pa": "premium-adjusted spot",
    "forward-pa": "premium-adjusted forward",
}
_REPRICED = {
    "atm": "ATM",
    "rr25": "RR25",
    "bf25": "BF25",
    "rr10": "RR10",
    "bf10": "BF10",
    "smile_bf25": "Smile BF25",
    "smile_bf10": "Smile BF10",
}


def level(rate: float) -> str:
    """Format a rate to five digits, which is a pip for most pairs."""
    return fixed(rate, max(0, 4 - max(math.floor(math.log10(rate)), 0) + (rate < 0.1) * 2))


def vol_points(vol: float) -> str:
    return fixed(100 * vol, 2)


def tenor_records(surface: Surface) -> list[dict[str, Any]]:
    """Return a record for each quoted tenor, with vols in percent."""
    return [
        _record(smile, row) for smile, row in zip(surface.smiles, reprice(surface), strict=True)
    ]


def surface_tables(surface: Surface) -> Board:
    table = pd.DataFrame(tenor_records(surface))
    count, error = len(surface.arbitrage), float(table["repricing_error"].max())
    tiles = [
        Tile("Repricing error", fixed(error, 4), "vol points", "the largest of any quote"),
        Tile("Arbitrage", str(count or "None"), detail=f"within {STDEVS:g} standard deviations"),
    ]
    panels = {
        "vols": Panel("Pillar vols (%)", _vols(table)),
        "strikes": Panel("Pillar strikes", _strikes(surface, table)),
        "repricing": Panel("Quotes, repriced from the smile (%)", _repricing(surface, table)),
    }
    return Board(tiles, panels | ({"arbitrage": _arbitrage(surface)} if count else {}))


def _record(smile: Smile, row: RepricedQuote) -> dict[str, Any]:
    quote, count = row.repriced, len(row.repriced.butterflies)
    record = {
        "tenor": smile.name,
        "expiry": str(smile.dates.expiry),
        "delivery": str(smile.dates.delivery),
        "delta": smile.delta_convention,
        "forward": smile.forward,
    }
    for n in range(2 - count, 3 + count):
        record[f"{_KEYS[n]}_strike"] = float(smile.strikes[n])
        record[f"{_KEYS[n]}_vol"] = 100 * float(smile.curve.vols[n])
    record["atm"] = 100 * quote.atm
    for n, delta in enumerate((25, 10)[:count]):
        record[f"rr{delta}"] = 100 * quote.risk_reversals[n]
        record[f"bf{delta}"] = 100 * quote.butterflies[n]
        record[f"smile_bf{delta}"] = 100 * row.smile_butterflies[n]
    return record | {"repricing_error": 100 * row.error}


def _pillars(table: pd.DataFrame, part: str) -> dict[str, pd.Series]:
    keys = (f"{key}_{part}" for key in _KEYS)
    return {name: table[key] for name, key in zip(PILLARS, keys, strict=True) if key in table}


def _vols(table: pd.DataFrame) -> Sheet:
    columns = {"Tenor": list(table["tenor"]), "Expiry": list(map(day_text, table["expiry"]))} | {
        name: cells(vols, lambda vol: fixed(vol, 2))
        for name, vols in _pillars(table, "vol").items()
    }
    runs = table.groupby("delta", sort=False)["tenor"].last()
    kinds = [f"{_DELTAS[str(delta)]} deltas to {tenor}" for delta, tenor in runs.items()]
    return Sheet(columns, f"With {', then '.join(kinds)}.", lambda: table, 2)


def _strikes(surface: Surface, table: pd.DataFrame) -> Sheet:
    levels = {"Forward": table["forward"]} | _pillars(table, "strike")
    columns = {"Tenor": list(table["tenor"])} | {k: cells(v, level) for k, v in levels.items()}
    atm = "the forward" if surface.quotes.quoting.atm == "forward" else "the delta-neutral straddle"
    return Sheet(
        columns, f"In {surface.pair.quote} per {surface.pair.base}. ATM is {atm}.", lambda: table
    )


def _repricing(surface: Surface, table: pd.DataFrame) -> Sheet:
    market = surface.quotes.quoting.butterfly == "market"
    columns = {"Tenor": list(table["tenor"])} | {
        name: cells(table[key], lambda vol: fixed(vol, 3))
        for key, name in _REPRICED.items()
        if key in table and (market or not key.startswith("smile"))
    }
    caption = (
        "BF is the market strangle as quoted, and Smile BF the one that the pillars need."
        if market
        else "The butterflies are smile strangles: the wings' mean vol less ATM."
    )
    return Sheet(columns, caption, lambda: table)


def _arbitrage(surface: Surface) -> Panel:
    arbitrages = surface.arbitrage
    columns = {
        "Kind": [each.kind.title() for each in arbitrages],
        "Tenor": [each.tenors[-1] for each in arbitrages],
        "Against": [each.tenors[0] if len(each.tenors) > 1 else GAP for each in arbitrages],
        "From strike": [level(each.low) for each in arbitrages],
        "To strike": [level(each.high) for each in arbitrages],
    }
    caption = (
        "Here a butterfly, or a calendar spread, has a negative price. The quotes are used as "
        "given, and are not repaired."
    )
    rows = [asdict(each) | {"tenors": " ".join(each.tenors)} for each in arbitrages]
    return Panel("Arbitrage", Sheet(columns, caption, lambda: pd.DataFrame(rows), 3))
