"""Simulate the policy, and print its daily P&L, risk and volumes."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of

if TYPE_CHECKING:
    from fxmm_core.lab.report import Report


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_study_arguments(parser, "5e6")


def run(options: Namespace) -> None:
    from fxmm_core.figures.board import Board
    from fxmm_core.figures.simulation import simulation_board

    asked = studies.request(options, "simulate", market_of(options))
    (found,) = studies.run_requests(options, [asked])

    def text() -> str:
        panels = simulation_board(found, studies.style_of(found.market)).panels
        del panels["split"]  # the daily means give it
        return f"{_means(found)}\n\n{Board(panels=panels).text()}"

    studies.publish(options, [found], text)


def _means(report: "Report") -> str:
    facts, money = report.facts, report.market.reference
    day, margin, amount = facts["per_day"], facts["expected_pnl_margin"], f"M {money}"
    rows = [
        ("Client trades", day["trades"], ""),
        ("Client volume", day["client_volume"], amount),
        ("Hedge volume", day["hedge_volume"], amount),
        ("Fees", day["fees"], money),
        ("Hedge cost", -day["hedge_cost"], money),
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
