"""Measure volatilities and correlations from rate histories."""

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
    parser.add_argument("files", nargs="+", metavar="FILE", help="CSV, xlsx, JSON, Parquet or zip")
    parser.add_argument(
        "--reference", metavar="USD", help="measure against it (default: USD, or the market's)"
    )
    add = parser.add_argument_group("what to measure").add_argument
    add("--currencies", metavar="EUR,GBP", help="only these (default: all)")
    add("--start", metavar="DATE", help="the first day, such as 2025-01-31")
    add("--end", metavar="DATE", help="the last day")
    add("--window", metavar="DAYS", help="only the last so many trading days")
    add("--half-life", metavar="DAYS", help="halve a return's weight for each so many days of age")
    add_zone_arguments(parser)
    add_reading_arguments(parser)


def add_reading_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("settling what a rate file leaves open").add_argument
    add(
        "--pair",
        action="append",
        metavar="[NAME=]EURUSD",
        help="the pair, of a file or column if NAME is given; repeat it for several",
    )
    add("--base", metavar="EUR", help="the other currency, where a column names only one")
    add("--quoted", choices=["per-base", "in-base", "market"], help="the direction of such columns")
    add("--column", action="append", metavar="NAME", help="the column of rates, or its number")
    add("--where", action="append", metavar="COLUMN=VALUE", help="keep only such rows")
    add("--date-order", choices=["dmy", "mdy", "ymd", "mixed"], help="how to read 01/02/03")
    add(
        "--units",
        action="append",
        metavar="[NAME=]100",
        help="how many units of the base each rate is for; 1 takes an implausible rate as written",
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
