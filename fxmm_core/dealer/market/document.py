"""A market as the plain tables of its file, for edits that add or remove its parts."""

import tomllib
from collections.abc import Container
from itertools import combinations
from typing import Any

import numpy as np

from fxmm_core.dealer.market import correlation, schema
from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.day import DEFAULT, PROFILES
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.write import market_to_toml

Document = dict[str, Any]


def document_of(market: Market) -> Document:
    return {"assumed": [], "spots": {}} | tomllib.loads(market_to_toml(market))


def desk_rules(document: Document) -> Document:
    """Return the tables under `[desk]` by pair, without its settings."""
    return {key: rule for key, rule in document.get("desk", {}).items() if isinstance(rule, dict)}


def market_from(document: Document) -> Market:
    """Build a market, dropping whatever describes only a removed currency, pair or tier."""
    codes, pairs = set(document["currencies"]), document["pairs"]
    tiers = {tier for pair in pairs.values() for tier in pair.get("tiers", {})}

    def pruned(table: Document, key: str, names: Container[str]) -> Document:
        if not isinstance(table.get(key), dict):
            return table
        kept = {name: value for name, value in table[key].items() if name in names}
        return {name: part for name, part in (table | {key: kept}).items() if part != {}}

    correlations, spots = document["correlations"], document["spots"]
    events = (pruned(event, "move", codes) for event in document.get("events", []))
    rules = pruned(document.get("rules", {}), "position_limits", codes)
    tidy: Document = document | {
        "correlations": {k: rho for k, rho in correlations.items() if {k[:3], k[3:]} <= codes},
        "spots": {pair: mid for pair, mid in spots.items() if pair in pairs},
        "rules": pruned(rules, "skew_shown", tiers),
        "events": [event for event in events if "move" in event],
    }
    if "close" in document:
        tidy["close"] = pruned(document["close"], "drift", codes)
    for key in PROFILES if document.get("day") else ():
        tidy["day"] = pruned(tidy["day"], key, {DEFAULT, *codes, *pairs})
    if isinstance(desk := tidy.pop("desk", None), dict):
        rules_by_pair = {
            pair: pruned(pruned(rule, "markups", pairs[pair].get("tiers", {})), "skew_from", codes)
            for pair, rule in desk.items()
            if pair in pairs
        }
        settings = {key: value for key, value in desk.items() if not isinstance(value, dict)}
        tidy |= {"desk": settings | rules_by_pair} if rules_by_pair else {}
    return build_market(schema.validate(tidy))


def require_valid_correlations(document: Document) -> None:
    """Refuse impossible correlations. Keys must follow the order of the currencies."""
    codes = list(document["currencies"])
    matrix = np.eye(len(codes))
    for (i, one), (j, other) in combinations(enumerate(codes), 2):
        matrix[i, j] = matrix[j, i] = document["correlations"].get(one + other, 0)
    if codes:
        correlation.require_valid(codes, matrix)
