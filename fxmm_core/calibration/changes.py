"""The changes to a market that each kind of calibration suggests."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import combinations

import numpy as np

from fxmm_core.calibration import assumptions
from fxmm_core.calibration.flow.amounts import values_from
from fxmm_core.calibration.flow.ladder import nearest_rungs
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.market.market import Market

SPOTS_KEY = "spots.latest"

_RECENT = timedelta(days=7)
_FLOWS = ("intensity", "intensity_bid", "intensity_ask")


@dataclass(frozen=True)
class Change:
    """`current` and `proposed` are numbers, spots or a pair's tiers; None for nothing."""

    kind: str  # volatility, correlation, add, spots, flow or remove
    name: str
    current: float | Document | None
    proposed: float | Document | None
    make: Callable[[Document], None]
    usual: bool = True  # whether it is made unless the user says otherwise
    date: str = ""  # of spots

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name}"


def rate_changes(market: Market, found: Calibration) -> Iterator[Change]:
    volatility = found.facts["volatility"]
    for i, code in enumerate(market.currencies):
        if code in volatility:
            make = partial(_set_volatility, code, volatility[code])
            yield Change("volatility", code, float(market.volatility[i]), volatility[code], make)
    for (i, one), (j, other) in combinations(enumerate(market.currencies), 2):
        if (value := _correlation(found, one, other)) is not None:
            make = partial(_set_correlation, one, other, value)
            yield Change("correlation", one + other, float(market.correlation[i, j]), value, make)
    for code in volatility:
        if code not in market.currencies:
            make = partial(_add_currency, code, found)
            yield Change("add", code, None, volatility[code], make, usual=False)
    yield from _spot_changes(market, found)  # last, so that an added pair gets its spot


def flow_changes(current: Document, found: Calibration, *, only: bool) -> Iterator[Change]:
    """`only` makes it usual to remove the pairs that the calibration has not seen."""
    unseen = dict(current["pairs"])
    for name, table in found.facts["pairs"].items():
        tiers, inverse = table["tiers"], CurrencyPair.parse(name).inverse.name
        if inverse in unseen:
            name, tiers = inverse, {tier: _other_way(each) for tier, each in tiers.items()}
        make = partial(_set_flow, name, tiers, list(found.facts["sizes"]))
        yield Change("flow", name, unseen.pop(name, {}).get("tiers"), tiers, make)
    for name, table in unseen.items():
        yield Change("remove", name, table.get("tiers"), None, partial(_remove, name), usual=only)


def _spot_changes(market: Market, found: Calibration) -> Iterator[Change]:
    """A currency whose rates end well before the others would spoil its crosses."""
    dates = {
        pair: date.fromisoformat(day) for pair, day in found.facts.get("spot_dates", {}).items()
    }
    if not dates:
        return
    latest = max(dates.values())
    fresh = {pair: found.facts["spots"][pair] for pair in dates if latest - dates[pair] <= _RECENT}
    values = values_from(fresh, {market.reference: 1.0})
    if proposed := _crossed(market.pairs, values):
        given = zip(market.pairs, market.spots.tolist(), strict=True)
        current = {pair: spot for pair, spot in given if np.isfinite(spot)}
        usual = not current or date.today() - latest <= _RECENT
        make = partial(_set_spots, values)
        yield Change("spots", "latest", current or None, proposed, make, usual, str(latest))


def _crossed(pairs: Iterable[str], values: Mapping[str, float]) -> dict[str, float]:
    known = (pair for pair in pairs if pair[:3] in values and pair[3:] in values)
    spots = {pair: float(f"{values[pair[:3]] / values[pair[3:]]:.7g}") for pair in known}
    return {pair: spot for pair, spot in spots.items() if limits.SPOT.low < spot < limits.SPOT.high}


def _set_spots(values: Mapping[str, float], document: Document) -> None:
    document["spots"] |= _crossed(document["pairs"], values)


def _correlation(found: Calibration, one: str, other: str) -> float | None:
    known = found.facts["correlations"]
    return known.get(one + other, known.get(other + one))


def _set_volatility(code: str, value: float, document: Document) -> None:
    document["currencies"][code]["volatility"] = float(f"{value:.5g}")
    assumptions.measured(document, f"{code}.volatility")


def _set_correlation(one: str, other: str, value: float, document: Document) -> None:
    document["correlations"][one + other] = value


def _add_currency(code: str, found: Calibration, document: Document) -> None:
    for other in document["currencies"]:
        _set_correlation(other, code, _correlation(found, other, code) or 0.0, document)
    assumptions.add_light_flow(document, code)
    _set_volatility(code, found.facts["volatility"][code], document)


def _other_way(tier: Document) -> Document:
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
    assumptions.measured(document, f"{name}.flow")


def _on_ladder(tier: Document, old: Sequence[float], new: Sequence[float]) -> Document:
    """Each size goes to the nearest new one, at the rate that keeps its volume."""
    before, after = np.array(old), np.array(new)
    moved = {}
    for key, values in tier.items():
        if key in _FLOWS:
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
