"""The file that defines a policy for a pricing engine. examples/read_policy.py evaluates it."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.export.series import as_series
from fxmm_core.dealer.export.vectors import finite_or_none, vectors_of
from fxmm_core.dealer.market.assumed import assumed_warnings
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, Value
from fxmm_core.dealer.solvers.refining_gain import refining_gain
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket_time import time_zone
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__

FORMAT, KIND = 1, "fxmm policy"
_LONGEST_LINE = 400  # of a table or a list of tables, beyond which it is spread over lines


def policy_document(
    policy: Policy, simple: Report | None, assumed: Sequence[str] = ()
) -> dict[str, Any]:
    """Return the file's content for a solved policy, at any time of day, and its `simple_form`.

    `assumed` adds to the market's own marks, as for values that are an example's.
    """
    market = policy.market
    assumed = list(dict.fromkeys([*market.assumed, *assumed]))
    warnings = [*policy.warnings, *assumed_warnings(assumed), *_method_warnings(policy)]
    return {
        "kind": KIND,
        "format": FORMAT,
        "version": __version__,
        "method": policy.method,
        "gamma": market.risk_aversion,
        "assumed": assumed,
        "warnings": list(dict.fromkeys([*warnings, *(simple.warnings if simple else ())])),
        "reference": market.reference,
        "currencies": list(market.currencies),
        "sizes": market.sizes.tolist(),
        "clock": _clock(market) if policy.schedule else None,
        "rules": _rules(market),
        "pairs": _pairs(market),
        "series": _series(policy),
        "curves": _curves(policy.value),
        "simple": _simple(simple) if simple and simple.tables else None,
        "vectors": vectors_of(policy),
        "market": market_to_toml(replace(market, method=policy.method)),
    }


def _method_warnings(policy: Policy) -> list[str]:
    if policy.method != "riccati" or not ((gain := refining_gain(policy.market)) and gain.matters):
        return []
    return ["Riccati gives up over 1% of the objective in this market. Export the refined method."]


def policy_text(document: dict[str, Any]) -> str:
    """Return strict JSON in ASCII, with a row of numbers on each line so that two files compare."""
    return _laid_out(document, "") + "\n"


def _laid_out(value: Any, indent: str) -> str:
    line, inner = json.dumps(value, allow_nan=False), indent + " "
    if len(line) > _LONGEST_LINE and isinstance(value, dict):
        items = (f"{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in value.items())
    elif len(line) > _LONGEST_LINE and isinstance(value, list) and type(value[0]) in (dict, list):
        items = (_laid_out(each, inner) for each in value)
    else:
        return line
    return f"{line[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{line[-1]}"


def _simple(report: Report) -> dict[str, Any]:
    return {**report.facts, **report.arguments, **plain_tables(report.tables)}


def _clock(market: Market) -> dict[str, Any]:
    return {
        "timezone": time_zone(market),
        "day_ends": clock_text(market.opens),
        "tick_seconds": round(TICK_SECONDS),
        "closes": market.close is not None,
        "events": [{"name": each.name, "at": clock_text(each.at)} for each in market.events],
    }


def _rules(market: Market) -> dict[str, Any]:
    rules, limits = market.rules, finite_or_none(market.position_limits[:-1])
    return {
        "max_skew": rules.max_skew,
        "min_spread": rules.min_spread or None,
        "never_through_mid": rules.never_through_mid,
        "min_clip": rules.min_clip or None,
        "position_limits": dict(zip(market.currencies, limits, strict=True)),
    }


def _pairs(market: Market) -> dict[str, Any]:
    codes, pairs = (*market.currencies, market.reference), dict[str, Any]()
    for n, name in enumerate(market.pairs):
        costs = {key: float(getattr(market, key)[n]) for key in ("psi", "eta", "phi")}
        pairs[name] = {
            "base": codes[market.base[n]],
            "quote": codes[market.quote[n]],
            "index": n,
            "hedge": costs if market.has_venue[n] else None,
            "tiers": {},
        }
    for n, (pair, tier) in enumerate(market.stream_names):
        keys = "alpha", "beta", "markout", "skew_shown"
        pairs[pair]["tiers"][tier] = {key: getattr(market, key)[n].tolist() for key in keys}
    return pairs


def _series(policy: Policy) -> dict[str, Any]:
    """Return every array that may change with the clock."""
    day, table = policy.schedule, timetable(policy.market)
    ticks = range(TICKS_PER_DAY + 1 if day else 1)
    values = [day.value(n) for n in ticks] if day else [policy.value]
    curved = [value for value in values if isinstance(value, CurvedValue)]
    quadratics = [value.far for value in curved] or values
    arrays: dict[str, list[Floats]] = {
        "A": [each.A for each in quadratics],
        "B": [each.B for each in quadratics],
        "impact": list(day.hedging_impact) if day else [policy.hedging_impact],
        "hedge_cost": [table.hedge_cost[table.slot_before_end(n)] for n in ticks],
    }
    if curved:
        arrays["weights"] = [each.weights for each in curved]
    if curved and policy.market.rules.min_clip:
        arrays |= {"clip_A": [each.A for each in curved], "clip_B": [each.B for each in curved]}
    # An error matters beside the skew of 1 M, so a B that is mere rounding need not be followed.
    skews = np.array([np.abs(each.A).max() for each in values])
    return {name: as_series(np.array(rows) + 0.0, skews) for name, rows in arrays.items()}


def _curves(value: Value) -> dict[str, Any] | None:
    if not isinstance(value, CurvedValue):
        return None
    terms, patch = value.basis_terms, value.patch
    ridges = terms.directions.tolist(), terms.ridge_centres.tolist(), terms.ridge_widths.tolist()
    return {
        "ridges": [
            {"direction": direction, "centres": centres, "widths": widths}
            for direction, centres, widths in zip(*ridges, strict=True)
        ],
        "bowls": {
            "centre": terms.bowl_centre.tolist(),
            "metric": terms.metric.tolist(),
            "widths": terms.bowl_widths.tolist(),
        },
        "grid": patch
        and {
            "corner": patch.corner.tolist(),
            "step": float(patch.step),
            "heights": patch.heights.tolist(),
        },
    }
