"""Measure how often clients ask, and how price sways them.

It reads a log of requests, both won and lost, and fits the chance that a client deals at each
markup. If you have no log, type a summary of each pair. Where a file could be read in two ways, it
stops and names the flag that settles it.

Example: fxmm calibrate flow --sample --into five --output mine.toml
"""

import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from fxmm_core.cli.tables import add_zone_arguments
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError

if TYPE_CHECKING:
    from fxmm_core.calibration.result import Calibration
    from fxmm_core.dealer.market.market import Market
    from fxmm_core.figures.common.board import Board

ROLES = {
    "time": "the time of the request",
    "pair": "the currency pair",
    "side": "buy or sell",
    "size": "the amount asked for",
    "markup": "your quote's distance from mid",
    "price": "the price that you quoted",
    "mid": "the mid rate at that time",
    "filled": "whether the client dealt",
    "tier": "the client's tier",
    "client": "the client's name",
}
READING = {
    "read_as": (
        (),
        "say what a column holds, if it was misread. Name it by its header or number. "
        "The meaning `unused` leaves it out",
    ),
    "side": (("dealer", "client"), "who buys when a row says buy"),
    "size_unit": (
        ("millions", "thousands", "units", "billions"),
        "the unit of the sizes (default: millions)",
    ),
    "size_currency": (
        ("reference", "base", "quote"),
        "the currency of the sizes: the market's reference currency, or the pair's "
        "first (base) or second (quote) (default: as the header says, or reference)",
    ),
    "markup_unit": (
        ("bps", "pips", "percent"),
        "the unit of the markups (default: as the header says, or bps)",
    ),
    "where": (
        (),
        "keep only the rows with this value in this column. Repeat it for more values or columns",
    ),
    "date_order": (
        ("dmy", "mdy", "ymd", "mixed"),
        "the order of day, month and year in dates such as 01/02/2026. Use mixed if "
        "Excel has swapped some days and months",
    ),
    "decimal": (
        ("point", "comma"),
        "the decimal mark, where a number such as 1,234 could be read either way",
    ),
}
_SUMMARY_OPTIONS = ("read_as", "decimal", "size_unit")
_LOG_OPTIONS = (*READING, *(f"{role}_column" for role in ROLES))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="a log with a row for each request"
    )
    parser.add_argument("--sample", action="store_true", help="use the bundled synthetic log")
    parser.add_argument(
        "--summary",
        action="append",
        metavar="LINE",
        help="in place of a log, give a pair, its daily volume in millions, its spread in "
        "basis points and the share of requests that you win, as in 'EURUSD 2500 0.6 "
        "35%%'. A tier may follow the pair. Repeat it, or name a file of such lines",
    )
    parser.add_argument(
        "--sizes",
        metavar="1,5,10",
        help="the trade sizes to quote, in millions (default: chosen from the data)",
    )
    parser.add_argument(
        "--tiers",
        type=int,
        metavar="N",
        help="group the clients into this many tiers, by how sensitive they are to price",
    )
    parser.add_argument(
        "--open-days",
        metavar="DAYS",
        help="how many trading days the log covers (default: counted from its times)",
    )
    parser.add_argument(
        "--reference", metavar="USD", help="the currency in which you count P&L and value positions"
    )
    parser.add_argument(
        "--pair", help="the pair whose requests to show in detail (default: the busiest)"
    )
    add_zone_arguments(parser)
    add_reading_arguments(parser, {})
    add_column_arguments(parser, "naming the log's columns, by header or by number from 1")


def add_column_arguments(parser: ArgumentParser, title: str) -> None:
    columns = parser.add_argument_group(title)
    for role, holds in ROLES.items():
        columns.add_argument(f"--{role}-column", metavar="NAME", help=f"the column with {holds}")


def add_reading_arguments(parser: ArgumentParser, renamed: Mapping[str, str]) -> None:
    add = parser.add_argument_group("reading the log").add_argument
    for option, (choices, meaning) in READING.items():
        flag = flag_of(renamed.get(option, option))
        if choices:
            add(flag, choices=choices, help=meaning)
        else:
            form = "COLUMN=VALUE" if option == "where" else "COLUMN=MEANING"
            add(flag, action="append", metavar=form, help=meaning)


def calibrate(
    options: Namespace, market: "Market | None"
) -> tuple["Calibration", Callable[[], "Board"]]:
    from fxmm_core.conventions.pairs import CurrencyPair
    from fxmm_core.figures.calibration.flow import flow_board
    from fxmm_core.figures.common.chart import LIGHT
    from fxmm_core.figures.common.columns import columns_board

    if [bool(options.files), options.sample, bool(options.summary)].count(True) != 1:
        raise InputError(
            "Give one source of flow: a log file, --sample for a synthetic one, or a summary such "
            "as --summary 'EURUSD 2500 0.6 35%'."
        )
    sizes = None if options.sizes is None else limits.SIZE.parse_each(options.sizes, "--sizes")
    pair = options.pair and CurrencyPair.parse(options.pair).name
    calibration = (_from_summary if options.summary else _from_log)(options, sizes, market)
    board = flow_board(calibration, LIGHT, pair)  # first, so a wrong --pair writes no file
    return calibration, lambda: board | columns_board(calibration.tables["columns"])


def _from_log(
    options: Namespace, sizes: list[float] | None, market: "Market | None"
) -> "Calibration":
    from fxmm_core.calibration.borrowed import has_own_flow
    from fxmm_core.calibration.flow import calibrate_flow
    from fxmm_core.calibration.samples import SAMPLE_LOG

    days = options.open_days
    return calibrate_flow(
        options.files or SAMPLE_LOG,
        sizes=sizes,
        tiers=options.tiers,
        timezone=options.timezone,
        market_timezone=options.market_timezone,
        open_days=None if days is None else limits.DAYS.parse(days, "--open-days"),
        reference=options.reference,
        market=market,
        keep_ladder=has_own_flow(market),
        **{option: getattr(options, option) for option in _LOG_OPTIONS},
    )


def _from_summary(
    options: Namespace, sizes: list[float] | None, market: "Market | None"
) -> "Calibration":
    from fxmm_core.calibration.borrowed import has_own_flow
    from fxmm_core.calibration.flow.summary import flow_from_summary

    for option in (*_LOG_OPTIONS, "tiers", "open_days", "timezone"):
        if option not in _SUMMARY_OPTIONS and getattr(options, option) is not None:
            raise InputError(f"{flag_of(option)} is for a log, not a summary. Leave it out.")
    return flow_from_summary(
        [Path(each) if _names_a_file(each) else each for each in options.summary],
        sizes=sizes,
        reference=options.reference,
        market=market,
        keep_ladder=has_own_flow(market),
        **{option: getattr(options, option) for option in _SUMMARY_OPTIONS},
    )


def _names_a_file(given: str) -> bool:
    return os.path.exists(given) or bool(re.search(r"\.[A-Za-z]\w+$", given))  # noqa: PTH110


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")
