"""Small markets drawn from all over the sliders' ranges, to check a solver against the grid."""

import numpy as np

from fxmm_core import Market, edit_market, load_market


def random_market(name: str, seed: int) -> Market:
    """Return a bundled market with every slider moved at random."""
    random, market = np.random.default_rng(seed), load_market(name)

    def between(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def at_times(value: float, usual: float) -> float:
        return value if random.random() < 0.4 else usual

    n = len(market.currencies)
    return edit_market(
        market,
        gamma=between(0.1, 1000),
        volatility={code: random.uniform(5, 250) for code in market.currencies},
        correlations={"EURGBP": random.uniform(-0.95, 0.95)} if n > 1 else None,
        flow=between(0.01, 10),
        imbalance=at_times(random.uniform(-1, 1), 0),
        psi=random.uniform(0, 5),
        eta=between(0.1, 10),
        impact=random.uniform(0, 5),
        phi=at_times(random.uniform(0.1, 1), 1),
    )
