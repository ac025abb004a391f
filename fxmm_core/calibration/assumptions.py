"""Stand-ins for what no rate file or request log can give. Each is marked as assumed.

The ratios are near those of the paper's market, where hedging costs about 0.4 of a client's markup.
"""

from itertools import combinations

import numpy as np

from fxmm_core.conventions.quoting import market_pair
from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.market.schema import FORMAT
from fxmm_core.dealer.policy.clients import best_markup

USUAL_GAMMA, USUAL_SIZES = 20, (1, 5, 10, 20, 50)

PSI_PER_MARKUP, _ETA_PER_PSI, _IMPACT_PER_PSI = 0.4, 1e-4, 0.05
USUAL_VOLATILITY = 60.0
_ALPHA, _BETA, _REQUESTS = 0.0, 2.0, 100.0  # a day on each side, at the smallest size


def empty_market(reference: str) -> Document:
    """Return the start of a market that is built from data alone."""
    book = {"format": FORMAT, "reference": reference, "risk_aversion": USUAL_GAMMA}
    tables: Document = {"currencies": {}, "correlations": {}, "pairs": {}, "spots": {}}
    return book | {"sizes": [*USUAL_SIZES], "assumed": []} | tables


def add_pair(document: Document, name: str, tiers: Document) -> None:
    """Add a pair with an assumed hedging cost, and any of its currencies that the market lacks."""
    markups = [best_markup(np.mean(t["alpha"]), np.mean(t["beta"]), 0.0) for t in tiers.values()]
    psi = float(f"{PSI_PER_MARKUP * np.mean(markups):.2g}")
    impact = float(f"{_IMPACT_PER_PSI * psi:.2g}")
    currencies, marks = document["currencies"], document["assumed"]
    for code in (code for code in (name[:3], name[3:]) if code != document["reference"]):
        pairs = (pair for pair in document["pairs"] if code in (pair[:3], pair[3:]))
        if code not in currencies:
            marks += [f"{other}{code}.correlation" for other in currencies]
            marks += [f"{code}.volatility", f"{code}.impact"]
            currencies[code] = {"volatility": USUAL_VOLATILITY, "impact": impact}
        elif f"{code}.impact" in marks and all(has_light_flow(document, each) for each in pairs):
            currencies[code]["impact"] = impact  # the old one followed from clients made up
    hedge = {"psi": psi, "eta": float(f"{_ETA_PER_PSI * psi:.2g}")}
    document["pairs"][name] = {"hedge": hedge, "tiers": tiers}
    marks.append(f"{name}.hedge")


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


def has_light_flow(document: Document, pair: str) -> bool:
    """Say whether a pair's clients are still those that `add_light_flow` made up."""
    curves = [(t["alpha"], t["beta"]) for t in document["pairs"][pair].get("tiers", {}).values()]
    return f"{pair}.flow" in document["assumed"] and curves == [(_ALPHA, _BETA)]


def mark_measured(document: Document, mark: str) -> None:
    document["assumed"] = [each for each in document["assumed"] if each != mark]


def mark_each_correlation(document: Document) -> None:
    """Replace a mark on all of a currency's correlations by one on each, to be struck off alone."""
    codes = [
        code for code in document["currencies"] if f"{code}.correlation" in document["assumed"]
    ]
    document["assumed"] = [mark for mark in document["assumed"] if ".correlation" not in mark] + [
        f"{one}{other}.correlation"
        for one, other in combinations(document["currencies"], 2)
        if one in codes or other in codes
    ]


def mark_correlations_by_currency(document: Document) -> None:
    """Undo `mark_each_correlation`, marking few currencies but one in every assumed correlation."""
    codes, marks = list(document["currencies"]), set(document["assumed"])
    assumed = [both for both in combinations(codes, 2) if f"{''.join(both)}.correlation" in marks]
    marked = {c for c in codes if 0 < sum(c in both for both in assumed) == len(codes) - 1}
    for one, other in assumed:
        if one not in marked:
            marked.add(other)
    document["assumed"] = [mark for mark in document["assumed"] if ".correlation" not in mark]
    document["assumed"] += [f"{code}.correlation" for code in marked]
