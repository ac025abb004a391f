"""Show what it costs when the market is not as you assumed.

It keeps the policy as it is, and runs it in a market that has changed, such as one with twice the
volatility. It then shows how much better a policy that knew of the change would do.

Example: fxmm stress five --days 10 --shock vol_scale=2,flow=0.5
"""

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
        help="changes that happen together: vol_scale=2,flow=0.5 doubles the volatility "
        "and halves the client flow. `fxmm sweep --help` lists the keys. Repeat it "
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
