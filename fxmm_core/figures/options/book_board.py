"""One pair of a user's book, for a page or a terminal."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, money
from fxmm_core.figures.common.waterfall import waterfall_chart
from fxmm_core.figures.options.book import explain_sheet, part_title, risk_sheet, scenario_sheet
from fxmm_core.figures.options.dates import day_text
from fxmm_core.options.books.result import parts_of, risk_of, trade_table
from fxmm_core.options.books.revaluation import Revaluation


def book_board(revalued: Revaluation, theme: Theme, *, vanna_volga: bool, most_rows: int) -> Board:
    """Show one pair's explain and risk. Past `most_rows`, the smaller trades share a row."""
    pair = revalued.after.pair
    totals = {name: float(part.sum()) for name, part in parts_of(revalued, vanna_volga).items()}
    period = {"P&L": {name: float(revalued.parts[name].sum()) for name in revalued.parts.columns}}
    sides, parts = vars(pair), parts_of(revalued, vanna_volga)
    chart = waterfall(pair.name, sides, pair.quote, totals, theme)
    trades = by_trade_sheet(
        pair.name,
        revalued.trades,
        parts,
        sides,
        pair.quote,
        most_rows,
        lambda: trade_table(revalued, vanna_volga),
    )
    explained = explain_sheet(pair, period, cross_terms=vanna_volga)
    panels = {
        "waterfall": Panel(f"Where the {pair.name} P&L came from", chart),
        "parts": Panel(f"{pair.name} P&L explain", explained),
        "by-trade": Panel(f"{pair.name} explain by trade", trades),
    }
    risk = risk_board(revalued, vanna_volga=vanna_volga, most_rows=most_rows)
    return Board(_tiles(revalued, totals), panels) | risk


def risk_board(revalued: Revaluation, *, vanna_volga: bool, most_rows: int) -> Board:
    pair = revalued.after.pair
    grid = scenario_sheet(pair, revalued.scenarios)
    panels = {
        "risk": Panel(f"{pair.name} Greeks by trade", _risk(revalued, vanna_volga, most_rows)),
        "scenarios": Panel(f"{pair.name} spot and vol scenarios", grid),
    }
    return Board(panels=panels)


def left_out_board(left_out: pd.DataFrame) -> Board:
    columns = {name.title(): [str(x)[:300] for x in left_out[name]] for name in left_out.columns}
    sheet = Sheet(columns, "These rows are in none of the figures.", lambda: left_out, 3)
    return Board([], {"left-out": Panel("Left out", sheet)} if len(left_out) else {})


def _tiles(revalued: Revaluation, totals: dict[str, float]) -> list[Tile]:
    before, after, pair = revalued.before, revalued.after, revalued.after.pair
    risk = {name: float(column.sum()) for name, column in risk_of(revalued).items()}
    move = fixed(100 * (after.spot / before.spot - 1), 2, signed=True)
    delta, vega = fixed(risk["delta"] / 1e6, 2, signed=True), money(risk["vega"])
    return [
        *pnl_tiles(f"{pair.name} P&L", revalued, totals, pair.quote),
        Tile(
            f"{pair.name} spot", rate_text(after.spot), "", f"{move}% from {rate_text(before.spot)}"
        ),
        Tile("Delta", delta, f"M {pair.base}", f"vega {vega} {pair.quote}"),
        trades_tile(revalued.trades["status"]),
    ]


def pnl_tiles(
    label: str, dated: Revaluation, totals: dict[str, float], currency: str
) -> list[Tile]:
    gross = sum(map(abs, totals.values()))
    share = abs(totals["unexplained"]) / gross if gross else 0
    period = f"{day_text(dated.before.date)} to {day_text(dated.after.date)}"
    return [
        Tile(label, money(sum(totals.values())), currency, period),
        Tile("Unexplained", money(totals["unexplained"]), currency, f"{share:.1%} of all parts"),
    ]


def trades_tile(statuses: pd.Series) -> Tile:
    counts = statuses.value_counts()
    detail = f"{counts.get('new', 0):,} new, {counts.get('settled', 0):,} settled"
    return Tile("Trades", f"{len(statuses):,}", "", detail)


def rate_text(level: float) -> str:
    """Format a rate to five figures, or six if it has them."""
    return f"{level:#.6g}".removesuffix("0")


def waterfall(
    subject: str, sides: Mapping[str, str], currency: str, totals: dict[str, float], theme: Theme
) -> Chart:
    names = [*(part_title(part, sides) for part in totals), "Total"]
    amounts = [*totals.values(), sum(totals.values())]
    largest = max(totals, key=lambda part: abs(totals[part]))
    caption = (
        f"{subject} {'lost' if amounts[-1] < 0 else 'made'} {fixed(abs(amounts[-1]), 0)} "
        f"{currency}. The largest part is {part_title(largest, sides)}, at "
        f"{money(totals[largest])}."
        if abs(totals[largest]) >= 0.5
        else "Nothing changed in value between the snapshots."
    )
    return waterfall_chart(names, amounts, currency, caption, theme)


def by_trade_sheet(
    whole: str,
    trades: pd.DataFrame,
    parts: dict[str, Floats],
    sides: Mapping[str, str],
    currency: str,
    most: int,
    table: Callable[[], pd.DataFrame],
) -> Sheet:
    """Tabulate the `whole` and then each trade's `parts`, which are in `currency`."""
    pnl = np.sum(list(parts.values()), axis=0)
    labels, amounts = _largest(trades, {"total": pnl} | parts, np.abs(pnl), most)
    columns = {"Trade": [whole, *labels["Trade"]], "Terms": ["", *labels["Terms"]]} | {
        part_title(part, sides): [money(x) for x in (column.sum(), *column)]
        for part, column in amounts.items()
    }
    caption = f"In {currency}, the largest first. A new trade is its value less what was paid."
    return Sheet(columns, caption, table, 2, [0])


def _risk(revalued: Revaluation, vanna_volga: bool, most: int) -> Sheet:
    is_open = (revalued.trades["status"] != "settled").to_numpy()
    risk = {name: column[is_open] for name, column in risk_of(revalued).items()}
    labels, risk = _largest(revalued.trades[is_open], risk, np.abs(risk["delta"]), most)
    lead = f"On {day_text(revalued.after.date)}, the largest delta first."
    sheet = risk_sheet(revalued.after.pair, labels, risk, lead, revalued.after.pair.name)
    return replace(sheet, table=lambda: trade_table(revalued, vanna_volga)[is_open])


def _largest(
    trades: pd.DataFrame, amounts: dict[str, Floats], sizes: Floats, most: int
) -> tuple[dict[str, list[str]], dict[str, Floats]]:
    order = np.argsort(-sizes, kind="stable")
    top, rest = order[:most], order[most:]
    rows = trades.iloc[top].to_dict("records")
    names = [" ".join(row["id"].split())[:40] for row in rows]
    has_pairs = trades["pair"].nunique() > 1
    terms = [
        f"{'Buy' if row['notional'] > 0 else 'Sell'} {abs(row['notional']) / 1e6:,g} M "
        f"{row['pair'] + ' ' if has_pairs else ''}{row['kind']} "
        f"{rate_text(row['strike'])}, {day_text(row['expiry'])}"
        for row in rows
    ]
    shown = {name: column[top] for name, column in amounts.items()}
    if len(rest):
        names, terms = [*names, "Others"], [*terms, f"{len(rest):,} more, each in the CSV"]
        shown = {name: np.append(shown[name], amounts[name][rest].sum()) for name in shown}
    return {"Trade": names, "Terms": terms}, shown
