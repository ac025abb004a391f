"""Compare the model with simpler rules, or your own strategy.

Every policy faces the same clients and prices, so a difference comes from its decisions. If the
market has desk rules, such as a position limit, it also shows what each of them costs.

Example: fxmm compare eurusd --days 8
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of
from fxmm_core.cli.strategies import add_strategy


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_study_arguments(parser)
    add_strategy(parser)


def run(options: Namespace) -> None:
    from fxmm_core.figures.studies.comparison import comparison_board

    request = studies.request(options, "compare", market_of(options))
    studies.run_one(options, request, lambda report, style: comparison_board(report, style.theme))
