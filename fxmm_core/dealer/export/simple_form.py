"""The form that most engines take: markups, a skew, a band and a clip, by pair and session.

Each number is read off the policy at a typical time of its session. A rule so simple does best with
somewhat different numbers, as it cannot lean on correlations or stop a hedge half way. So a few
*dials*, each a multiple of one kind of number in every pair and session, are tuned by simulation.
The rounded result then trades beside the full policy, on a tape that it was not tuned on.
"""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY, Floats, Ints
from fxmm_core.dealer.analysis.rules_of_thumb import band_along
from fxmm_core.dealer.analysis.sessions import session_ticks
from fxmm_core.dealer.export.session_run import SessionRun
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.desk import Desk, PairRule
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.simulation.outcome import WITH_MARGIN, Outcome
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.shared_tape import finish_on_shared_tapes
from fxmm_core.dealer.solvers.baselines import needed_venues
from fxmm_core.dealer.solvers.own_desk import desk_policy
from fxmm_core.dealer.solvers.typical_time import at_typical_time, requested_volume
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.session_cards import ALL_DAY
from fxmm_core.dealer.studies.ticket_time import local_time
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.support.ranges import Range, checked_seed
from fxmm_core.support.workers import Progress, Workers

_DIALS = {"size_cost": 1.0, "skew": 0.7, "band": 1.2, "clip_seconds": 1.2}  # where tuning starts
_STUDY = "simple_form"
_MOST_UNASKED_WORK = 1.5e11  # two or three minutes
_CLIPS_IN_A_BAND = 8  # at most, unless the market's smallest size or clip is larger

_ByTier = tuple[tuple[str, tuple[float, ...]], ...]


def simple_form(
    policy: Policy,
    *,
    seconds: float | None = None,
    seed: int = 1,
    day: datetime.date | None = None,
    progress: Progress = None,
) -> Report:
    """Return each session's simple rule in `facts`, and a table of what following them costs.

    `day`, by default today, settles whose clocks are on summer time. If no length is asked for and
    the market cannot be simulated in minutes, the report holds only a warning that says so.
    """
    seed, day = checked_seed(seed), day or local_time(policy.market).date()
    try:
        return _tuned_and_costed(policy, seconds, seed, day, progress)
    except FxmmError as error:
        if seconds is not None:
            raise
        warning = f"The file has the full policy, but no simple form. {error}"
        return Report(_STUDY, policy.market, {}, {}, warnings=(warning,))


def _tuned_and_costed(
    policy: Policy, seconds: float | None, seed: int, day: datetime.date, progress: Progress
) -> Report:
    market = policy.market
    hours = session_ticks(market, day) if market.day else {ALL_DAY: np.arange(TICKS_PER_DAY)}
    sessions = [_SessionRule(name, ticks, _typical(policy, ticks)) for name, ticks in hours.items()]
    length = runs.checked_seconds(seconds, [runs.SimulationCase(policy, market)])
    trial, workers = tuning.trial_seconds(market, length), Workers(None, progress)

    def simple_run(dials: dict[str, float], seed: int, seconds: float) -> Run:
        markets = [(each.ticks, replace(market, desk=each.desk(**dials))) for each in sessions]
        policies = [(ticks, desk_policy(own)) for ticks, own in markets]
        return SessionRun(policies, seed, seconds, market)

    def objective(dials: dict[str, float]) -> float:
        run = simple_run(dials, seed + tuning.OTHER_TAPE, trial)
        return finish_on_shared_tapes(workers, [run])[0].outcome()["objective"]

    full = Run(policy, seed, length)
    simple_seconds = length + trial * tuning.TRIALS_PER_DIAL * len(_DIALS)
    simple_work = simple_seconds * simple_run(_DIALS, seed, length).work_per_second
    workers.plan(work := length * full.work_per_second + simple_work)
    if seconds is None and work > _MOST_UNASKED_WORK:
        raise InputError(
            "This market would take many minutes to simulate. To wait for it, run fxmm export with "
            f"--days {length / SECONDS_PER_DAY:g}."
        )
    dials = tuning.maximised(objective, _DIALS)
    finished = finish_on_shared_tapes(workers, [full, simple_run(dials, seed, length)])
    of_full, of_simple = (run.outcome() for run in finished)
    workers.close()
    return Report(
        _STUDY,
        market,
        {"date": day.isoformat() if market.day else None, "seconds": length, "seed": seed},
        {"cost": _cost(of_full, of_simple)},
        {"sessions": [each.described(each.desk(**dials)) for each in sessions]},
        _lead_warnings(of_full, of_simple, policy.method),
    )


def _lead_warnings(full: Outcome, simple: Outcome, method: str) -> tuple[str, ...]:
    if simple["objective"] - full["objective"] <= (simple.margin("objective", less=full) or 0):
        return ()
    if method == "riccati":
        cause = "Riccati suits only heavy two-way flow: try the refined method."
    elif full.market.rules.in_force():
        cause = "The model does not plan for most desk rules."
    else:
        cause = f"The {method} method has an error of its own, which `fxmm accuracy` measures."
    return (f"The simple form did better than the full policy here. {cause}",)


def _cost(full: Outcome, simple: Outcome) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "metric": metric,
            "full": full[metric],
            "simple": simple[metric],
            "difference": simple[metric] - full[metric],
            "difference_margin": simple.margin(metric, less=full),
        }
        for metric in WITH_MARGIN
    )


def _typical(policy: Policy, ticks: Ints) -> Policy:
    """Return the policy at a typical time of a session, or at its middle if no client deals."""
    if not policy.schedule:
        return policy
    if requested_volume(policy.market)[ticks].any():
        return at_typical_time(policy, np.isin(np.arange(TICKS_PER_DAY), ticks))
    return policy.before_close(TICKS_PER_DAY - int(ticks[len(ticks) // 2]))


@dataclass(frozen=True, eq=False)
class _SessionRule:
    """A session's numbers, by pair, as its policy has them with nothing else held.

    A position of 1 M in a pair is 1 M long of its base currency and 1 M short of its quote.
    """

    name: str
    ticks: Ints
    policy: Policy

    def desk(self, size_cost: float, skew: float, band: float, clip_seconds: float) -> Desk:
        """Return the rule at these dials, rounded as a dealer would type it."""
        market, markups, rules = self.policy.market, self._markups(size_cost), []
        least = max(market.rules.min_clip or 0, float(market.sizes.min()))
        for n, pair in enumerate(market.pairs):
            rule = PairRule(pair, markups[pair], _rounded(skew * self._skews[n], limits.SKEW))
            if np.isfinite(self._bands[n]):
                edge = max(band * self._bands[n], market.rules.min_clip or 0)
                clip = round_up(max(self._bands[n] / _CLIPS_IN_A_BAND, 1e-6), (1, 2, 5, 10))
                rule = replace(rule, band=_rounded(edge, limits.BAND), clip=max(clip, least))
            rules.append(rule)
        seconds = round(clip_seconds * self._hedging_seconds)
        return Desk(tuple(rules), "currency", _rounded(seconds, limits.CLIP_SECONDS))

    def described(self, desk: Desk) -> dict[str, Any]:
        market = self.policy.market
        ends = (self.ticks[0], self.ticks[-1] + 1) if market.day else ()
        times = [clock_text(market.opens + round(TICK_SECONDS * tick)) for tick in ends]
        start, end = times or (None, None)
        pairs = {
            rule.pair: {
                "markups": {tier: list(row) for tier, row in rule.markups},
                "skew": rule.skew,
                "band": rule.band,
                "clip": rule.clip,
            }
            for rule in desk.rules
        }
        head = {"name": self.name, "start": start, "end": end}
        return head | {"clip_seconds": desk.clip_seconds, "pairs": pairs}

    def _markups(self, size_cost: float) -> dict[str, _ByTier]:
        """Return each pair's markups on a flat book, at a multiple of the cost of size."""
        market, allowed = self.policy.market, limits.DESK_MARKUP
        cost = market.markout + size_cost * (self.policy.flat_cost - market.markout)
        markups = best_markup(market.alpha, market.beta, cost)
        least = market.rules.min_spread / 2 if market.rules.min_spread else allowed.low
        rows = markups.clip(least, allowed.high).round(4).tolist()
        by_pair: dict[str, _ByTier] = dict.fromkeys(market.pairs, ())
        for (pair, tier), row in zip(market.stream_names, rows, strict=True):
            by_pair[pair] += ((tier, tuple(row)),)
        return by_pair

    @cached_property
    def _skews(self) -> Floats:
        """The fall in the middle of a quote for each M, averaged over the volume that it wins."""
        policy, market = self.policy, self.policy.market
        fills = fill_probability(market.alpha, market.beta, policy.unskewed_markups)
        volumes = market.intensity.sum(axis=1) * fills * market.sizes + 1e-300
        skews = np.zeros(len(market.pairs))
        for pair in np.unique(market.stream_pair):
            streams = np.flatnonzero(market.stream_pair == pair)
            markups = policy.free_markups_at(np.outer([-1, 1], market.legs[pair]), streams)
            short, long = (markups[..., ASK, :] - markups[..., BID, :]) / 2
            skews[pair] = np.average((short - long) / 2, weights=volumes[streams])
        return skews

    @cached_property
    def _bands(self) -> Floats:
        """The position at which each pair's own hedge starts, or infinity if the rule has none."""
        market, bands = self.policy.market, np.full(len(self.policy.market.pairs), np.inf)
        for pair in np.flatnonzero(needed_venues(market)):
            band = band_along(self.policy, market.legs[pair], only=int(pair))
            width = (band.high - band.low) / 2 if band else 0.0
            bands[pair] = width if width <= limits.BAND.high else np.inf
        return bands

    @cached_property
    def _hedging_seconds(self) -> float:
        """The time in which the policy's hedge closes most of a gap, in the median pair."""
        hedged, market = np.isfinite(self._bands), self.policy.market_now
        if not hedged.any():
            return Desk.clip_seconds
        eta = edit_market(market, phi=1).eta[hedged]
        stiffness = curvature_along(market.legs[hedged], 2 * self.policy.value.A)
        days = float(np.median(2 * eta / np.maximum(stiffness, 1e-100)))
        return min(SECONDS_PER_DAY * days, limits.CLIP_SECONDS.high)


def _rounded(value: float, allowed: Range) -> float:
    return float(min(max(float(f"{value:.3g}"), allowed.low), allowed.high))
