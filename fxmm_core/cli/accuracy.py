"""Measure how much the approximate solvers give up.

It compares the usual policy (riccati) with the refined one and, for up to three currencies, with
the best possible (exact). Each is judged by its objective: expected P&L less a charge for risk.

Example: fxmm accuracy eurusd
"""

from argparse import Namespace

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of

add_arguments = studies.add_study_arguments


def run(options: Namespace) -> None:
    from fxmm_core.figures.studies.accuracy import accuracy_board

    request = studies.request(options, "accuracy", market_of(options))
    code = request.market.currencies[0]
    studies.run_one(
        options, request, lambda report, style: accuracy_board(report, code, style.theme)
    )
