"""Measure a market from your own rate history or request log.

Choose rates to measure how prices move, or flow to measure how your clients trade. Each has its own
--help.

Example: fxmm calibrate rates history.csv --into five --output mine.toml
"""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import TYPE_CHECKING, Any

import fxmm_core
from fxmm_core.cli import calibrate_flow, calibrate_rates
from fxmm_core.cli.common import MARKET_HELP, add_data_dir, report
from fxmm_core.cli.help import add_subcommand
from fxmm_core.cli.studies import check_destinations, check_writable, write_tables
from fxmm_core.support.errors import InputError, listed, shown

if TYPE_CHECKING:
    from fxmm_core.calibration.proposal import Proposal


def add_arguments(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="what to measure", metavar="KIND", required=True)
    for name, kind in (("rates", calibrate_rates), ("flow", calibrate_flow)):
        subparser = add_subcommand(kinds, name, kind.__doc__)
        kind.add_arguments(subparser)
        subparser.add_argument(
            "--json", action="store_true", help="print the result as JSON, for a script"
        )
        subparser.add_argument(
            "--csv", metavar="FOLDER", help="write every table to this folder as CSV"
        )
        add_data_dir(subparser)
        into = subparser.add_argument_group("changing a market")
        into.add_argument(
            "--into",
            metavar="MARKET",
            help=f"show what the measurements would change in this market: {MARKET_HELP}",
        )
        into.add_argument(
            "--output",
            metavar="FILE",
            help="write the changed market to this file. Without --into, write a new market "
            "from the data alone",
        )
        into.add_argument(
            "--keep-method",
            action="store_true",
            help="keep the market's solver, even where the refined one would earn over 1%% more",
        )
        into.add_argument(
            "--keep-day",
            action="store_true",
            help="leave the market's hours as they are, even if the data differs by the hour",
        )
        if name == "rates":
            into.add_argument("--add", metavar="AUD,CAD", help="add these currencies to the market")
            into.add_argument(
                "--spots",
                action=BooleanOptionalAction,
                help="whether to take the history's last rates as the market's spot rates "
                "(default: yes if they are recent, or the market has none)",
            )
        else:
            into.add_argument(
                "--only",
                action="store_true",
                help="remove the market's pairs that are not in the data",
            )
        subparser.set_defaults(calibrate=kind.calibrate, add=None, only=False, spots=None)


def run(options: Namespace) -> None:
    from fxmm_core.calibration.borrowed import with_borrowed_marked
    from fxmm_core.calibration.method_change import with_method_change
    from fxmm_core.calibration.proposal import propose
    from fxmm_core.calibration.rate_changes import SPOTS_KEY
    from fxmm_core.calibration.result import PROFILE_OF
    from fxmm_core.figures.calibration.profile import profile_text_board
    from fxmm_core.figures.calibration.proposal import proposal_board
    from fxmm_core.figures.common.board import Board

    _check_destinations(options)
    market = with_borrowed_marked(fxmm_core.load_market(options.into)) if options.into else None
    if market and (options.reference or market.reference).strip().upper() != market.reference:
        raise InputError(
            f"--reference: {options.into} is in {market.reference}. To build a market in "
            f"{shown(options.reference)} from the data alone, leave out --into and give --output."
        )
    if options.market_timezone is None and market and market.day:
        options.market_timezone = market.day.timezone
    calibration, board = options.calibrate(options, market)
    result, warnings = calibration.to_dict(), list(calibration.warnings)
    changes, last_line = Board(), ""
    if market or options.output:
        proposal = propose(market, calibration, only=options.only)
        choices = _additions(options.add, proposal)
        choices |= {} if options.spots is None else {SPOTS_KEY: options.spots}
        choices |= {f"day.{PROFILE_OF[calibration.kind]}": False} if options.keep_day else {}
        if not options.keep_method:
            proposal = with_method_change(proposal, choices)
        changed, more = proposal.accepted(choices)
        warnings = [
            *dict.fromkeys([*warnings, *more]),
            *_skipped_change_warnings(proposal, choices),
        ]
        changes = proposal_board(proposal, choices)
        result["assumed"] = list(changed.assumed)
        result |= _changes_made(proposal, choices)
        last_line = "\n\nNothing is written. Add --output FILE to accept these changes."
        if options.output:
            fxmm_core.save_market(changed, options.output)
            last_line = f"\n\nWrote {options.output}. See it with: fxmm serve {options.output}"
        if any(each["kind"] == "day" for each in result["changes"]):
            last_line += "\n--keep-day declines the profile."
        if result["method"]:
            last_line += "\n--keep-method declines the change of method."
    if options.csv:
        write_tables(options.csv, calibration.tables)
    changes = profile_text_board(calibration) | changes
    report(options, result, lambda: (board() | changes).text() + last_line, warnings)


def _changes_made(proposal: "Proposal", choices: dict[str, bool]) -> dict[str, Any]:
    """Describe the changes of values, and apart from them any change of method."""
    changes, method = [], None
    for each in proposal.chosen(choices):
        values = {"current": each.current, "proposed": each.proposed}
        if each.kind == "method":
            method = values | {"worth": each.worth}
        else:
            changes.append({"kind": each.kind, "name": each.name} | values)
    return {"changes": changes, "method": method}


def _check_destinations(options: Namespace) -> None:
    for flag in ("add", "only", "spots"):
        if getattr(options, flag) and not (options.into or options.output):
            raise InputError(
                f"--{flag} needs a market. Add --into MARKET, or --output for a new one."
            )
    check_destinations(options)
    if options.output:
        check_writable("--output", options.output, options.files)


def _additions(codes: str | None, proposal: "Proposal") -> dict[str, bool]:
    measured = proposal.calibration.facts.get("volatility", {})
    wanted = (codes or "").upper().replace(",", " ").split()
    for code in wanted:
        if code not in measured:
            raise InputError(f"--add: the files lack {shown(code)}. They have {listed(measured)}.")
    return {f"add.{code}": True for code in wanted}


def _skipped_change_warnings(proposal: "Proposal", choices: dict[str, bool]) -> list[str]:
    skipped = [each for each in proposal.changes if not each.by_default and each.key not in choices]
    warnings = []
    if codes := [each.name for each in skipped if each.kind == "add"]:
        remedy = f"--add {codes[0]} adds one."
        warnings.append(f"The market lacks {listed(codes, 6)}, so that is left out. {remedy}")
    if names := listed((each.name for each in skipped if each.kind == "remove"), 6):
        warnings.append(
            f"The data lacks {names}, so that flow is kept as it was. --only removes it."
        )
    return warnings + [
        f"The history ends on {each.date}, so the market keeps its spots. --spots replaces them."
        for each in skipped
        if each.kind == "spots"
    ]
