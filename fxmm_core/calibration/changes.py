"""The changes to a market that each kind of calibration suggests."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import combinations

import numpy as np

from fxmm_core.calibration import assumptions
from fxmm_core.calibration.flow.amounts import spots_of, values_from
from fxmm_core.calibration.flow.ladder import nearest_rungs
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.market.market import Market

SPOTS_KEY = "spots.latest"

RECENT_DAYS = 7  # spots older than this are stale
_INTENSITIES = ("intensity", "intensity_bid", "intensity_ask")


@dataclass(frozen=True)
class MarketChange:
    """One proposed change. `current` and `proposed` are a number, spots, a pair's tiers or None."""

    kind: str  # volatility, correlation, add, spots, flow or remove
    name: str
    current: float | Document | None
    proposed: float | Document | None
    apply: Callable[[Document], None]
    by_default: bool = True
    date: str = ""  # of spots

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name}"


def rate_changes(market: Market, rates: Calibration) -> Iterator[MarketChange]:
    volatility = rates.facts["volatility"]
    for code, current in zip(market.currencies, market.volatility.tolist(), strict=True):
        if code in volatility:
            apply = partial(_set_volatility, code, volatility[code])
            yield MarketChange("volatility", code, current, volatility[code], apply)
    for (i, one), (j, other) in combinations(enumerate(market.currencies), 2):
        if (value := _correlation(rates, one, other)) is not None:
            apply = partial(_set_correlation, one, other, value)
            current = float(market.correlation[i, j])
            yield MarketChange("correlation", one + other, current, value, apply)
    for code in volatility:
        if code not in market.currencies:
            apply = partial(_add_currency, code, rates)
            yield MarketChange("add", code, None, volatility[code], apply, by_default=False)
    yield from _spot_changes(market, rates)  # last, so that an added pair gets its spot


def flow_changes(current: Document, flow: Calibration, *, only: bool) -> Iterator[MarketChange]:
    """Yield the changes to each pair's clients. `only` removes other pairs by default."""
    unseen = dict(current["pairs"])
    for name, table in flow.facts["pairs"].items():
        tiers, inverse = table["tiers"], CurrencyPair.parse(name).inverse.name
        if inverse in unseen:
            name, tiers = inverse, {tier: _swap_sides(each) for tier, each in tiers.items()}
        apply = partial(_set_flow, name, tiers, list(flow.facts["sizes"]))
        yield MarketChange("flow", name, unseen.pop(name, {}).get("tiers"), tiers, apply)
    for name, table in unseen.items():
        yield MarketChange("remove", name, table.get("tiers"), None, partial(_remove, name), only)


def _spot_changes(market: Market, rates: Calibration) -> Iterator[MarketChange]:
    """Propose the latest spots, without any currency whose old rate would spoil its crosses."""
    written = rates.facts.get("spot_dates", {})
    dates = {pair: date.fromisoformat(day) for pair, day in written.items()}
    if not dates:
        return
    latest = max(dates.values())
    fresh = [pair for pair in dates if (latest - dates[pair]).days <= RECENT_DAYS]
    values = values_from(
        {pair: rates.facts["spots"][pair] for pair in fresh}, {market.reference: 1.0}
    )
    if proposed := _cross_spots(market.pairs, values):
        current = spots_of(market) or None
        by_default = not current or (date.today() - latest).days <= RECENT_DAYS
        apply = partial(_set_spots, values)
        yield MarketChange("spots", "latest", current, proposed, apply, by_default, str(latest))


def _cross_spots(pairs: Iterable[str], values: Mapping[str, float]) -> dict[str, float]:
    known = (pair for pair in pairs if pair[:3] in values and pair[3:] in values)
    spots = {pair: float(f"{values[pair[:3]] / values[pair[3:]]:.7g}") for pair in known}
    return {pair: spot for pair, spot in spots.items() if limits.SPOT.low < spot < limits.SPOT.high}


def _set_spots(values: Mapping[str, float], document: Document) -> None:
    document["spots"] |= _cross_spots(document["pairs"], values)


def _correlation(rates: Calibration, one: str, other: str) -> float | None:
    known = rates.facts["correlations"]
    return known.get(one + other, known.get(other + one))


def _set_volatility(code: str, value: float, document: Document) -> None:
    document["currencies"][code]["volatility"] = float(f"{value:.5g}")
    assumptions.mark_measured(document, f"{code}.volatility")


def _set_correlation(one: str, other: str, value: float, document: Document) -> None:
    document["correlations"][one + other] = value


def _add_currency(code: str, rates: Calibration, document: Document) -> None:
    for other in document["currencies"]:
        _set_correlation(other, code, _correlation(rates, other, code) or 0.0, document)
    assumptions.add_light_flow(document, code)
    _set_volatility(code, rates.facts["volatility"][code], document)


def _swap_sides(tier: Document) -> Document:
    return tier | {"intensity_bid": tier["intensity_ask"], "intensity_ask": tier["intensity_bid"]}


def _set_flow(name: str, tiers: Document, sizes: list[float], document: Document) -> None:
    if sizes != document["sizes"]:
        for table in document["pairs"].values():
            for tier in table.get("tiers", {}).values():
                tier |= _on_ladder(tier, document["sizes"], sizes)
        document["sizes"] = sizes
    if name in document["pairs"]:
        document["pairs"][name]["tiers"] = tiers
    else:
        assumptions.add_pair(document, name, tiers)
    assumptions.mark_measured(document, f"{name}.flow")


def _on_ladder(tier: Document, old: Sequence[float], new: Sequence[float]) -> Document:
    """Move a tier's flow to the nearest sizes of a new ladder, keeping its volume."""
    before, after = np.array(old), np.array(new)
    moved = {}
    for key, values in tier.items():
        if key in _INTENSITIES:
            volumes = np.bincount(nearest_rungs(before, after), before * values, len(new))
            moved[key] = (volumes / new).tolist()
        elif isinstance(values, list):
            moved[key] = [values[rung] for rung in nearest_rungs(after, before)]
    return moved


def _remove(name: str, document: Document) -> None:
    del document["pairs"][name]
    for code in (name[:3], name[3:]):
        if not any(code in CurrencyPair.parse(other) for other in document["pairs"]):
            document["currencies"].pop(code, None)
