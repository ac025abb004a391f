"""The changes to a market that a rate history suggests."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from functools import partial
from itertools import combinations

from fxmm_core.calibration import assumptions
from fxmm_core.calibration.changes import MarketChange
from fxmm_core.calibration.flow.amounts import values_from
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.market.spots import RECENT_DAYS

SPOTS_KEY = "spots.latest"

_MAJORS = ("USD", "EUR", "JPY", "GBP", "CHF", "AUD", "CAD", "NZD", "SEK", "NOK")

Facts = Mapping[str, Document]  # of a calibration of rates


def rate_changes(start: Document, facts: Facts) -> Iterator[MarketChange]:
    volatility, currencies = facts["volatility"], start["currencies"]
    for code, table in currencies.items():
        if code in volatility:
            apply = partial(_set_volatility, code, volatility[code])
            yield MarketChange("volatility", code, table["volatility"], volatility[code], apply)
    for one, other in combinations(currencies, 2):
        if (value := _correlation(facts, one, other)) is not None:
            apply = partial(_set_correlation, one + other, value)
            current = float(start["correlations"][one + other])
            yield MarketChange("correlation", one + other, current, value, apply)
    first = [] if currencies else _first_currencies(volatility)
    for code in volatility:
        if code not in currencies:
            apply = partial(_add_currency, code, facts)
            yield MarketChange("add", code, None, volatility[code], apply, code in first)
    pairs = [*start["pairs"], *(market_pair(code, start["reference"]).name for code in first)]
    yield from _spot_changes(start, pairs, facts)  # last, so that an added pair gets its spot


def keep_measured(document: Document, facts: Facts, *, with_spots: bool) -> None:
    """Keep all that a history measured, for whichever currencies the user's flow will bring."""
    values = _latest_values(document, facts)[0] if with_spots else {}
    codes, measured = list(facts["volatility"]), document.setdefault("measured", {})
    for at, code in enumerate(codes):
        row = {other: _correlation(facts, code, other) for other in codes[:at]}
        row |= {"volatility": facts["volatility"][code], "value": values.get(code)}
        for later in codes[at + 1 :]:  # each correlation stands once
            measured.get(code, {}).pop(later, None)
        measured[code] = measured.get(code, {}) | {k: v for k, v in row.items() if v is not None}


def use_measured(document: Document, measured: Document, added: Collection[str]) -> None:
    """Give the currencies that a flow has added what `keep_measured` kept for them."""
    for code in added:
        if "volatility" in measured.get(code, {}):
            _set_volatility(code, measured[code]["volatility"], document)
    for one, other in combinations(document["currencies"], 2):
        value = measured.get(other, {}).get(one, measured.get(one, {}).get(other))
        if value is not None and (one in added or other in added):
            _set_correlation(one + other, value, document)
    values = {code: row["value"] for code, row in measured.items() if "value" in row}
    if values:
        crossed = _cross_spots(document["pairs"], values | {document["reference"]: 1.0})
        document["spots"] = crossed | document["spots"]


def _first_currencies(measured: Collection[str]) -> list[str]:
    """Choose the currencies of a new market: all that were measured, or of very many the majors."""
    if len(measured) < len(_MAJORS):
        return list(measured)
    return [code for code in measured if code in _MAJORS] or list(measured)[: len(_MAJORS) - 1]


def _latest_values(document: Document, facts: Facts) -> tuple[dict[str, float], date]:
    """Value each currency at the history's end, unless its old rate would spoil its crosses."""
    dates = {pair: date.fromisoformat(day) for pair, day in facts.get("spot_dates", {}).items()}
    latest = max(dates.values(), default=date.min)
    fresh = {p: facts["spots"][p] for p in dates if (latest - dates[p]).days <= RECENT_DAYS}
    return values_from(fresh, {document["reference"]: 1.0}), latest


def _spot_changes(start: Document, pairs: list[str], facts: Facts) -> Iterator[MarketChange]:
    values, latest = _latest_values(start, facts)
    if proposed := _cross_spots(pairs, values):
        current = {pair: float(spot) for pair, spot in start["spots"].items()} or None
        by_default = not current or (date.today() - latest).days <= RECENT_DAYS
        apply = partial(_set_spots, values, latest)
        yield MarketChange("spots", "latest", current, proposed, apply, by_default, str(latest))


def _cross_spots(pairs: Iterable[str], values: Mapping[str, float]) -> dict[str, float]:
    known = (pair for pair in pairs if pair[:3] in values and pair[3:] in values)
    spots = {pair: float(f"{values[pair[:3]] / values[pair[3:]]:.7g}") for pair in known}
    return {pair: spot for pair, spot in spots.items() if limits.SPOT.low < spot < limits.SPOT.high}


def _set_spots(values: Mapping[str, float], day: date, document: Document) -> None:
    document["spots"] |= _cross_spots(document["pairs"], values)
    document["spots_date"] = day


def _correlation(facts: Facts, one: str, other: str) -> float | None:
    known = facts["correlations"]
    return known.get(one + other, known.get(other + one))


def _set_volatility(code: str, value: float, document: Document) -> None:
    document["currencies"][code]["volatility"] = float(f"{value:.5g}")
    assumptions.mark_measured(document, f"{code}.volatility")


def _set_correlation(name: str, value: float, document: Document) -> None:
    document["correlations"][name] = value
    assumptions.mark_measured(document, f"{name}.correlation")


def _add_currency(code: str, facts: Facts, document: Document) -> None:
    others = list(document["currencies"])
    assumptions.add_light_flow(document, code)
    _set_volatility(code, facts["volatility"][code], document)
    for other in others:
        if (value := _correlation(facts, other, code)) is not None:
            _set_correlation(other + code, value, document)
