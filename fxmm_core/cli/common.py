"""The arguments and the output that commands share."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import Any

import fxmm_core
from fxmm_core.market import limits

MARKET_HELP = "a market file, or a bundled name such as five, triangle or eurusd"


def add_common_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--gamma", help="risk aversion per M, in place of the market's own")
    parser.add_argument("--method", choices=["riccati"], default="riccati", help="the solver")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_policy_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=MARKET_HELP)
    add_common_arguments(parser)


def add_scheduler(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on (default: local cores)"
    )


def solved_policy(options: Namespace) -> "fxmm_core.Policy":
    gamma = None if options.gamma is None else limits.RISK_AVERSION.parse(options.gamma, "--gamma")
    return fxmm_core.solve(
        fxmm_core.load_market(options.market), gamma=gamma, method=options.method
    )


def report(
    options: Namespace, result: dict[str, Any], text: Callable[[], str], warnings: Iterable[str]
) -> None:
    warnings = list(warnings)
    for warning in warnings:
        print(f"fxmm: warning: {warning}", file=sys.stderr)
    print(json.dumps(result | {"warnings": warnings}, allow_nan=False) if options.json else text())
