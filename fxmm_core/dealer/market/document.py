"""A market as the plain tables of its file, for edits that add or remove its parts."""

import tomllib
from itertools import combinations
from typing import Any

import numpy as np

from fxmm_core.dealer.market import correlation, schema
from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.write import market_to_toml

Document = dict[str, Any]


def document_of(market: Market) -> Document:
    return {"assumed": [], "spots": {}} | tomllib.loads(market_to_toml(market))


def market_from(document: Document) -> Market:
    """Build a market, dropping whatever describes only a removed currency or pair."""
    codes = set(document["currencies"])

    def pruned(table: Document, key: str) -> Document:
        kept = {code: value for code, value in table.get(key, {}).items() if code in codes}
        return {name: part for name, part in (table | {key: kept}).items() if part != {}}

    correlations, spots = document["correlations"], document["spots"]
    tidy = document | {
        "correlations": {k: rho for k, rho in correlations.items() if {k[:3], k[3:]} <= codes},
        "spots": {pair: mid for pair, mid in spots.items() if pair in document["pairs"]},
        "rules": pruned(document.get("rules", {}), "position_limits"),
    }
    if "close" in document:
        tidy["close"] = pruned(document["close"], "drift")
    return build_market(schema.validate(tidy))


def require_valid_correlations(document: Document) -> None:
    """Refuse impossible correlations. Keys must follow the order of the currencies."""
    codes = list(document["currencies"])
    matrix = np.eye(len(codes))
    for (i, one), (j, other) in combinations(enumerate(codes), 2):
        matrix[i, j] = matrix[j, i] = document["correlations"].get(one + other, 0)
    if codes:
        correlation.require_valid(codes, matrix)
