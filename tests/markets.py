"""Markets for tests: published values, samples, and random synthetic ones as plain documents."""

import json
import tomllib
from itertools import combinations, product
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import pytest
from hypothesis import strategies as st

from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.read import read_bytes
from fxmm_core.dealer.market.schema import validate

TESTS = Path(__file__).parent
SAMPLE = TESTS / "data" / "market-format-1.toml"
DESK_SAMPLE = TESTS / "data" / "market-format-1-desk.toml"
CODES = ["X" + "".join(letters) for letters in product(ascii_uppercase, repeat=2)]


def expected(name):
    return json.loads((TESTS / "expected" / f"{name}.json").read_text())


def text_of(name):
    return read_bytes(name).decode()


def document_of(name):
    return tomllib.loads(text_of(name))


def market_of(document):
    return build_market(validate(document))


def random_document(seed):
    """A random tree of pairs plus some others, with ragged tiers, uneven sides and drift."""
    random = np.random.default_rng(seed)
    reference, *currencies = codes = CODES[: random.integers(3, 7)]
    sizes = sorted(
        random.choice([0.5, 1, 3, 10, 25], random.integers(1, 4), replace=False).tolist()
    )
    links = {(codes[random.integers(n)], codes[n]) for n in range(1, len(codes))}
    links |= {link for link in combinations(codes, 2) if random.random() < 0.4}
    correlation = np.corrcoef(random.normal(size=(len(currencies), 12)))

    def by_size(low, high):
        return random.uniform(low, high, len(sizes)).tolist()

    def pair():
        tiers = {
            name: {
                "alpha": by_size(-2, 0.5),
                "beta": by_size(2, 11),
                "intensity_bid": by_size(20, 600),
                "intensity_ask": by_size(20, 600),
            }
            for name in random.choice(
                ["A", "B", "C"], random.integers(1, 4), replace=False
            ).tolist()
        }
        hedge = {"psi": random.uniform(0.1, 0.4), "eta": random.uniform(1e-5, 5e-5)}
        return {"tiers": tiers} | ({"hedge": hedge} if random.random() < 0.75 else {})

    return {
        "format": 1,
        "reference": reference,
        "risk_aversion": 10 ** random.uniform(0, 2.5),
        "sizes": sizes,
        "currencies": {
            code: {
                "volatility": random.uniform(30, 120),
                "impact": random.uniform(0, 0.008),
                "drift": random.uniform(-8, 8),
            }
            for code in currencies
        },
        "correlations": {
            currencies[i] + currencies[j]: correlation[i, j]
            for i, j in combinations(range(len(currencies)), 2)
        },
        "pairs": {"".join(link[:: random.choice([1, -1])]): pair() for link in sorted(links)},
    }


documents = st.integers(0, 10**6).map(random_document)
markets = documents.map(market_of)


def random_inventory(market, seed=0):
    amounts = np.random.default_rng(seed).uniform(-40, 40, len(market.currencies))
    return dict(zip(market.currencies, amounts, strict=True))


desk_rules = st.fixed_dictionaries(
    {},
    optional={
        "min_spread": st.floats(0, 2),
        "max_skew": st.floats(0, 0.5),
        "never_through_mid": st.booleans(),
        "position_limit": st.floats(5, 45),
        "min_clip": st.floats(0.01, 10),
    },
)


def finished(run):
    while not run.finished:
        run.step()
    return run


SHARED = TESTS.parents[1] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is missing")
