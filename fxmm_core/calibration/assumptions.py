"""Stand-ins for what no rate file or request log can give. Each is marked as assumed.

The ratios are near those of the paper's market, where hedging costs about 0.4 of a client's markup.
"""

from collections.abc import Sequence

import numpy as np

from fxmm_core.conventions.quoting import market_pair
from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.policy.clients import best_markup
from fxmm_core.support.errors import listed

_PSI_PER_MARKUP, _ETA_PER_PSI, _IMPACT_PER_PSI = 0.4, 1e-4, 0.05
_VOLATILITY = 60.0
_ALPHA, _BETA, _REQUESTS = 0.0, 2.0, 100.0  # a day on each side, at the smallest size
_WORDS = {"hedge": "hedging cost", "flow": "client flow"}


def add_pair(document: Document, name: str, tiers: Document) -> None:
    """Add a pair with an assumed hedging cost, and any of its currencies that the market lacks."""
    markups = [best_markup(np.mean(t["alpha"]), np.mean(t["beta"]), 0.0) for t in tiers.values()]
    psi = float(f"{_PSI_PER_MARKUP * np.mean(markups):.2g}")
    hedge = {"psi": psi, "eta": float(f"{_ETA_PER_PSI * psi:.2g}")}
    document["pairs"][name] = {"hedge": hedge, "tiers": tiers}
    document["assumed"].append(f"{name}.hedge")
    for code in (name[:3], name[3:]):
        if code != document["reference"] and code not in document["currencies"]:
            impact = float(f"{_IMPACT_PER_PSI * psi:.2g}")
            document["currencies"][code] = {"volatility": _VOLATILITY, "impact": impact}
            document["assumed"] += [f"{code}.volatility", f"{code}.impact"]


def add_light_flow(document: Document, code: str) -> None:
    """Give a currency a few clients against the reference, so that a skew can shed a position."""
    pair, sizes = market_pair(code, document["reference"]), document["sizes"]
    rates = [float(f"{_REQUESTS * (min(sizes) / size) ** 1.2:.2g}") for size in sizes]
    known = (tier for table in document["pairs"].values() for tier in table.get("tiers", {}))
    tiers = {next(known, "Clients"): {"alpha": _ALPHA, "beta": _BETA, "intensity": rates}}
    name = pair.inverse.name if pair.inverse.name in document["pairs"] else pair.name
    if name in document["pairs"]:
        document["pairs"][name]["tiers"] = tiers
    else:
        add_pair(document, name, tiers)
    document["assumed"].append(f"{name}.flow")


def mark_illustrative(document: Document) -> None:
    """Mark every number of a bundled market as assumed, since none is the user's."""
    for code in document["currencies"]:
        document["assumed"] += [f"{code}.volatility", f"{code}.impact"]
    for name, table in document["pairs"].items():
        if "hedge" in table:
            document["assumed"].append(f"{name}.hedge")
        if "tiers" in table:
            document["assumed"].append(f"{name}.flow")


def mark_measured(document: Document, mark: str) -> None:
    document["assumed"] = [each for each in document["assumed"] if each != mark]


def in_words(marks: Sequence[str]) -> str:
    names: dict[str, list[str]] = {}
    for mark in marks:
        name, _, kind = mark.partition(".")
        names.setdefault(_WORDS.get(kind, kind), []).append(name)
    return "; ".join(f"the {kind} of {listed(own, 6)}" for kind, own in names.items())
