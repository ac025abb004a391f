"""A book's risk, scenarios and P&L explain, for the derivatives desk and for a user's own book."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import Floats
from fxmm_core.figures.common.board import Sheet
from fxmm_core.figures.common.text import fixed, money, rounded
from fxmm_core.options.books.explain import without_cross_terms
from fxmm_core.options.books.risk import scenario_table
from fxmm_core.options.books.valuation import SPOT_MOVES, VOL_MOVES

_PART_NAMES = {
    "new_trades": "New trades",
    "domestic_rho": "Rho, {quote}",
    "foreign_rho": "Rho, {base}",
    "hedging_cost": "Hedging cost",
}


def part_name(part: str, pair: CurrencyPair) -> str:
    return part_title(part, vars(pair))


def part_title(part: str, sides: Mapping[str, str]) -> str:
    """Name a part. `sides` has the words for the `base` and the `quote` currency."""
    return _PART_NAMES.get(part, part.title()).format(**sides)


def risk_sheet(
    pair: CurrencyPair,
    labels: Mapping[str, Sequence[str]],
    risk: Mapping[str, Floats],
    lead: str = "",
    whole: str = "Book",
) -> Sheet:
    """Tabulate `risk` from `in_dealer_units`: the `whole`, then each row after its `labels`."""
    rows = {name: ["" if n else whole, *texts] for n, (name, texts) in enumerate(labels.items())}
    amounts = {name: np.append(column.sum(), column) for name, column in risk.items()}
    columns = dict(rows)
    for name, column in amounts.items():
        shown = column.tolist()
        if name in ("delta", "gamma"):
            title = f"{name.title()} (M\N{NO-BREAK SPACE}{pair.base})"
            columns[title] = [fixed(x / 1e6, 2) for x in shown]
        else:
            columns[part_name(name, pair)] = [money(x, signed=False) for x in shown]
    caption = (
        f"{lead} Gamma is for 1% of spot. The rest are in {pair.quote}: vega for a vol point, "
        "theta for a day, and rho for a point of rate."
    )
    return Sheet(
        columns, caption.strip(), lambda: pd.DataFrame(rows | amounts), len(labels), strong_rows=[0]
    )


def scenario_sheet(pair: CurrencyPair, grid: Floats) -> Sheet:
    vols = [f"{100 * move:+g}".replace("-", "−") if move else "0" for move in VOL_MOVES]
    spots = [f"{100 * move:+g}%".replace("-", "−") if move else "0" for move in SPOT_MOVES]
    scale, unit = (1e3, "thousands of ") if np.abs(grid).max() >= 1e5 else (1, "")
    columns = {"Vol \\ spot": vols} | {
        name: [money(x / scale) for x in column] for name, column in zip(spots, grid.T, strict=True)
    }
    row, column = np.unravel_index(grid.argmin(), grid.shape)
    caption = f"P&L if spot and every vol, in points, moved at once. Cells are {unit}{pair.quote}."
    if grid.min() <= -1:
        caption += f" The worst is {rounded(grid.min())} {pair.quote}, at spot {spots[column]}"
        caption += f" and vol {vols[row]}." if np.ptp(grid[:, column]) >= 1 else "."

    return Sheet(columns, caption, lambda: scenario_table(grid), strong_rows=[VOL_MOVES.index(0)])


def explain_sheet(
    pair: CurrencyPair, periods: Mapping[str, Mapping[str, float]], *, cross_terms: bool
) -> Sheet:
    return parts_sheet(vars(pair), pair.quote, periods, cross_terms=cross_terms)


def parts_sheet(
    sides: Mapping[str, str],
    currency: str,
    periods: Mapping[str, Mapping[str, float]],
    *,
    cross_terms: bool,
) -> Sheet:
    """Tabulate all of `PARTS`, with a column for each period. The caption is about the first."""
    first = next(iter(periods.values()))
    before, after = without_cross_terms(first)["unexplained"], first["unexplained"]
    shown = {
        name: dict(parts) if cross_terms else without_cross_terms(parts)
        for name, parts in periods.items()
    }
    table = pd.DataFrame(shown)
    table.loc["total"] = table.sum()
    columns = {"Part": [part_title(part, sides) for part in table.index]} | {
        name: [money(amount) for amount in table[name]] for name in periods
    }
    caption = f"In {currency}. The parts sum to the change in a full revaluation."
    if cross_terms and money(before) != money(after):
        caption += f" Vanna and volga take the unexplained from {money(before)} to {money(after)}."
        if abs(after) > abs(before):
            caption += " They had been offsetting terms of higher order."
    return Sheet(columns, caption, lambda: table.reset_index(names="part"), 1, [len(table) - 1])
