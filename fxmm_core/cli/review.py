"""Review your trading: your P&L, costly clients and a better rule.

It reads your fills, your hedges and the market's mid rates. It shows where the P&L came from and
which clients the price tends to follow, and measures what the model's policy would add. Where a
file could be read in two ways, it stops and names the flag that settles it.

Example: fxmm review fills.csv --hedges hedges.csv --mids mids.csv --report review.html
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fxmm_core.cli.common import announce_compiling, report, showing_progress
from fxmm_core.cli.review_files import add_file_options, file_options
from fxmm_core.cli.studies import check_writable
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.files import write_text
from fxmm_core.support.ranges import checked_seed

if TYPE_CHECKING:
    from fxmm_core.review.desk.study import DeskReview


def add_arguments(parser: ArgumentParser) -> None:
    add_file_options(parser)
    asking = parser.add_argument_group("the review")
    asking.add_argument(
        "--markout-seconds",
        metavar="SECONDS",
        help="how long after each fill to measure the move in the mid, which is its "
        "markout (default: 60)",
    )
    asking.add_argument(
        "--hit-ratio",
        metavar="TIER=30%",
        nargs="+",
        action="extend",
        default=[],
        help="the share of a tier's requests that it deals on; All=30%% is for every tier not "
        "named (default: a range is assumed)",
    )
    asking.add_argument(
        "--requests",
        metavar="LOG",
        nargs="+",
        action="extend",
        default=[],
        help="a log of requests, won and lost, which gives the hit ratios",
    )
    asking.add_argument(
        "--gamma",
        help="the risk aversion that the advice assumes. Raise it to carry less risk (default: 20)",
    )
    asking.add_argument(
        "--seed",
        type=int,
        default=1,
        help="the random seed; the same one gives the same result (default: 1)",
    )
    results = parser.add_argument_group("results")
    results.add_argument("--report", metavar="FILE.html", help="write a report to email or print")
    results.add_argument(
        "--mask", action="store_true", help="show numbers in place of clients' names"
    )
    results.add_argument(
        "--output",
        metavar="MARKET",
        help="write the market that fits your trading to this file, for use in other commands",
    )
    results.add_argument(
        "--regroup",
        action="store_true",
        help="in the market that --output writes, move toxic clients (those with unusually "
        "high markouts) to tiers of their own, as the review recommends",
    )
    results.add_argument(
        "--json", action="store_true", help="print the result as JSON, for a script"
    )


def run(options: Namespace) -> None:
    from fxmm_core.figures.review.report import review_report, review_text
    from fxmm_core.review.desk.files import read_desk_files
    from fxmm_core.review.desk.study import measure_desk, with_advice

    settings, seed = _settings(options), checked_seed(options.seed)
    _check_destinations(options)
    with showing_progress("read") as progress:
        records = read_desk_files(**file_options(options), progress=progress)
    with showing_progress("measure") as progress:
        if progress:
            progress(0.0)
        review = measure_desk(records, **settings)
    announce_compiling()
    with showing_progress("simulate") as progress:
        review = with_advice(review, seed=seed, progress=progress)
    public = review.masked() if options.mask else review
    warnings, written = list(public.warnings), []
    if options.report:
        write_text(options.report, review_report(review, is_masked=options.mask))
        written.append(f"Wrote the report {options.report}.")
    if options.output and review.market:
        written.append(_write_market(review, options))
    elif options.output:
        warnings.append(f"{options.output} is not written. {review.left_out['market']}")

    def text() -> str:
        return "\n\n".join([review_text(review, is_masked=options.mask), *written])

    report(options, public.to_dict(), text, warnings)


def _settings(options: Namespace) -> dict[str, Any]:
    from fxmm_core.review.desk.demand import parse_hit_ratio
    from fxmm_core.review.desk.study import HORIZON

    settings: dict[str, Any] = {"hit_ratio": {}, "requests": options.requests}
    if options.gamma is not None:
        settings["gamma"] = limits.RISK_AVERSION.parse(options.gamma, "--gamma")
    if options.markout_seconds is not None:
        settings["markout_seconds"] = HORIZON.parse(options.markout_seconds, "--markout-seconds")
    for entry in (part for words in options.hit_ratio for part in _entries(words)):
        tier, equals, ratio = entry.rpartition("=")
        with located("--hit-ratio"):
            if not (equals and tier.strip()):
                raise InputError(f"{shown(entry)} names no tier. Write it as Funds=30%.")
            settings["hit_ratio"][tier.strip()] = parse_hit_ratio(ratio)
    return settings


def _entries(words: str) -> list[str]:
    """Split "A=30%,B=20%", and leave whole a tier that has a comma in its name."""
    return words.split(",") if words.count("=") > 1 else [words]


def _check_destinations(options: Namespace) -> None:
    """Refuse now what could not be written after the simulations."""
    if options.regroup and not options.output:
        raise InputError("--regroup changes the market that is written. Add --output MARKET.")
    lists = (options.fills, options.mids, options.hedges, [options.positions], options.requests)
    inputs = [str(file) for files in lists for file in files if file]
    targets = {"--report": options.report, "--output": options.output}
    for flag, target in targets.items():
        if target:
            check_writable(flag, target, inputs)
    if all(targets.values()) and Path(options.report).resolve() == Path(options.output).resolve():
        raise InputError("--report and --output name the same file. Give each its own.")


def _write_market(review: "DeskReview", options: Namespace) -> str:
    from fxmm_core.dealer.market.write import save_market

    moved = review.recommended_clients
    save_market(review.regrouped(None if options.regroup else ()), options.output)
    hint = "\n--regroup accepts the recommendations in it." * bool(moved and not options.regroup)
    return f"Wrote the market {options.output}. See it with: fxmm serve {options.output}{hint}"
