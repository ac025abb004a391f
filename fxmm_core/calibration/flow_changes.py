"""The changes to a market that a request log or a summary suggests."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fxmm_core.calibration import assumptions
from fxmm_core.calibration.changes import MarketChange
from fxmm_core.calibration.flow.ladder import nearest_rungs
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market.document import Document, desk_rules

_INTENSITIES = ("intensity", "intensity_bid", "intensity_ask")


def flow_changes(
    start: Document, facts: Mapping[str, Any], removed: Collection[str]
) -> Iterator[MarketChange]:
    """Yield the changes to each pair's clients. Other pairs go by default if in `removed`."""
    unseen = dict(start["pairs"])
    for name, table in facts["pairs"].items():
        tiers, inverse = table["tiers"], CurrencyPair.parse(name).inverse.name
        summary = facts.get("stated", {}).get(name)
        if inverse in unseen:
            name, tiers = inverse, {tier: _swap_sides(each) for tier, each in tiers.items()}
        markouts = _markouts_kept(start, name, tiers, facts["sizes"])
        apply = partial(_set_flow, name, tiers, markouts, list(facts["sizes"]), summary)
        yield MarketChange("flow", name, unseen.pop(name, {}).get("tiers"), tiers, apply)
    for name, table in unseen.items():
        apply = partial(_remove, name)
        yield MarketChange("remove", name, table.get("tiers"), None, apply, name in removed)


def _swap_sides(tier: Document) -> Document:
    return tier | {"intensity_bid": tier["intensity_ask"], "intensity_ask": tier["intensity_bid"]}


def _markouts_kept(start: Document, name: str, tiers: Document, sizes: Sequence[float]) -> Document:
    """Return by tier the markouts that a pair's new clients keep, since no log gives any.

    A tier that is new to the pair takes its markouts from the first pair in which it has some. One
    that is new to the market takes the mean of those that it replaces, unless they are assumed.
    """
    markouts, before = {}, start["pairs"].get(name, {}).get("tiers", {})
    replaced = [table for tier, table in before.items() if tier not in tiers]
    mean = 0.0 if f"{name}.markout" in start["assumed"] else _mean_markout(replaced, start["sizes"])
    for tier in tiers:
        known = {
            p: t["tiers"][tier] for p, t in start["pairs"].items() if tier in t.get("tiers", {})
        }
        sources = [known[name]] if name in known else known.values()
        if found := next((each for each in sources if "markout" in each), None):
            markouts[tier] = (found | _on_ladder(found, start["sizes"], sizes))["markout"]
        elif mean and not known:
            markouts[tier] = mean
    return markouts


def _mean_markout(tiers: Sequence[Document], sizes: Sequence[float]) -> float:
    """Average some tiers' markouts by requested volume."""
    volumes = [
        (np.multiply(tier.get(side) or tier["intensity"], sizes), tier.get("markout", 0))
        for tier in tiers
        for side in _INTENSITIES[1:]
    ]
    total = sum(volume.sum() for volume, _ in volumes)
    return float(f"{sum((volume * each).sum() for volume, each in volumes) / (total or 1):.3g}")


def _set_flow(
    name: str,
    tiers: Document,
    markouts: Document,
    sizes: list[float],
    summary: Document | None,
    document: Document,
) -> None:
    if sizes != document["sizes"]:
        for table in document["pairs"].values():
            for tier in table.get("tiers", {}).values():
                tier |= _on_ladder(tier, document["sizes"], sizes)
        for markups in (rule.get("markups", {}) for rule in desk_rules(document).values()):
            markups |= {
                tier: _nearest(row, document["sizes"], sizes)
                for tier, row in markups.items()
                if isinstance(row, list)
            }
        document["sizes"] = sizes
    if markouts.keys() - document["pairs"].get(name, {}).get("tiers", {}).keys():
        document["assumed"].append(f"{name}.markout")
    tiers = {
        tier: table | ({"markout": markouts[tier]} if tier in markouts else {})
        for tier, table in tiers.items()
    }
    is_assumed = f"{name}.hedge" in document["assumed"]
    if name in document["pairs"] and is_assumed and assumptions.has_light_flow(document, name):
        del document["pairs"][name]  # its hedging cost followed from clients that were made up
    if name in document["pairs"]:
        document["pairs"][name]["tiers"] = tiers
    else:
        assumptions.add_pair(document, name, tiers)
    # A summary gives the hit ratio, but no answer to a change of price.
    for kind in ("flow", "hit_ratio", *([] if summary else ["beta"])):
        assumptions.mark_measured(document, f"{name}.{kind}")
    document.setdefault("summary", {})[name] = summary or {}


def _on_ladder(tier: Document, old: Sequence[float], new: Sequence[float]) -> Document:
    """Move a tier's flow to the nearest sizes of a new ladder, keeping its volume."""
    before, after = np.array(old), np.array(new)
    moved = {}
    for key, values in tier.items():
        if key in _INTENSITIES:
            volumes = np.bincount(nearest_rungs(before, after), before * values, len(new))
            moved[key] = (volumes / new).tolist()
        elif isinstance(values, list):
            moved[key] = _nearest(values, old, new)
    return moved


def _nearest(values: Sequence[float], old: Sequence[float], new: Sequence[float]) -> list[float]:
    """Give each size of a new ladder the value at the nearest size of the old one."""
    return [values[rung] for rung in nearest_rungs(np.array(new), np.array(old))]


def _remove(name: str, document: Document) -> None:
    del document["pairs"][name]
    for code in (name[:3], name[3:]):
        if not any(code in CurrencyPair.parse(other) for other in document["pairs"]):
            document["currencies"].pop(code, None)
