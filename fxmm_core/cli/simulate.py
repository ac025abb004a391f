"""Simulate trading, and show a day's P&L, risk and volumes.

Random clients ask for prices while the market moves, and the policy quotes and hedges. The figures
are averages over the simulated days.

Example: fxmm simulate five --days 10
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of, showing_progress
from fxmm_core.cli.strategies import add_strategy, prints_to_errors
from fxmm_core.support.errors import InputError

if TYPE_CHECKING:
    from fxmm_core.dealer.policy.policy import Policy
    from fxmm_core.dealer.studies.report import Report


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_study_arguments(parser, "5 million, which is 58 days, or fewer for a strategy")
    add_strategy(parser, "in place of the model")
    parser.add_argument(
        "--log",
        metavar="FILE",
        help="write every simulated request to this file, which `fxmm calibrate flow` can read",
    )


def run(options: Namespace) -> None:
    from fxmm_core.figures.common.board import Board, Panel
    from fxmm_core.figures.studies.hours import hours_sheet
    from fxmm_core.figures.studies.simulation import simulation_board

    if options.strategy and options.method:
        raise InputError("--method is for the model, which --strategy replaces. Leave one out.")
    request = studies.request(options, "simulate", market_of(options))
    if options.log is not None:
        studies.check_writable("--log", options.log, studies.input_files(options))
        with showing_progress("solve") as progress, prints_to_errors(options):
            request = replace(request, policy=request.traded_policy(progress))
    (report,) = studies.run_requests(options, [request])
    if request.policy:
        with prints_to_errors(options):
            _write_log(options.log, request.policy, report)

    def text() -> str:
        panels = simulation_board(report, studies.style_of(report.market)).panels
        del panels["split"]  # the daily means give it
        if report.market.follows_clock:
            panels["hours"] = Panel("By hour", hours_sheet(report))
        return f"{_means(report)}\n\n{Board(panels=panels).text()}"

    studies.publish(options, [report], text)


def _write_log(path: str, policy: "Policy", report: "Report") -> None:
    """Write the run's requests. It is run again from its seed, as workers do not return them."""
    from fxmm_core.calibration.flow.export import simulated_requests, write_log

    with showing_progress("log") as progress:
        seconds, seed = report.facts["seconds"], report.facts["seed"]
        write_log(path, simulated_requests(policy, seconds, seed, progress))


def _means(report: "Report") -> str:
    facts, reference = report.facts, report.market.reference
    day, margin, amount = facts["per_day"], facts["expected_pnl_margin"], f"M {reference}"
    interval = f" ± {margin:,.0f} (95%)" if margin else ""
    rows = [
        ("Client trades", day["trades"], ""),
        ("Client volume", day["client_volume"], amount),
        ("Hedge volume", day["hedge_volume"], amount),
        ("Fees", day["fees"], reference),
        *([("Markout", -day["markout"], reference)] if report.market.markout.any() else []),
        ("Hedging cost", -day["hedge_cost"], reference),
        ("Market impact", day["impact"], reference),
        ("Drift", day["drift"], reference),
        *([("Cost at the close", -day["close_cost"], reference)] if report.market.close else []),
        ("Expected P&L", day["expected_pnl"], reference + interval),
        ("Price moves (luck)", day["price_moves"], reference),
        ("Realised P&L", day["realised_pnl"], reference),
        ("Risk (1 sd)", day["risk"], reference),
        ("Objective", day["objective"], reference),
    ]
    strategies = report.arguments.get("strategies")
    shares = {
        "Internalization": "internalization",
        "Hit ratio": "hit_ratio",
        "Time spent hedging" if strategies else "Outside the region": "time_outside_region",
    }
    title = f"Daily means of {strategies[0]}" if strategies else "Daily means"
    lines = [f"{title} over {facts['seconds']:,.0f} simulated seconds, seed {facts['seed']}\n"]
    lines += [f"{label:<19}{value:>z13,.0f} {unit}".rstrip() for label, value, unit in rows]
    lines += [f"{label:<19}{facts[key]:>13.1%}" for label, key in shares.items()]
    return "\n".join(lines)
