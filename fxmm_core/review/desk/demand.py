"""What is known of each tier's demand: how it answers to price, and how often it deals.

Each is held as draws of its true value, so that the doubt can be carried into any later figure.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtri

from fxmm_core.calibration.flow.likelihood import Stream
from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.review.desk.elasticity import Elasticity, drawn_elasticities, measure_elasticity
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.rule import FittedRule
from fxmm_core.support.errors import InputError, listed, shown, suggestion
from fxmm_core.support.ranges import Range

DRAWS = 200
USUAL_HIT_RATIO, HIT_RATIO_RANGE = 0.3, (0.1, 0.62)  # the range holds 90% of the draws
MEASURED, LOGGED, GIVEN, BORROWED, ASSUMED = (
    "measured",
    "request log",
    "given",
    "borrowed",
    "assumed",
)
_MOST_DOUBT = 0.5  # in ε, as a share of it, for it to count as measured


@dataclass(frozen=True, eq=False)
class Demand:
    """Draws shaped (draws, streams), for each pair and tier of the files."""

    table: pd.DataFrame  # by stream: pair, tier, bid_share, beta_source, hit_ratio_source
    elasticity: Floats
    hit_ratio: Floats
    warnings: tuple[str, ...]


def parse_hit_ratio(text: str) -> float:
    """Read a hit ratio that a person typed as 30%, 30 or 0.3."""
    typed, share = text.strip(), limits.STATED_HIT_RATIO
    in_percent = Range(100 * share.low, 100 * share.high, "percent")
    if re.fullmatch(r"0?\.\d+", typed):
        return share.parse(typed)
    return in_percent.parse(typed.removesuffix("%")) / 100


def checked_hit_ratios(given: Mapping[str, float] | None, tiers: list[str]) -> dict[str, float]:
    """Return hit ratios by the tiers' own spelling. “All” stands for each that has none."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(
            f"hit_ratio: {shown(given)} is not by tier. Write it like {{'Funds': 0.3}}."
        )
    spelling = {tier.casefold(): tier for tier in tiers} | {tier: tier for tier in tiers}
    ratios: dict[str, float] = {}
    for name, ratio in (given or {}).items():
        folded = str(name).strip().casefold()
        if tier := spelling.get(name) or spelling.get(folded):
            ratios[tier] = limits.STATED_HIT_RATIO.check(ratio, f"Hit ratio of {tier}")
        elif folded == ONLY_TIER.casefold():
            ratios = (
                dict.fromkeys(tiers, limits.STATED_HIT_RATIO.check(ratio, "Hit ratio")) | ratios
            )
        else:
            raise InputError(
                f"Hit ratio: the fills have no tier {shown(name)}. {suggestion(str(name), tiers)}"
            )
    return ratios


def measure_demand(
    records: DeskRecords, rule: FittedRule, given: Mapping[str, float], logged: pd.DataFrame | None
) -> Demand:
    """Measure each stream's demand. `logged` is the table `fits` of a request log, if any."""
    trades, random = records.trades, np.random.default_rng(0)
    sign, markup = trades["sign"].to_numpy(), trades["markup"].to_numpy()
    codes, tiers = trades["tier"].cat.codes.to_numpy(), trades["tier"].cat.categories
    log = _by_stream(logged)
    rows, found = [], []
    for pair, fit in rule.skews.items():
        for code in np.unique(of_fill := codes[fit.rows]):
            own, tier = of_fill == code, str(tiers[code])
            evidence = measure_elasticity(fit.lean[own], sign[fit.rows[own]])
            ratio, ratio_source, source = given.get(tier, np.nan), GIVEN, MEASURED
            if line := log.get((pair, tier.casefold())):
                seen = np.clip(line["fills"] / line["requests"], 0.001, 0.98)
                ratio, ratio_source = (ratio, GIVEN) if tier in given else (seen, LOGGED)
                value, error = (line[key] * (1 - seen) for key in ("beta", "beta_error"))
                if line["source"] == "own" and error < evidence.error:
                    evidence, source = replace(evidence, value=value, error=error), LOGGED
            found.append(evidence)
            rows.append((pair, tier, markup[fit.rows[own]].mean(), ratio, ratio_source, source))
    names = ["pair", "tier", "markup", "hit_ratio", "hit_ratio_source", "beta_source"]
    table = pd.DataFrame(rows, columns=names).assign(bid_share=[e.bid_share for e in found])
    elasticity, hit_ratio = np.empty((2, DRAWS, len(table)))
    for places in table.groupby("tier").indices.values():
        markups, own_found = table["markup"].to_numpy()[places], [found[n] for n in places]
        elasticity[:, places] = drawn_elasticities(own_found, markups, DRAWS, random)
        known = table["hit_ratio"].to_numpy()[places]
        hit_ratio[:, places] = np.where(np.isnan(known), _drawn_hit_ratios(random)[:, None], known)
    table.loc[table["hit_ratio"].isna(), "hit_ratio_source"] = ASSUMED
    table["beta_source"] = [*map(_source, found, elasticity.T, table["beta_source"])]
    return Demand(table, elasticity, hit_ratio, tuple(_warnings(table, rule, logged)))


def _by_stream(logged: pd.DataFrame | None) -> dict[Stream, dict[Any, Any]]:
    """Index a log's fits by pair, either way round, and tier."""
    lines = [] if logged is None else logged.to_dict("records")
    return {
        (pair, str(line["tier"]).casefold()): line
        for line in lines
        for pair in (line["pair"], line["pair"][3:] + line["pair"][:3])
    }


def _drawn_hit_ratios(random: np.random.Generator) -> Floats:
    width = (logit(USUAL_HIT_RATIO) - logit(HIT_RATIO_RANGE[0])) / ndtri(0.95)
    spread = ndtri((random.permutation(DRAWS) + 0.5) / DRAWS)
    return np.asarray(expit(logit(USUAL_HIT_RATIO) + width * spread))


def _source(evidence: Elasticity, draws: Floats, own_source: str) -> str:
    if np.log(draws).std() > _MOST_DOUBT:
        return ASSUMED
    return own_source if evidence.error < _MOST_DOUBT * np.median(draws) else BORROWED


def _warnings(table: pd.DataFrame, rule: FittedRule, logged: pd.DataFrame | None) -> list[str]:
    warnings = []
    unknown = table["tier"][table["beta_source"] == ASSUMED].unique().tolist()
    if unknown and not any(fit.lean.any() or fit.is_hidden for fit in rule.skews.values()):
        warnings.append(
            "Your desk never skews, so its fills cannot show how clients answer to price. That is "
            "assumed, over a wide range. Skew for a few weeks, or give a request log."
        )
    elif unknown:
        warnings.append(
            f"The fills do not show how clients in {listed(unknown, 6)} answer to price, so that "
            "is assumed, over a wide range. Give more days, or a request log."
        )
    if logged is not None and LOGGED not in {*table["hit_ratio_source"], *table["beta_source"]}:
        warnings.append(
            f"The request log's tiers ({listed(logged['tier'].unique(), 4)}) or pairs are not "
            "those of the fills, so it is not used. Give it the same tiers or clients."
        )
    return warnings
