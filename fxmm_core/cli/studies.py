"""What the commands that run studies share: their flags, progress, and output."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fxmm_core.cli.common import (
    add_policy_arguments,
    add_scheduler,
    announce_compiling,
    report,
    showing_progress,
)
from fxmm_core.cli.strategies import prints_to_errors, strategies_of
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError
from fxmm_core.support.files import write_text

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from fxmm_core.dealer.market.market import Market
    from fxmm_core.dealer.studies.report import Report
    from fxmm_core.dealer.studies.requests import StudyRequest
    from fxmm_core.figures.common.board import Board
    from fxmm_core.figures.common.chart import Style


def add_output_arguments(parser: ArgumentParser) -> None:
    add_policy_arguments(parser)
    add_seed(parser)
    parser.add_argument(
        "--save", metavar="FILE", help="save the result, so that `fxmm rerun` can check it later"
    )
    parser.add_argument("--csv", metavar="FOLDER", help="write every table to this folder as CSV")
    add_scheduler(parser)


def add_study_arguments(parser: ArgumentParser, default: str = "chosen to suit the market") -> None:
    add_output_arguments(parser)
    add_length(parser, default)


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        type=int,
        default=1,
        help="the random seed; the same one gives the same result (default: 1)",
    )


def add_length(parser: ArgumentParser, default: str = "chosen to suit the market") -> None:
    length = parser.add_mutually_exclusive_group()
    length.add_argument(
        "--seconds",
        help=f"how many seconds of trading to simulate in each run (default: {default})",
    )
    length.add_argument("--days", help="how many days to simulate, in place of --seconds")


def request(options: Namespace, study: str, market: "Market", **arguments: Any) -> "StudyRequest":
    """Describe a study to run, with the length, seed and method that the flags give."""
    from fxmm_core.dealer.studies.requests import StudyRequest

    if seconds := seconds_of(options):
        arguments["seconds"] = seconds
    arguments |= {"seed": options.seed, "method": options.method}
    return StudyRequest(study, market, arguments, strategies=strategies_of(options))


def seconds_of(options: Namespace) -> float | None:
    if options.days is not None:
        return SECONDS_PER_DAY * limits.DAYS.parse(options.days, "--days")
    return None if options.seconds is None else limits.SECONDS.parse(options.seconds, "--seconds")


@contextmanager
def running(options: Namespace) -> Iterator["Executor | None"]:
    """Yield the cluster that the flags name, if any. A length is refused in the unit typed."""
    from fxmm_core.dealer.simulation.work import LengthError
    from fxmm_core.support.clusters import cluster

    announce_compiling()
    with cluster(options.scheduler) if options.scheduler else nullcontext() as executor:
        try:
            yield executor
        except LengthError as error:
            if getattr(options, "days", None) is None:
                raise
            raise InputError(f"--days: {error.in_days}") from None


def run_requests(options: Namespace, requests: Sequence["StudyRequest"]) -> list["Report"]:
    check_destinations(options)
    reports = []
    with running(options) as executor:
        for each in requests:
            with showing_progress(each.study) as progress, prints_to_errors(options):
                reports.append(each.run(executor, progress))
    return reports


def publish(
    options: Namespace,
    reports: Sequence["Report"],
    text: Callable[[], str],
    more_tables: dict[str, Any] | None = None,
) -> None:
    """Save, export and print reports. In JSON, all but the first go under their study's name."""
    from fxmm_core.dealer.studies.report import saved_text
    from fxmm_core.support.records import plain_tables

    first, *others = reports
    if options.save:
        write_text(options.save, saved_text(reports))
    if options.csv:
        tables = {f"{r.study}_{name}": table for r in others for name, table in r.tables.items()}
        write_tables(options.csv, {**first.tables, **tables, **(more_tables or {})})
    result = first.to_dict() | {each.study: each.to_dict() for each in others}
    result |= plain_tables(more_tables or {})
    warnings = dict.fromkeys(warning for each in reports for warning in each.warnings)
    report(options, result, text, warnings)


def write_tables(folder: str, tables: Mapping[str, Any]) -> None:
    from fxmm_core.figures.common.text import to_csv

    for name, table in tables.items():
        write_text(Path(folder, f"{name}.csv"), to_csv(table))


def style_of(market: "Market") -> "Style":
    from fxmm_core.figures.common.chart import LIGHT, Style

    return Style.for_pairs(market.pairs, LIGHT)


def run_one(
    options: Namespace, study: "StudyRequest", draw: Callable[["Report", "Style"], "Board"]
) -> None:
    (result,) = run_requests(options, [study])
    publish(options, [result], lambda: draw(result, style_of(result.market)).text())


def check_destinations(options: Namespace) -> None:
    """Check --csv and --save before the work starts, so that none is lost to a mistyped path."""
    try:
        if folder := getattr(options, "csv", None):
            Path(folder).expanduser().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"--csv: cannot make {folder!r}: {error.strerror}. Name a folder."
        ) from None
    if file := getattr(options, "save", None):
        check_writable("--save", file, input_files(options))


def input_files(options: Namespace) -> list[str]:
    strategies = getattr(options, "strategy", None) or ()
    return [options.market, *(each.rpartition(":")[0] for each in strategies)]


def check_writable(flag: str, file: str, inputs: Iterable[str]) -> None:
    path = Path(file).expanduser()
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{flag}: cannot write {file!r}. Name a file in a folder that exists.")
    if path.exists() and path.resolve() in (Path(each).expanduser().resolve() for each in inputs):
        raise InputError(f"{flag}: {file!r} is one of the inputs. Name another file.")
