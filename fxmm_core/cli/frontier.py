"""Weigh P&L against risk, or find the risk aversion for a limit.

It simulates the policy at several risk aversions, and prints the expected P&L and the risk of each.
Given a limit, it finds the risk aversion that earns most within it.

Example: fxmm frontier five --days 10 --var-limit 150k
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from fxmm_core.cli import studies
from fxmm_core.cli.common import market_of
from fxmm_core.dealer.market import limits
from fxmm_core.parsing.numbers import parse_money
from fxmm_core.support.errors import located

if TYPE_CHECKING:
    from fxmm_core.dealer.studies.frontier import DailyLimit


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_study_arguments(parser)
    add_limit_arguments(parser)
    parser.add_argument(
        "--baselines", action="store_true", help="also show the simpler rules of `fxmm compare`"
    )


def add_limit_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--gammas",
        help="the risk aversions to try, such as 5,20,100 (default: twelve from 5 to 1000)",
    )
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument(
        "--risk-limit",
        metavar="MONEY",
        help="a limit on the standard deviation of a day's P&L, such as 80000 or 80k",
    )
    limit.add_argument(
        "--var-limit",
        metavar="MONEY",
        help="a limit on the value at risk (VaR), which is how far below the mean a bad "
        "day falls, such as 250k",
    )
    parser.add_argument(
        "--confidence",
        default="0.99",
        help="the confidence of that VaR. At 0.99, one day in 100 is worse (default: 0.99)",
    )


def gammas_of(options: Namespace) -> list[float]:
    from fxmm_core.dealer.studies.frontier import USUAL_GAMMAS

    if options.gammas is None:
        return list(map(float, USUAL_GAMMAS))
    return limits.RISK_AVERSION.parse_each(options.gammas, "--gammas")


def daily_limit(options: Namespace, reference: str) -> "DailyLimit | None":
    from fxmm_core.dealer.studies.frontier import DailyLimit

    for measure, typed in (("risk", options.risk_limit), ("var", options.var_limit)):
        if typed is not None:
            with located(f"--{measure}-limit"):
                amount = limits.MONEY.check(parse_money(typed, reference))
            confidence = limits.CONFIDENCE.parse(options.confidence, "--confidence")
            return DailyLimit(amount, confidence if measure == "var" else None)
    return None


def run(options: Namespace) -> None:
    from fxmm_core.figures.common.chart import LIGHT
    from fxmm_core.figures.studies.comparison import comparison_board
    from fxmm_core.figures.studies.frontier import frontier_board, limit_board

    market, gammas = market_of(options), gammas_of(options)
    requests = [studies.request(options, "frontier", market, gammas=gammas)]
    if limit := daily_limit(options, market.reference):
        requests.append(studies.request(options, "limit", market, gammas=gammas, **limit.arguments))
    if options.baselines:
        requests.append(studies.request(options, "compare", market))
    reports = studies.run_requests(options, requests)

    def text() -> str:
        by_study = {each.study: each for each in reports}
        board = frontier_board(reports[0], None, None, LIGHT)
        if baselines := by_study.get("compare"):
            board.panels["policies"] = comparison_board(baselines, LIGHT).panels["policies"]
        if "limit" in by_study:
            board |= limit_board(by_study["limit"])
        return board.text()

    studies.publish(options, reports, text)
