"""A user's whole book in one currency, with a row for each pair."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, Tile
from fxmm_core.figures.common.chart import Theme
from fxmm_core.figures.common.text import fixed, money
from fxmm_core.figures.options.book import parts_sheet
from fxmm_core.figures.options.book_board import (
    by_trade_sheet,
    pnl_tiles,
    rate_text,
    trades_tile,
    waterfall,
)
from fxmm_core.figures.options.dates import day_text
from fxmm_core.options.books.result import BookExplain
from fxmm_core.support.errors import listed


def total_board(explain: BookExplain, theme: Theme) -> Board:
    """Show the book's P&L, each pair's share of it, and its causes."""
    book, total = explain.book, explain.total
    currency, parts, missing = book.reference, total["explain"], listed(total["unconverted"])
    without = f" without {missing}" if missing else ""
    first = next(iter(book.pairs.values()))
    sides = _sides(explain)
    shares = {name: row["pnl"] for name, row in total["by_pair"].items() if row["pnl"] is not None}
    largest = max(shares, key=lambda name: abs(shares[name]))
    tiles = [
        *pnl_tiles(f"Book P&L{without}", first, parts, currency),
        Tile("Largest pair", money(shares[largest]), currency, f"{largest}, of {len(book.pairs)}"),
        trades_tile(pd.concat([each.trades["status"] for each in book.pairs.values()])),
    ]
    chart = waterfall(f"The book{without}", sides, currency, parts, theme)
    periods = {
        "P&L": {str(name): float(part.sum()) for name, part in book.converted_parts().items()}
    }
    sheet = parts_sheet(sides, currency, periods, cross_terms=explain.vanna_volga)
    panels = {
        "pairs": pairs_panel(explain),
        "waterfall": Panel(f"Where the book's P&L came from{without}", chart),
        "parts": Panel(f"Book P&L explain{without}", sheet),
    }
    return Board(tiles, panels)


def all_trades_board(explain: BookExplain, most_rows: int) -> Board:
    """Show the trades of every converted pair in one table."""
    book = explain.book
    trades = pd.concat([book.pairs[name].trades for name in book.conversions], ignore_index=True)
    terms = trades, explain.converted_parts(), _sides(explain), book.reference, most_rows
    sheet = by_trade_sheet(_whole(explain), *terms, lambda: explain.trades)
    caption = f"{sheet.caption} The CSV is in each pair's quote currency."
    return Board(panels={"by-trade": Panel("Explain by trade", replace(sheet, caption=caption))})


def pairs_panel(explain: BookExplain) -> Panel:
    book, total = explain.book, explain.total
    currency, pairs = book.reference, explain.pairs
    rows = [_pair_row(explain, name) for name in pairs]
    whole = dict.fromkeys(rows[0], "") | {
        "Pair": _whole(explain),
        f"P&L in {currency}": money(total["converted_pnl"]),
    }
    columns = {title: [row[title] for row in (whole, *rows)] for title in whole}
    day = day_text(next(iter(book.pairs.values())).after.date)
    caption = f"Each pair's P&L is converted to {currency} at the mid spots of {day}."
    if total["unconverted"]:
        caption += f" The sum leaves out {listed(total['unconverted'])}."

    def table() -> pd.DataFrame:
        return pd.DataFrame(
            {"pair": name, "currency": pairs[name]["currency"], "pnl": pairs[name]["pnl"]}
            | {"reference": currency, "rate": row["rate"], "reference_pnl": row["pnl"]}
            for name, row in total["by_pair"].items()
        )

    return Panel("P&L by pair", Sheet(columns, caption, table, strong_rows=[0]))


def _whole(explain: BookExplain) -> str:
    return "Converted pairs" if explain.total["unconverted"] else "Book"


def _sides(explain: BookExplain) -> Mapping[str, str]:
    """Return the words that tell the two rhos apart."""
    first, *others = explain.book.pairs.values()
    return {"base": "base ccys", "quote": "quote ccys"} if others else vars(first.after.pair)


def _pair_row(explain: BookExplain, name: str) -> dict[str, str]:
    revalued, currency = explain.book.pairs[name], explain.book.reference
    own, converted, pair = explain.pairs[name], explain.total["by_pair"][name], revalued.after.pair
    spots = ", ".join(f"{each} {rate_text(spot)}" for each, spot in converted["spots"].items())
    is_linked = converted["pnl"] is not None
    return {
        "Pair": name,
        f"P&L in {currency}": money(converted["pnl"]) if is_linked else GAP,
        "Own P&L": f"{money(own['pnl'])} {pair.quote}",
        "Converted at": (spots or GAP) if is_linked else f"No spot links it to {currency}",
        "Spot": f"{rate_text(revalued.before.spot)} to {rate_text(revalued.after.spot)}",
        "Delta": f"{fixed(own['risk']['delta'] / 1e6, 2, signed=True)} M {pair.base}",
        "Vega": f"{money(own['risk']['vega'])} {pair.quote}",
    }
