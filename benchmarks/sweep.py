"""What the refined method loses against the exact grid, on markets from all over the sliders."""

import time

import numpy as np

from benchmarks.timing import show
from devtools.random_markets import random_market
from fxmm_core import FxmmError, Market, solve
from fxmm_core.conventions.units import MONEY_PER_BPS_M
from fxmm_core.dealer.solvers.exact import on_grid
from fxmm_core.dealer.solvers.refined.trades import Trades

_MARKETS = {"eurusd": 200, "triangle": 36}
_MOST_SECONDS = 30  # of one grid


def _losses(market: Market) -> tuple[float, float, float]:
    """Return the loss as a share of the best objective and of the fees, and the grid's error."""
    deadline = time.process_time() + _MOST_SECONDS

    def check_time(_: float) -> None:
        if time.process_time() > deadline:
            raise FxmmError("The grid takes too long.")

    riccati, refined = solve(market), solve(market, method="refined")
    _, best, found = on_grid(riccati, [refined], check_time)
    lost, fees = best.objective - found[0].objective, MONEY_PER_BPS_M * Trades.of(market).most_fees
    return lost / abs(best.objective), lost / fees, best.error / abs(best.objective)


def main() -> None:
    for name, count in _MARKETS.items():
        rows = {}
        for seed in range(count):
            try:
                rows[seed] = _losses(random_market(name, seed))
            except FxmmError:
                continue
        of_best, of_fees, _ = np.array([*rows.values()]).T
        show(f"{name}: markets that have a grid", f"{len(rows)} of {count}")
        show(f"{name}: median loss", f"{np.median(of_best):.2%}")
        show(f"{name}: markets that lose over 2%", f"{(of_best > 0.02).sum()}")
        show(f"{name}: worst loss, of the fees with no risk", f"{of_fees.max():.2%}")
        for seed in sorted(rows, key=lambda seed: -rows[seed][0])[:5]:
            loss, share, error = rows[seed]
            figures = f"{loss:.1%} of the best ± {error:.1%}, {share:.2%} of those fees"
            show(f"{name}: seed {seed}", figures)
