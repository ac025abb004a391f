"""Run the policy in markets that it does not believe in."""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of
from fxmm_core.cli.strategies import add_strategy
from fxmm_core.support.errors import located


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_study_arguments(parser)
    add_strategy(parser)
    parser.add_argument(
        "--shock",
        action="append",
        metavar="KEY=VALUE,…",
        help="changes made together, such as vol_scale=2,flow=0.5 or markout.T1=0.3; repeat it "
        "for more shocks (default: six usual ones)",
    )


def run(options: Namespace) -> None:
    from fxmm_core.dealer.studies.stress import read_shock
    from fxmm_core.figures.studies.stress import stress_board

    market = market_of(options)
    with located("--shock"):
        shocks = {text: read_shock(market, text) for text in options.shock or ()}
    request = studies.request(options, "stress", market, shocks=shocks or None)
    studies.run_one(options, request, stress_board)
