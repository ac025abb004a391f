"""The quick estimate that follows a drag, against long simulations on other tapes."""

import statistics
import time
from typing import Any

import numpy as np

import fxmm_core as fx
from benchmarks.timing import at_least, at_most, show
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.estimate import quick_estimate
from fxmm_core.dealer.simulation.run import Run

_TARGETS = {"expected_pnl": 2, "risk": 5}  # in %
_SEEDS = range(1, 21)  # the dashboard uses the first
_TIMES_AS_LONG = 200
_BUNDLED = (
    *("five", "five-thin", "g10", "lopsided", "triangle", "triangle-thin", "triangle-one-way"),
    *("eurusd", "eurusd-thin", "eurusd-cautious", "eurusd-one-way"),
)
_RULES = {"max_skew": 0.2, "min_clip": 3, "position_limits": {"EUR": 15}}
_EDITS: dict[str, dict[str, Any]] = {
    "desk rules": {"rules": _RULES},
    "a close": {"close": True},
    "γ = 1000": {"gamma": 1000},
    "γ = 1": {"gamma": 1},
    "flow × 10": {"flow": 10},
    "imbalance 0.7": {"imbalance": 0.7},
}
# Too few trades, or too slow an inventory, for the targets. The stated error must still hold.
_HARD: dict[str, dict[str, Any]] = {"flow × 0.01": {"flow": 0.01}, "γ = 0.1": {"gamma": 0.1}}


def _measure(label: str, policy: Policy, *, has_targets: bool = True) -> list[bool]:
    """Show the errors over the seeds, and return whether each was within the one stated."""
    estimates, times = [], []
    for seed in _SEEDS:
        start = time.perf_counter()
        estimate = quick_estimate(policy, seed)
        times.append(time.perf_counter() - start)
        assert estimate
        estimates.append(estimate)
    run = Run(policy, 0, _TIMES_AS_LONG * estimates[0].seconds)
    while not run.finished:
        run.step()
    long, within = run.outcome(), []
    show(f"{label}: time", f"{1e3 * statistics.median(times):.0f} ms")
    for metric, target in _TARGETS.items():
        gaps = np.abs([each[metric] - long[metric] for each in estimates])
        within += list(gaps <= [each.error(metric, long.seconds) for each in estimates])
        error = 100 * float(np.quantile(gaps, 0.95)) / abs(long[metric])
        if has_targets:
            at_most(f"{label}: 95th-percentile error of {metric}", error, target, "%")
        else:
            show(f"{label}: 95th-percentile error of {metric}", f"{error:.3g} %")
    return within


def main() -> None:
    five, within = fx.load_market("five"), []
    for name in _BUNDLED:
        within += _measure(name, fx.solve(fx.load_market(name)))
    within += _measure(
        "five-thin, refined", fx.solve(fx.load_market("five-thin"), method="refined")
    )
    for label, edits in (_EDITS | _HARD).items():
        policy = fx.solve(fx.edit_market(five, **edits))
        within += _measure(f"five, {label}", policy, has_targets=label in _EDITS)
    at_least("errors within the stated 95% interval", 100 * float(np.mean(within)), 90, "%")
