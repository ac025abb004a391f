"""Measure volatilities and correlations from a history of rates.

Give one file or several, as they came from your data source. Where a file could be read in two
ways, it stops and names the flag that settles it.

Example: fxmm calibrate rates history.csv --currencies EUR,GBP --half-life 60
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

from fxmm_core.cli.tables import add_table_arguments, add_zone_arguments

if TYPE_CHECKING:
    from fxmm_core.calibration.result import Calibration
    from fxmm_core.dealer.market.market import Market
    from fxmm_core.figures.common.board import Board

READING = ("pair", "base", "quoted", "column", "where", "date_order", "decimal", "units", "read_as")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a history of rates, as CSV, xlsx, JSON, Parquet or zip",
    )
    parser.add_argument(
        "--reference",
        metavar="USD",
        help="the currency to measure the others against (default: the market's reference "
        "currency, or USD)",
    )
    add = parser.add_argument_group("what to measure").add_argument
    add("--currencies", metavar="EUR,GBP", help="measure only these currencies (default: all)")
    add("--start", metavar="DATE", help="the first day to use, such as 2025-01-31")
    add("--end", metavar="DATE", help="the last day to use")
    add("--window", metavar="DAYS", help="use only this many of the latest trading days")
    add(
        "--half-life",
        metavar="DAYS",
        help="give recent days more weight: a move this many days old counts half",
    )
    add_zone_arguments(parser)
    add_reading_arguments(parser)


def add_reading_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading the rates").add_argument
    add(
        "--pair",
        action="append",
        metavar="[NAME=]EURUSD",
        help="the pair of rates that name none. Put the name of a file or column first if "
        "it is for that one alone. Repeat it for more",
    )
    add("--base", metavar="EUR", help="the other currency, where a column's header names only one")
    add(
        "--quoted",
        choices=["per-base", "in-base", "market"],
        help="how to read such a column: per-base is its currency for one unit of --base, "
        "in-base is its price in --base, and market is as dealers quote the pair",
    )
    add(
        "--column",
        action="append",
        metavar="NAME",
        help="the column of rates, by header or by number",
    )
    add(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="keep only the rows with this value in this column",
    )
    add(
        "--date-order",
        choices=["dmy", "mdy", "ymd", "mixed"],
        help="the order of day, month and year in dates such as 01/02/2026. Use mixed if "
        "Excel has swapped some days and months",
    )
    add(
        "--units",
        action="append",
        metavar="[NAME=]100",
        help="how many units of the first currency each rate is for, such as 100 for yen. "
        "Give 1 to accept a rate that looks implausible",
    )
    add_table_arguments(parser)


def calibrate(
    options: Namespace, market: "Market | None"
) -> tuple["Calibration", Callable[[], "Board"]]:
    from fxmm_core.calibration.rates import calibrate_rates
    from fxmm_core.calibration.rates.estimate import HALF_LIFE, WINDOW
    from fxmm_core.figures.calibration.rates import rates_board
    from fxmm_core.figures.common.chart import LIGHT
    from fxmm_core.figures.common.columns import columns_board

    window, half_life = options.window, options.half_life
    calibration = calibrate_rates(
        options.files,
        reference=options.reference or (market.reference if market else "USD"),
        currencies=options.currencies,
        start=options.start,
        end=options.end,
        window=None if window is None else WINDOW.parse(window, "--window"),
        half_life=None if half_life is None else HALF_LIFE.parse(half_life, "--half-life"),
        timezone=options.timezone,
        market_timezone=options.market_timezone,
        **{name: getattr(options, name) for name in READING},
    )
    columns = calibration.tables["columns"]
    return calibration, lambda: rates_board(calibration, LIGHT) | columns_board(columns)
