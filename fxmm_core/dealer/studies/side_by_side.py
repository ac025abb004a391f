"""Two markets side by side: what changed, and what that does to quotes, bands, P&L and risk."""

from collections.abc import Hashable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from fxmm_core.dealer.analysis.rules_of_thumb import rules_of_thumb
from fxmm_core.dealer.market.assumed import assumed_warnings
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.solvers import chosen_method, riccati_policy, solving_work
from fxmm_core.dealer.solvers.own_desk import DESK_KEY, desk_if_complete
from fxmm_core.dealer.solvers.typical_time import at_typical_time
from fxmm_core.dealer.studies import runs
from fxmm_core.dealer.studies.contenders import OPTIMAL
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase
from fxmm_core.support.errors import located
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

SIDES = ("first", "second")
MEASURES = ("expected_pnl", "risk", "objective", "client_volume", "hedge_volume", "internalization")
_QUOTE = ["spread", "lean", "skew_per_m"]
_BAND = ["hedge_below", "hedge_above"]


@dataclass(frozen=True)
class SideBySide:
    """The study of two markets, each with its own policy, by its own method."""

    markets: tuple[Market, Market]
    names: tuple[str, str]
    seconds: float | None = None
    seed: int = 1
    time: str | None = None  # of the quotes and bands, in a market that follows the clock
    study = "markets"

    @property
    def key(self) -> Hashable:
        prints = tuple(market.fingerprint for market in self.markets)
        return self.study, prints, self.names, self.seconds, self.seed, self.time

    def run(self, executor: Executor | None = None, progress: Progress = None) -> Report:
        seed, cases, warnings = checked_seed(self.seed), {}, []
        for side, market, name in zip(SIDES, self.markets, self.names, strict=True):
            with located(name):
                chosen_method(market, None)
                cases[OPTIMAL, side] = SimulationCase(riccati_policy(market), market)
            desk, reasons = desk_if_complete(market)
            if desk:
                cases[DESK_KEY, side] = SimulationCase(desk, market)
            warnings += [f"{name}: {reason}" for reason in reasons]
        length = _length(self.seconds, list(cases.values()))

        workers = Workers(executor, progress)
        solving = sum(solving_work(market, market.method) for market in self.markets)
        workers.plan(solving + length * sum(case.work_per_second for case in cases.values()))
        policies = []
        for side, market, name in zip(SIDES, self.markets, self.names, strict=True):
            policies.append(runs.improved(workers, cases[OPTIMAL, side].policy, market.method))
            cases[OPTIMAL, side] = SimulationCase(policies[-1], market)
            notes = (*policies[-1].warnings, *assumed_warnings(market.assumed))
            warnings += [f"{name}: {note}" for note in notes]
        found = dict(zip(cases, runs.outcomes(workers, cases.values(), seed, length), strict=True))
        workers.close()

        rows = [
            {"policy": policy} | _result(measure, *(found.get((policy, side)) for side in SIDES))
            for policy in dict.fromkeys(policy for policy, _ in found)
            for measure in MEASURES
        ]
        time = self.time or _typical_time(policies)
        time = time if any(policy.schedule for policy in policies) else None
        facts = dict(zip(SIDES, self.names, strict=True)) | {
            "references": [market.reference for market in self.markets],
            "methods": [market.method for market in self.markets],
            "sizes": [float(market.sizes.min()) for market in self.markets],  # of the quotes
            "time": time,
            "paired": _are_paired(*(found[OPTIMAL, side] for side in SIDES)),
        }
        return Report(
            self.study,
            replace(self.markets[0], assumed=()),  # the warnings above say whose they are
            {"seconds": length, "seed": seed},
            {"results": pd.DataFrame(rows), **_quotes_and_bands(policies, time)},
            facts,
            (*warnings, *workers.warnings),
        )


def _length(seconds: float | None, cases: list[SimulationCase]) -> float:
    """Return one length for all the runs. By default it is the one that suits the slowest."""
    if seconds is None:
        slowest = max(cases, key=lambda case: case.work_per_second)
        shortest = (runs.checked_seconds(None, [case], share=1e-9) for case in cases)
        seconds = max(runs.usual_seconds(slowest), *shortest)
    # The first case decides whether the length is rounded to whole days.
    return runs.checked_seconds(seconds, sorted(cases, key=lambda c: not c.market.hours_differ))


def _result(measure: str, first: Outcome | None, second: Outcome | None) -> dict[str, Any]:
    """Return a measure in each market and its change, each with half of its 95% interval."""
    row: dict[str, Any] = {"measure": measure}
    for side, outcome in zip(SIDES, (first, second), strict=True):
        row[side] = outcome[measure] if outcome else None
        row[f"{side}_margin"] = outcome.margin(measure) if outcome else None
    if not (first and second) or (
        first.market.reference != second.market.reference and measure != "internalization"
    ):
        return row | {"change": None, "change_margin": None}
    # The sum of two margins covers the change however the two runs' luck is related.
    margin = row["first_margin"] + row["second_margin"]
    if _are_paired(first, second):
        margin = second.margin(measure, less=first)
    return row | {"change": row["second"] - row["first"], "change_margin": margin}


def _are_paired(first: Outcome, second: Outcome) -> bool:
    """Say whether two runs of one length have the same batches, so that each can be differenced."""
    return first.stretch_seconds == second.stretch_seconds


def _typical_time(policies: list[Policy]) -> str | None:
    """Return a typical time of day, for choice in a market whose hours differ."""
    clocked = [policy for policy in policies if policy.schedule]
    if not clocked:
        return None
    return at_typical_time(max(clocked, key=lambda policy: bool(policy.market.day))).time


def _quotes_and_bands(policies: list[Policy], time: str | None) -> dict[str, pd.DataFrame]:
    first, second = (
        rules_of_thumb(policy.at(time) if time and policy.schedule else policy)
        for policy in policies
    )
    second = _turned_like(second, set(first["pair"]))
    bands = (each.drop_duplicates("pair") for each in (first, second))
    return {
        "quotes": _joined(first, second, keys=["pair", "tier"], columns=_QUOTE),
        "bands": _joined(*bands, keys=["pair"], columns=_BAND),
    }


def _turned_like(table: pd.DataFrame, pairs: set[str]) -> pd.DataFrame:
    """Restate each pair that `pairs` has the other way round. A spread and a skew stay the same."""
    inverse = table["pair"].str[3:] + table["pair"].str[:3]
    turned = table.assign(
        pair=inverse,
        lean=-table["lean"],
        hedge_below=-table["hedge_above"],
        hedge_above=-table["hedge_below"],
    )
    return table.mask(inverse.isin(pairs), turned, axis=0)


def _joined(*tables: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """Set two tables side by side. The column `in` is "both", "first" or "second"."""
    first, second = (
        table.set_index(keys)[columns].add_suffix(f"_{side}")
        for side, table in zip(SIDES, tables, strict=True)
    )
    rows = first.index.append(second.index).drop_duplicates()
    where = [
        "second" if row not in first.index else "both" if row in second.index else "first"
        for row in rows
    ]
    joined = pd.concat([first.reindex(rows), second.reindex(rows)], axis=1)
    joined = joined.assign(**{"in": where}).reset_index()
    return joined.iloc[joined["pair"].factorize()[0].argsort(kind="stable")].reset_index(drop=True)
