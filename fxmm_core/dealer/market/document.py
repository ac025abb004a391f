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
    """Whatever only describes a removed currency or pair goes with it."""
    codes = set(document["currencies"])

    def pruned(table: Document, key: str) -> Document:
        kept = {code: value for code, value in table.get(key, {}).items() if code in codes}
        return {name: part for name, part in (table | {key: kept}).items() if part != {}}

    tidy = document | {
        "correlations": {
            name: value
            for name, value in document["correlations"].items()
            if {name[:3], name[3:]} <= codes
        },
        "spots": {
            name: mid for name, mid in document["spots"].items() if name in document["pairs"]
        },
        "rules": pruned(document.get("rules", {}), "position_limits"),
    }
    if "close" in document:
        tidy["close"] = pruned(document["close"], "drift")
    return build_market(schema.validate(tidy))


def require_valid_correlations(document: Document) -> None:
    """Each is keyed by its two currencies in the document's order. One left out is zero."""
    codes = list(document["currencies"])
    matrix = np.eye(len(codes))
    for (i, one), (j, other) in combinations(enumerate(codes), 2):
        matrix[i, j] = matrix[j, i] = document["correlations"].get(one + other, 0)
    if codes:
        correlation.require_valid(codes, matrix)
