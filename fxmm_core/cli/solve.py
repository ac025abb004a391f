"""Solve a market, and print its value function's A and B."""

from argparse import Namespace

from fxmm_core.cli.common import add_policy_arguments as add_arguments
from fxmm_core.cli.common import report, solved_policy

__all__ = ["add_arguments", "run"]


def run(options: Namespace) -> None:
    policy = solved_policy(options)
    market = policy.market

    def text() -> str:
        table = policy.A.assign(B=policy.B).to_string(float_format="{:.6g}".format)
        return (
            f"Value function θ(y) = −y′Ay − y′B at γ = {market.risk_aversion:g}, with y in "
            f"M {market.reference}.\nA is in bps per M, and B in bps.\n\n{table}"
        )

    result = {
        "currencies": list(market.currencies),
        "A": policy.value.A.tolist(),
        "B": policy.value.B.tolist(),
    }
    report(options, result, text, policy.warnings)
