"""How fast a strategy in Python runs, and how near the wrapped model comes to the compiled one."""

import runpy
import time
from pathlib import Path

from benchmarks.timing import at_least, show
from fxmm_core import Market, Policy, edit_market, load_market, solve
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.strategies import strategy_policy

_EXAMPLES = Path(__file__).parents[1] / "examples" / "strategies.py"
_DAYS = {"five": 4, "eurusd-thin": 40, "eurusd-payrolls": 30}


def _timed(policy: Policy, market: Market, days: float) -> tuple[Outcome, float]:
    """Return a run's outcome, and its requests for each second of this process's time."""
    run, start = Run(policy, 1, days * SECONDS_PER_DAY, market), time.process_time()
    while not run.finished:
        run.step()
    return run.outcome(), run.ledger.requests.sum() / (time.process_time() - start)


def main() -> None:
    band = runpy.run_path(str(_EXAMPLES))["Band"]
    markets = {name: (load_market(name), days) for name, days in _DAYS.items()}
    markets["triangle, closing"] = edit_market(load_market("triangle"), close=True), 5
    for name, (market, days) in markets.items():
        policy = solve(market)
        _timed(policy, market, 0.01)  # loads the engine
        engine, compiled = _timed(policy, market, days)
        _, plain = _timed(strategy_policy(band, market), market, days)
        wrapped, speed = _timed(strategy_policy(policy, market), market, days)
        at_least(f"{name}: a plain strategy", plain / 1e3, 50, "k requests/s")
        show(f"{name}: its time over the compiled model's", f"{compiled / plain:.0f}")
        show(f"{name}: the wrapped model", f"{speed / 1e3:.0f} k requests/s")
        for metric in ("objective", "risk"):
            gap = wrapped[metric] / engine[metric] - 1
            show(f"{name}: its {metric} less the engine's", f"{gap:+.2%}")
