"""One full ladder of `five` from a solved policy, against a scalar optimiser for each price."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from benchmarks.timing import at_least, at_most, median_seconds, show
from fxmm_core import load_market, solve
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.spots import complete_spots
from fxmm_core.dealer.policy.prices import price

_REPEATS = 500


def _lost_margin(markup: float, alpha: float, beta: float, cost: float) -> float:
    return (cost - markup) / (1 + math.exp(alpha + beta * markup))


def main() -> None:
    policy = solve(load_market("five"))
    market, y = policy.market, np.array([-10.0, 25.0, 5.0, 0.0])
    mids = complete_spots(market).mids[market.stream_pair]

    def ours() -> None:
        for _ in range(_REPEATS):
            price(mids, policy.markups_at(y))
            policy.hedge_rates_at(y)

    def optimised() -> Floats:
        costs = policy.value.costs(y, market.stream_legs, market.sizes)
        curves = np.broadcast_arrays(market.alpha[:, None], market.beta[:, None], costs)
        markups = [
            minimize_scalar(_lost_margin, bounds=(cost, cost + 3), args=(alpha, beta, cost)).x
            for alpha, beta, cost in zip(*(each.ravel().tolist() for each in curves), strict=True)
        ]
        return np.reshape(markups, costs.shape)

    np.testing.assert_allclose(optimised(), policy.markups_at(y), atol=1e-4)
    baseline, taken = median_seconds(optimised, ours, rounds=21)
    taken /= _REPEATS
    tables = median_seconds(
        lambda: (policy.quotes({"GBP": 25}), policy.hedge_rates({"GBP": 25})), rounds=51
    )
    show("a scalar optimiser for each of 200 prices", f"{1e3 * baseline:.1f} ms")
    at_most("200 prices and 10 hedge rates", 1e6 * taken, 50, "µs")
    at_least("optimiser ÷ ladder", baseline / taken, 100)
    show("the same as labelled pandas tables", f"{1e3 * tables[0]:.1f} ms")
