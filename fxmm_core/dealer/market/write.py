"""Writes a market as a file that reads back to the same value."""

import json
import os
import re
import textwrap
from itertools import combinations

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.day import DEFAULT, PROFILES
from fxmm_core.dealer.market.market import ASK, BID, Market, require_market
from fxmm_core.dealer.market.schema import FORMAT
from fxmm_core.support.files import write_text


def save_market(market: Market, path: str | os.PathLike[str]) -> None:
    """Write a market file, whole or not at all."""
    require_market(market, "save_market")
    write_text(path, market_to_toml(market))


def market_to_toml(market: Market) -> str:
    """Return the market file, laid out for editing: one line for each currency and tier."""
    codes = market.currencies
    lines = [
        f"format = {FORMAT}",
        f'reference = "{market.reference}"',
        f"risk_aversion = {_value(market.risk_aversion)}",
        f"sizes = {_value(market.sizes)}",
    ]
    if market.horizon is not None:
        lines.append(f"horizon = {_value(market.horizon)}")
    if market.markout_seconds != Market.markout_seconds:
        lines.append(f"markout_seconds = {_value(market.markout_seconds)}")
    if market.method != "riccati":
        lines.append(f'method = "{market.method}"')
    if market.spots_date:
        lines.append(f"spots_date = {market.spots_date}")
    if market.assumed:
        lines += ["", "# No data gave these. Replace each with your own, and strike it off."]
        lines += ["assumed = [", *textwrap.wrap(json.dumps(market.assumed)[1:-1], 100), "]"]
    lines += ["", "[currencies]"]
    for i, code in enumerate(codes):
        row = _row(volatility=market.volatility[i], impact=market.impact[i], drift=market.drift[i])
        lines.append(f"{code} = {row}")
    lines += ["", "[correlations]"]
    for i, j in combinations(range(len(codes)), 2):
        lines.append(f"{codes[i]}{codes[j]} = {_value(market.correlation[i, j])}")
    if len(priced := np.flatnonzero(np.isfinite(market.spots))):
        lines += ["", "[spots]"]
        lines += [f"{market.pairs[p]} = {_value(market.spots[p])}" for p in priced]
    if rules := market.rules.in_force():
        lines += ["", "[rules]", *(f"{name} = {_rule(value)}" for name, value in rules.items())]
    lines += _clock_tables(market)
    for p, pair in enumerate(market.pairs):
        lines += ["", f"[pairs.{pair}]"]
        if market.has_venue[p]:
            power = {} if market.phi[p] == 1 else {"phi": market.phi[p]}
            lines.append(f"hedge = {_row(psi=market.psi[p], eta=market.eta[p], **power)}")
        lines += [_tier(market, int(stream)) for stream in np.flatnonzero(market.stream_pair == p)]
    return "\n".join(lines + _desk_tables(market) + _calibration_notes(market)) + "\n"


def _clock_tables(market: Market) -> list[str]:
    lines = []
    if close := market.close:
        lines += ["", "[close]", f'time = "{clock_text(close.time)}"']
        lines.append(f"penalty = {_value(close.penalty)}")
        for code, steps in close.drift:
            by_time = {f'"{clock_text(clock)}"': drift for clock, drift in steps}
            lines.append(f"drift.{code} = {_row(**by_time)}")
    if day := market.day:
        lines += ["", "[day]", f'timezone = "{day.timezone}"']
        for key in PROFILES:
            for name, row in (rows := dict(getattr(day, key))).items():
                place = key if list(rows) == [DEFAULT] else f"{key}.{name}"
                lines.append(f"{place} = {_value(np.array(row))}")
    for event in market.events:
        lines += ["", "[[events]]", f"name = {json.dumps(event.name, ensure_ascii=False)}"]
        lines += [f'at = "{clock_text(event.at)}"', f"move = {_row(**dict(event.move))}"]
    return lines


def _desk_tables(market: Market) -> list[str]:
    if not market.desk:
        return []
    lines = ["", "# The rule that your desk follows today.", "[desk]"]
    for key, entry in market.desk.table().items():
        if not isinstance(entry, dict):
            lines.append(
                f"{key} = {json.dumps(entry) if isinstance(entry, str) else _value(entry)}"
            )
            continue
        lines += ["", f"[desk.{key}]"]
        for name, value in entry.items():
            rows = value.items() if isinstance(value, dict) else [("", value)]
            for place, each in rows:
                numbers = _value(np.array(each) if isinstance(each, list) else each)
                lines.append(f"{name}{place and '.' + _key(place)} = {numbers}")
    return lines


def _calibration_notes(market: Market) -> list[str]:
    lines = []
    if market.summary:
        lines += ["", "# Calibration refits these clients. Remove a line to keep them as they are."]
        lines.append("[summary]")
    for pair, tier, volume, spread, hit_ratio in market.summary:
        stated = _row(volume=volume, spread=spread, hit_ratio=hit_ratio)
        lines.append(f"{pair}.{_key(tier)} = {stated}")
    if market.measured:
        lines += ["", "# What the rate history gave, for any currency that your flow will add."]
        lines.append("[measured]")
    return lines + [f"{_key(code)} = {_row(**dict(row))}" for code, row in market.measured]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def _tier(market: Market, stream: int) -> str:
    key = _key(market.tiers[market.stream_tier[stream]])
    bid, ask = market.intensity[stream, BID], market.intensity[stream, ASK]
    even = np.array_equal(bid, ask)
    flow = {"intensity": bid} if even else {"intensity_bid": bid, "intensity_ask": ask}
    alpha, beta = _one_if_equal(market.alpha[stream]), _one_if_equal(market.beta[stream])
    markouts = market.markout[stream]
    informed = {"markout": _one_if_equal(markouts)} if markouts.any() else {}
    return f"tiers.{key} = {_row(alpha=alpha, beta=beta, **flow, **informed)}"


def _rule(value: bool | float | dict[str, float]) -> str:
    if isinstance(value, dict):
        return _row(**{_key(name): each for name, each in value.items()})
    return "true" if value is True else _value(value)


def _one_if_equal(values: Floats) -> float | Floats:
    return float(values[0]) if np.ptp(values) == 0 else values


def _row(**values: float | Floats) -> str:
    return "{ " + ", ".join(f"{key} = {_value(value)}" for key, value in values.items()) + " }"


def _value(value: float | Floats) -> str:
    if isinstance(value, np.ndarray):
        return "[" + ", ".join(_value(item) for item in value.tolist()) + "]"
    return exact_text(value)


def exact_text(number: float) -> str:
    """Return the shortest text that reads back as the same number, for a file or a link."""
    return repr(float(number)).removesuffix(".0")
