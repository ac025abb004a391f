"""Show how each policy would have done over your price history.

It measures the market on the earlier part of the history, and then trades through the later part
with the model's policy and with simpler rules. Clients' requests are simulated, unless you give a
log of real ones.

Example: fxmm replay eurusd history.csv --log requests.csv --split 2026-11-23
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from fxmm_core.cli import calibrate_flow, calibrate_rates, studies
from fxmm_core.cli.common import (
    add_policy_arguments,
    announce_compiling,
    market_of,
    showing_progress,
)
from fxmm_core.cli.strategies import add_strategy, prints_to_errors, strategies_of
from fxmm_core.support.errors import InputError

if TYPE_CHECKING:
    from fxmm_core.calibration.flow.log import RequestLog
    from fxmm_core.dealer.market.market import Market
    from fxmm_core.dealer.studies.report import Report

_DATES = {
    "split": "measure the market before this date, and replay from it (default: the last "
    "weeks are replayed)",
    "start": "ignore the history before this date",
    "end": "stop the replay just before this date",
}
# Where the rate files have the same flag, the log's starts with --log-.
_LOG_NAMES = {
    option: f"log_{option}" if option in calibrate_rates.READING else option
    for option in calibrate_flow.READING
}


def add_arguments(parser: ArgumentParser) -> None:
    add_policy_arguments(parser)
    parser.add_argument("files", nargs="+", metavar="FILE", help="a history of rates")
    parser.add_argument(
        "--log",
        action="append",
        metavar="FILE",
        help="a log of real requests, to replay in place of simulated ones",
    )
    for name, meaning in _DATES.items():
        parser.add_argument(f"--{name}", metavar="DATE", help=meaning)
    parser.add_argument(
        "--no-calibrate",
        action="store_true",
        help="use the market as it is, without measuring it from the history",
    )
    parser.add_argument(
        "--timezone",
        metavar="ZONE",
        help="the time zone of times that name none, in the history and the log",
    )
    parser.add_argument(
        "--seed",
        type=int,
        default=1,
        help="the random seed; the same one gives the same result (default: 1)",
    )
    parser.add_argument("--csv", metavar="FOLDER", help="write every table to this folder as CSV")
    add_strategy(parser)
    calibrate_rates.add_reading_arguments(parser)
    calibrate_flow.add_reading_arguments(parser, _LOG_NAMES)
    calibrate_flow.add_column_arguments(
        parser, "naming the log's columns, by header or by number from 1"
    )
    parser.set_defaults(save=None)


def run(options: Namespace) -> None:
    from fxmm_core.calibration.rates.history import read_history
    from fxmm_core.review.replay.period import parse_time
    from fxmm_core.review.replay.study import replay_history

    market = market_of(options)
    dates = {name: parse_time(getattr(options, name), f"--{name}") for name in _DATES}
    studies.check_destinations(options)
    strategies = strategies_of(options)
    announce_compiling()
    with showing_progress("replay") as progress, prints_to_errors(options):
        log = _log(options, market)
        reading = {name: getattr(options, name) for name in (*calibrate_rates.READING, "timezone")}
        report = replay_history(
            market,
            read_history(options.files, reference=market.reference, **reading),
            log=log,
            split=dates["split"],
            start=dates["start"],
            end=dates["end"],
            calibrate=not options.no_calibrate,
            method=options.method,
            seed=options.seed,
            strategy=strategies,
            progress=progress,
        )
    # A warning about the log's rows means the log's flag.
    warnings = (w.replace("rows with --where", "rows with --log-where") for w in report.warnings)
    report = replace(report, warnings=tuple(warnings))
    studies.publish(options, [report], lambda: _text(report))


def _text(report: "Report") -> str:
    import pandas as pd

    from fxmm_core.figures.common.chart import LIGHT
    from fxmm_core.figures.common.columns import columns_board
    from fxmm_core.figures.studies.replay import replay_board

    names = [name for name in ("columns", "log_columns") if name in report.tables]
    columns = columns_board(pd.concat([report.tables[name] for name in names])).text()
    remark = "\nFor the log, the flag is --log-read-as." if "log_columns" in names else ""
    return f"{replay_board(report, LIGHT).text()}\n\n{columns}{remark}"


def _log(options: Namespace, market: "Market") -> "RequestLog | None":
    from fxmm_core.calibration.flow.log import read_log
    from fxmm_core.parsing.sources import Ambiguity

    reading = {option: getattr(options, name) for option, name in _LOG_NAMES.items()}
    named = {role: getattr(options, f"{role}_column") for role in calibrate_flow.ROLES}
    columns = {role: header for role, header in named.items() if header is not None}
    if not options.log:
        if columns or any(reading.values()):
            raise InputError(
                "Some of your flags say how to read a log of requests, but you gave no log. "
                "Add --log FILE."
            )
        return None
    try:
        log = read_log(
            options.log, columns=columns, market=market, timezone=options.timezone, **reading
        )
    except Ambiguity as ambiguity:
        raise ambiguity.renamed(_LOG_NAMES) from None
    except InputError as error:
        raise InputError(_with_log_flags(str(error))) from None
    return replace(log, warnings=tuple(map(_with_log_flags, log.warnings)))


def _with_log_flags(message: str) -> str:
    return message.replace("--where", "--log-where").replace("--read-as", "--log-read-as")
