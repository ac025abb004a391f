"""Simulate the policy, and print its daily P&L, risk and volumes."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

import fxmm_core
from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of, showing_progress

if TYPE_CHECKING:
    from fxmm_core.dealer.studies.report import Report


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_study_arguments(parser, "5e6")
    parser.add_argument(
        "--log", metavar="FILE", help="write every request there, for `fxmm calibrate flow`"
    )


def run(options: Namespace) -> None:
    from fxmm_core.figures.common.board import Board
    from fxmm_core.figures.studies.simulation import simulation_board

    asked = studies.request(options, "simulate", market_of(options))
    if options.log is not None:
        studies.check_writable("--log", options.log, [options.market])
        with showing_progress("solve") as progress:
            policy = fxmm_core.solve(asked.market, method=options.method, progress=progress)
        asked = replace(asked, policy=policy)
    (found,) = studies.run_requests(options, [asked])
    if asked.policy:
        _write_log(options.log, asked.policy, found)

    def text() -> str:
        panels = simulation_board(found, studies.style_of(found.market)).panels
        del panels["split"]  # the daily means give it
        return f"{_means(found)}\n\n{Board(panels=panels).text()}"

    studies.publish(options, [found], text)


def _write_log(path: str, policy: "fxmm_core.Policy", report: "Report") -> None:
    """The run is made again from its seed, since a worker's pieces do not come back."""
    from fxmm_core.calibration.flow.export import simulated_requests, write_log

    with showing_progress("log") as progress:
        seconds, seed = report.facts["seconds"], report.facts["seed"]
        write_log(path, simulated_requests(policy, seconds, seed, progress))


def _means(report: "Report") -> str:
    facts, money = report.facts, report.market.reference
    day, margin, amount = facts["per_day"], facts["expected_pnl_margin"], f"M {money}"
    rows = [
        ("Client trades", day["trades"], ""),
        ("Client volume", day["client_volume"], amount),
        ("Hedge volume", day["hedge_volume"], amount),
        ("Fees", day["fees"], money),
        ("Hedging cost", -day["hedge_cost"], money),
        ("Market impact", day["impact"], money),
        ("Drift", day["drift"], money),
        *([("Cost at the close", -day["close_cost"], money)] if report.market.close else []),
        (
            "Expected P&L",
            day["expected_pnl"],
            money + (f" ± {margin:,.0f} (95%)" if margin else ""),
        ),
        ("Price moves (luck)", day["price_moves"], money),
        ("Realised P&L", day["realised_pnl"], money),
        ("Risk (1 sd)", day["risk"], money),
        ("Objective", day["objective"], money),
    ]
    shares = {
        "Internalization": "internalization",
        "Hit ratio": "hit_ratio",
        "Outside the region": "time_outside_region",
    }
    return "\n".join(
        [
            f"Daily means over {facts['seconds']:,.0f} simulated seconds, seed {facts['seed']}\n",
            *(f"{label:<19}{value:>z13,.0f} {unit}".rstrip() for label, value, unit in rows),
            *(f"{label:<19}{facts[key]:>13.1%}" for label, key in shares.items()),
        ]
    )
