"""Print how much of the best objective the Riccati and the refined policy give up."""

from argparse import Namespace

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of

add_arguments = studies.add_study_arguments


def run(options: Namespace) -> None:
    from fxmm_core.figures.studies.accuracy import accuracy_board

    asked = studies.request(options, "accuracy", market_of(options))
    first = asked.market.currencies[0]
    studies.run_one(options, asked, lambda found, style: accuracy_board(found, first, style.theme))
