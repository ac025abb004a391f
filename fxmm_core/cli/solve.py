"""Show the coefficients from which quotes and hedges follow.

The model gives every set of positions a value. The matrix A says how much each position, and each
two together, lower that value. The vector B says which way the policy leans when it is flat. To see
the quotes themselves, use `fxmm quote`.

Example: fxmm solve five --gamma 50
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli.common import add_policy_arguments, add_time, report, solved_policy
from fxmm_core.dealer.market.assumed import assumed_warnings

_DETAILS = {
    "refined": "Its objective is about {objective:,.0f} {money} a day.",
    "exact": "Its objective is {objective:,.1f} ± {error:.1f} {money} a day, on a grid of "
    "±{extent:.3g} M in steps of {step:.2g} M.",
}


def add_arguments(parser: ArgumentParser) -> None:
    add_policy_arguments(parser)
    add_time(parser)


def run(options: Namespace) -> None:
    from fxmm_core.dealer.studies.ticket_time import time_facts, time_in_words

    policy = solved_policy(options)
    market = policy.market

    def text() -> str:
        when = time_in_words(policy)
        table = policy.A.assign(B=policy.B).to_string(float_format="{:.6g}".format)
        if policy.method != "riccati":
            table += f"\n\nThat is the quadratic nearest to the {policy.method} solution."
        if policy.details:
            note = _DETAILS[policy.method].format(money=market.reference, **policy.details)
            if "riccati_objective" in policy.details:
                note += f" Riccati's is {policy.details['riccati_objective']:,.0f}."
            table += f"\n{note}"
        return (
            f"Value function θ(y) = −y′Ay − y′B at γ = {market.risk_aversion:g}"
            f"{when and f',{when}'}, with y in M {market.reference}.\n"
            f"A is in bps per M, and B in bps.\n\n{table}"
        )

    result = {
        "currencies": list(market.currencies),
        "A": policy.value.A.tolist(),
        "B": policy.value.B.tolist(),
    } | ({"details": dict(policy.details)} if policy.details else {})
    warnings = [*policy.warnings, *assumed_warnings(market.assumed)]
    report(options, result | time_facts(policy), text, warnings)
