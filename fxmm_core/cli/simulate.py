"""Simulate the policy, and print its daily P&L, risk and volumes."""

import sys
from argparse import ArgumentParser, Namespace

import fxmm_core
from fxmm_core.cli.common import add_policy_arguments, report, solved_policy
from fxmm_core.market import limits


def add_arguments(parser: ArgumentParser) -> None:
    add_policy_arguments(parser)
    parser.add_argument("--seconds", default="5e6", help="market time to simulate (default: 5e6)")
    parser.add_argument("--seed", type=int, default=1, help="the random seed (default: 1)")


def run(options: Namespace) -> None:
    seconds = limits.SECONDS.parse(options.seconds, "--seconds")
    policy = solved_policy(options)
    progress = _show_progress if sys.stderr.isatty() else None
    if progress:
        progress(0)
    result = fxmm_core.simulate(policy, seconds=seconds, seed=options.seed, progress=progress)
    report(
        options, result.to_dict(), lambda: _text(result, policy.market.reference), result.warnings
    )


def _show_progress(share: float) -> None:
    line = f"Simulating… {share:4.0%}" if share < 1 else " " * 20
    print(f"\r{line}\r", end="", file=sys.stderr, flush=True)


def _text(result: "fxmm_core.SimulationResult", money: str) -> str:
    day, amount = result.per_day, f"M {money}"
    margin = result.expected_pnl_margin
    rows = [
        ("Client trades", day["trades"], ""),
        ("Client volume", day["client_volume"], amount),
        ("Hedge volume", day["hedge_volume"], amount),
        ("Fees", day["fees"], money),
        ("Hedge cost", -day["hedge_cost"], money),
        ("Market impact", day["impact"], money),
        ("Drift", day["drift"], money),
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
    inventory = zip(result.inventory_sd.items(), result.inventory_mean, strict=True)
    return "\n".join(
        [
            f"Daily means over {result.seconds:,.0f} simulated seconds, seed {result.seed}\n",
            *(f"{label:<19}{value:>z13,.0f} {unit}".rstrip() for label, value, unit in rows),
            f"{'Internalization':<19}{result.internalization:>13.1%}",
            f"\n{f'Inventory ({amount})':<19}{'mean':>13}{'sd':>9}",
            *(f"{code!s:<19}{mean:>z13.2f}{sd:>9.2f}" for (code, sd), mean in inventory),
        ]
    )
