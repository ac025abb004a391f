"""The number behind each of a market's marks of an assumed value."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet
from fxmm_core.figures.common.text import plain

_HEADINGS = {
    "volatility": "Volatility (bps a day)",
    "impact": "Market impact (bps per M)",
    "drift": "Drift (bps a day)",
    "correlation": "Correlations",
    "psi": "Spread paid ψ (bps)",
    "eta": "Cost of speed η (bps·day per M)",
    "phi": "Power of speed φ",
    "band": "Your desk's band (M)",
    "intensity": "Requests a day, each side",
    "intensity_bid": "Requests to sell, a day",
    "intensity_ask": "Requests to buy, a day",
    "alpha": "α",
    "beta": "β (per bps)",
    "hit_ratio": "Hit ratio",
    "markout": "Markout (bps)",
    "profile": "Values",
}


class AssumedValue(NamedTuple):
    mark: str
    group: str  # "currencies", "hedging", "clients" or "day"
    of: str  # such as a currency, or a pair and a tier
    parameter: str  # as a market file names it
    value: float | list[float] | dict[str, float]


def assumed_values(market: Market) -> list[AssumedValue]:
    """List the marked values, in the market's order of currencies and pairs."""
    order = {name: n for n, name in enumerate([*market.currencies, *market.pairs, "day"])}
    marks = sorted(market.assumed, key=lambda mark: order[mark.partition(".")[0]])
    return [AssumedValue(mark, *each) for mark in marks for each in _values(market, mark)]


def assumed_board(market: Market, values: Sequence[AssumedValue]) -> Board:
    sizes = ", ".join(map(plain, market.sizes))
    groups = {
        "currencies": ("Prices", "Currency", f"Each currency is against {market.reference}."),
        "hedging": ("Hedging costs", "Pair", "A faster hedge pays more than the spread."),
        "clients": (
            "Clients",
            "Pair and tier",
            f"A list has one number for each size: {sizes} M. A client deals at a markup of δ bps "
            "with the chance 1 / (1 + exp(α + βδ)). A markout is how far the price then moves "
            "against the desk.",
        ),
        "day": (
            "The trading day",
            "What",
            "A profile has a relative level for each equal part of the day, from midnight. An "
            "event has the standard deviation of its jump, in bps.",
        ),
    }
    panels = {}
    for group, (title, heading, caption) in groups.items():
        if own := [each for each in values if each.group == group]:
            panels[group] = Panel(title, _sheet(own, heading, caption))
    return Board(panels=panels)


def _sheet(values: list[AssumedValue], heading: str, caption: str) -> Sheet:
    texts = {(each.of, each.parameter): _text(each.value) for each in values}
    names, present = list(dict.fromkeys(of for of, _ in texts)), {key for _, key in texts}
    columns = {heading: names}
    for parameter in filter(present.__contains__, _HEADINGS):
        columns[_HEADINGS[parameter]] = [texts.get((name, parameter), GAP) for name in names]
    if any(GAP in cells for cells in columns.values()):
        caption += " A dash is a value that is not assumed."
    return Sheet(columns, caption, lambda: pd.DataFrame(values), text_columns=len(columns))


def _text(value: float | list[float] | dict[str, float]) -> str:
    def number(each: float) -> str:
        return np.format_float_positional(each + 0.0, 4, fractional=False, trim="-").replace(
            "-", "−"
        )

    if isinstance(value, dict):
        return ", ".join(f"{name}\N{NO-BREAK SPACE}{number(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(number, value[:1] if len(set(value)) == 1 else value))
    return number(value)


def _values(market: Market, mark: str) -> Iterator[tuple[str, str, str, Any]]:
    name, _, kind = mark.partition(".")
    if mark == "day.events":
        for event in market.events:
            yield "day", f"{event.name} at {clock_text(event.at)}", "profile", dict(event.move)
    elif name == "day":
        for member, row in getattr(market.day, kind):
            yield "day", f"{kind.replace('_', ' ').capitalize()}, {member}", "profile", list(row)
    elif kind == "correlation":
        row = market.correlation[market.currencies.index(name)].tolist()
        others = {
            code: rho for code, rho in zip(market.currencies, row, strict=True) if code != name
        }
        yield from [("currencies", name, kind, others)] if others else []
    elif name in market.currencies:
        yield "currencies", name, kind, float(getattr(market, kind)[market.currencies.index(name)])
    elif kind == "band" and market.desk:
        yield "hedging", name, kind, market.desk.table()[name][kind]
    elif kind in ("hedge", "eta"):
        pair = market.pairs.index(name)
        keys = ["psi", "eta", *["phi"] * bool(market.phi[pair] != 1)] if kind == "hedge" else [kind]
        for key in keys if market.has_venue[pair] else []:
            yield "hedging", name, key, float(getattr(market, key)[pair])
    else:
        for stream in np.flatnonzero(market.stream_pair == market.pairs.index(name)):
            tier = market.tiers[market.stream_tier[stream]]
            for key, value in _of_clients(market, int(stream), kind).items():
                yield "clients", f"{name} {tier}", key, value.tolist()


def _of_clients(market: Market, stream: int, kind: str) -> dict[str, np.ndarray]:
    if kind in ("markout", "beta"):
        return {kind: getattr(market, kind)[stream]}
    bid, ask = market.intensity[stream, BID], market.intensity[stream, ASK]
    values = {"intensity_bid": bid, "intensity_ask": ask}
    values = {"intensity": bid} if np.array_equal(bid, ask) else values
    values["alpha"] = market.alpha[stream]
    if kind == "flow":
        return values | {"beta": market.beta[stream]}
    # A market holds a hit ratio as α and the rate of requests. It shows at the desk's own markups.
    pair, tier = market.stream_names[stream]
    for rule in market.desk.rules if market.desk else ():
        if rule.pair == pair and (markups := dict(rule.markups).get(tier)):
            curve = market.alpha[stream], market.beta[stream]
            values["hit_ratio"] = fill_probability(*curve, np.array(markups))
    return values
