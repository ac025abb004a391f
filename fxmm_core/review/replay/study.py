"""The model's policy and the baselines, over a real price history."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.log import Log
from fxmm_core.calibration.proposal import flat_book_warnings
from fxmm_core.calibration.rates.history import History, Moment
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.work import LengthError, require_within_limit
from fxmm_core.dealer.solvers import require_method, solve, solving_work
from fxmm_core.dealer.solvers.baselines import settings
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.dealer.studies.compare import OPTIMAL, beaten_by, rivals, rivals_work, tuned_policies
from fxmm_core.dealer.studies.report import Report
from fxmm_core.review.replay.assumptions import assumptions
from fxmm_core.review.replay.bridge import PricePath, bridged
from fxmm_core.review.replay.in_sample import Beliefs, calibrated
from fxmm_core.review.replay.logged_requests import Clients, logged_clients
from fxmm_core.review.replay.period import Period, choose_period, moment, written
from fxmm_core.review.replay.recorder import Record
from fxmm_core.review.replay.sources import Files, history_of, log_of, prices_of
from fxmm_core.review.replay.tape import ReplayRun, ReplayTape, without_forecasts
from fxmm_core.review.replay.timeline import Prices, Timeline, times_of
from fxmm_core.support.errors import InputError, listed, shown
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

_DAILY = ("expected_pnl", "risk", "objective", "client_volume", "internalization", "hit_ratio")


class ReplayReport(Report):
    def save(self, path: str | os.PathLike[str]) -> NoReturn:
        raise InputError(
            "A replay needs your data files, so it cannot be saved for `fxmm rerun`. Keep its "
            "tables, or to_dict(), instead."
        )


@dataclass(frozen=True, eq=False)
class _Scene:
    """All that the policies meet after the split."""

    tape: ReplayTape
    path: PricePath
    clients: Clients | None
    warnings: tuple[str, ...]


def replay_history(
    market: Market,
    history: History | Files,
    *,
    log: Log | Files | None = None,
    split: Moment | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    calibrate: bool = True,
    method: str = "riccati",
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Calibrate on the data from `start` up to `split`, then trade from there up to `end`.

    The model's policy and each tuned baseline meet the same prices and requests: those of `log`,
    or else simulated ones. `calibrate=False` takes the market as it is.
    """
    require_market(market, "replay")
    require_method(market, method)
    seed, workers = checked_seed(seed), Workers(executor, progress)
    since, cut, until = moment(start, "start"), moment(split, "split"), moment(end, "end")
    if not isinstance(calibrate, bool):
        raise InputError(f"calibrate: {shown(calibrate)} cannot be used. Give True or False.")
    if since is not None and not calibrate:
        raise InputError("start is where calibration starts, and there is none. Give split alone.")
    history, log = history_of(history, market), log_of(log, market)
    logged = times_of(log.requests["time"]) if log else None
    period = choose_period(market, prices_of(history, market), logged, cut, until, calibrate)

    beliefs = (
        calibrated(market, history, log, since, period.split) if calibrate else Beliefs(market)
    )
    market = beliefs.market
    prices = prices_of(history, market)  # the log may have added currencies
    scene = _scene(beliefs, prices, log, period, seed)
    policies, left_out = _policies(workers, market, method, seed, scene.tape.timeline.seconds)
    tables, outcomes = _tables(workers, policies, scene)
    workers.close()

    dates = {name: written(getattr(period, name)) for name in ("split", "end")}
    facts = {
        "period": _period_facts(period, scene),
        "calibrated": calibrate,
        "requests": "logged" if log else "simulated",
        "assumptions": assumptions(market, beliefs.origin, logged=bool(log), dated=prices.dated),
        "volatility": dict(zip(market.currencies, market.volatility.tolist(), strict=True)),
        "settings": {key: settings(policy, market) for key, policy in policies.items()},
    }
    warnings = (
        *history.warnings,
        *(log.warnings if log else ()),
        *period.warnings,
        *beliefs.warnings,
        *scene.warnings,
        *policies[OPTIMAL].warnings,
        *left_out,
        *(flat_book_warnings(policies[OPTIMAL]) if calibrate else ()),
        *beaten_by(outcomes, market, method, replayed=True),
        *workers.warnings,
    )
    arguments = dates | {"calibrate": calibrate, "method": method, "seed": seed}
    return ReplayReport("replay", market, arguments, tables, facts, tuple(dict.fromkeys(warnings)))


def _scene(beliefs: Beliefs, prices: Prices, log: Log | None, period: Period, seed: int) -> _Scene:
    market, dates = beliefs.market, f"from {written(period.start)} to {written(period.end)}"
    ends = pd.Timestamp(period.start), pd.Timestamp(period.end)
    requests = log.between(*ends).requests if log else None
    logged = None if requests is None else times_of(requests["time"])
    timeline = Timeline.of(prices, period.start, period.end, logged)
    if not timeline.seconds:
        lack = "The log has no requests" if log else "The history shows no open market"
        raise InputError(f"{lack} {dates}. Choose another split or end.")
    # Spawned, so that neither is the stream of one of the tape's chunks.
    for_prices, for_clients = np.random.default_rng(seed).spawn(2)
    path = bridged(prices, timeline, market.covariance, for_prices)
    clients, warnings = None, list[str]()
    if requests is not None:
        clients = logged_clients(requests, market, beliefs.tier_of, timeline, for_clients)
        warnings += clients.warnings
    if partial := np.array(market.currencies)[path.observed_share < 0.95].tolist():
        warnings.append(
            f"The history lacks {listed(partial)} for some or all of the time {dates}, so those "
            "prices are simulated. Add a file that has them."
        )
    traded = without_forecasts(market)
    tape = ReplayTape(traded, seed, timeline, path.moves, clients.requests if clients else None)
    return _Scene(tape, path, clients, tuple(warnings))


def _policies(
    workers: Workers, market: Market, method: str, seed: int, seconds: float
) -> tuple[dict[str, Policy], list[str]]:
    """`seconds` only sizes the work. The tuning is that of `compare`, and sees no later data."""
    own = runs.Case(solve(market), market)
    baselines, left_out = rivals(market, method)
    trial = tuning.trial_seconds(market, runs.checked_seconds(None, [own]))
    try:
        require_within_limit(seconds, [own.work_per_second + rivals_work(baselines, market, 0)])
    except LengthError as error:
        raise InputError(f"end: {error.in_days}") from None
    cost = own.work_per_second + rivals_work(baselines, market, trial / seconds)
    workers.plan(seconds * cost + 2 * solving_work(market, method))
    return tuned_policies(workers, own.policy, baselines, method, seed, trial), left_out


def _tables(
    workers: Workers, policies: Mapping[str, Policy], scene: _Scene
) -> tuple[dict[str, pd.DataFrame], dict[str, Outcome]]:
    tape = scene.tape
    started = [
        ReplayRun(policy, tape, [Record(tape.timeline, scene.path.straight, scene.clients)])
        for policy in policies.values()
    ]
    finished = workers.finish(started)
    records = [cast(Record, run.observers[0]) for run in finished]
    outcomes = [run.outcome() for run in finished]

    def stacked(table: Callable[[Record], pd.DataFrame]) -> pd.DataFrame:
        each = dict(zip(policies, map(table, records), strict=True))
        return pd.concat(each, names=["policy"]).reset_index("policy").reset_index(drop=True)

    tables = {
        "policies": pd.DataFrame(
            {"policy": key} | record.totals() | {name: outcome[name] for name in _DAILY}
            for key, record, outcome in zip(policies, records, outcomes, strict=True)
        ),
        "path": stacked(Record.path),
        "inventory": stacked(lambda record: record.inventory(tape.market.currencies)),
        "daily": stacked(Record.daily),
    }
    return tables, dict(zip(policies, outcomes, strict=True))


def _period_facts(period: Period, scene: _Scene) -> dict[str, Any]:
    timeline = scene.tape.timeline
    return {name: written(getattr(period, name)) for name in ("split", "start", "end")} | {
        "open_days": timeline.seconds / SECONDS_PER_DAY,
        "closures": len(timeline.reopenings),
    }
