"""The model's policy and the baselines, over a real price history."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NoReturn, cast

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.log import RequestLog
from fxmm_core.calibration.proposal import flat_book_warnings
from fxmm_core.calibration.rates.history import Moment, RateHistory
from fxmm_core.conventions.units import MONEY_PER_BPS_M
from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.work import LengthError, require_within_limit, work_per_second
from fxmm_core.dealer.solvers import chosen_method, riccati_policy, solving_work
from fxmm_core.dealer.solvers.baselines import describe_policy
from fxmm_core.dealer.solvers.own_desk import DESK_KEY, DESK_NAME
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.dealer.studies.compare import (
    baselines_for,
    baselines_work,
    lead_warnings,
    tuned_policies,
)
from fxmm_core.dealer.studies.contenders import (
    OPTIMAL,
    contender_keys,
    contenders_in,
    strategy_arguments,
)
from fxmm_core.dealer.studies.report import Report
from fxmm_core.parsing.sources import ReadAs
from fxmm_core.review.replay.assumptions import (
    LOGGED_MARKUPS,
    assumptions,
    clock_assumptions,
    markout_assumptions,
)
from fxmm_core.review.replay.bridge import PricePath, draw_bridge
from fxmm_core.review.replay.calendar_day import CalendarDay
from fxmm_core.review.replay.in_sample import InSample, calibrate_in_sample
from fxmm_core.review.replay.logged_requests import LoggedRequests, map_logged_requests
from fxmm_core.review.replay.open_days import ReplayedDays
from fxmm_core.review.replay.period import ReplayPeriod, choose_period, format_time, parse_time
from fxmm_core.review.replay.recorder import ReplayRecorder
from fxmm_core.review.replay.sources import Files, history_of, is_in_utc, log_of, prices_of
from fxmm_core.review.replay.tape import ReplayRun, ReplayTape, without_drift
from fxmm_core.review.replay.timeline import ObservedPrices, Timeline, times_of
from fxmm_core.support.errors import InputError, listed, shown
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

_PER_DAY = ("expected_pnl", "risk", "objective", "client_volume", "internalization", "hit_ratio")
_FINE_SECONDS = 60  # prices this near together show even an instant move after a request
_NO_MISSES = "The log lacks missed requests, so this is no fair test of the model."


@dataclass(frozen=True, eq=False, repr=False)
class ReplayReport(Report):
    calibration_warnings: tuple[str, ...] = ()  # those of `warnings` that only calibrating gave

    def save(self, path: str | os.PathLike[str]) -> NoReturn:
        raise InputError(
            "A replay needs your data files, so it cannot be saved for `fxmm rerun`. Keep its "
            "tables, or to_dict(), instead."
        )


@dataclass(frozen=True, eq=False)
class _OutOfSample:
    """The prices and requests that the policies meet after the split."""

    tape: ReplayTape
    path: PricePath
    clients: LoggedRequests | None
    open_days: float
    warnings: tuple[str, ...]

    @property
    def lacks_misses(self) -> bool:
        return bool(self.clients and self.clients.lacks_misses)


def replay_history(
    market: Market,
    history: RateHistory | Files,
    *,
    log: RequestLog | Files | None = None,
    split: Moment | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    calibrate: bool = True,
    method: str | None = None,
    seed: int = 1,
    strategy: object = None,
    read_as: ReadAs = None,
    decimal: str | None = None,
    log_read_as: ReadAs = None,
    log_decimal: str | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Calibrate on the data from `start` up to `split`, then trade from there up to `end`.

    The model's policy, each tuned baseline, the market's `[desk]` and `strategy` (one, or several
    by name) meet the same prices and requests: those of `log`, or else simulated ones.
    `calibrate=False` takes the market as it is. `read_as` and `decimal` say how to read the
    history's files, and `log_read_as` and `log_decimal` the log's.

    Inside the JSON of `fxmm replay`:

    - `policies`: for each `policy`, the totals `pnl`, which is `trading_pnl` + `price_pnl`,
      `worst_drawdown`, `worst_day` and `largest_position`. `bridge_pnl` is the part of the price
      moves that rests on invented prices, and `gap_pnl` the part taken over closures.
      `assumed_share` is the share of answers that the log does not settle. For an open day, it has
      `expected_pnl`, `risk`, `objective`, `markout` and `client_volume`, with `internalization`
      and `hit_ratio`.
    - `path`: each `policy`'s `pnl` at a `time`, and its deepest `drawdown` since the last.
    - `inventory`: at each `time`, the `low` and `high` of a `policy` in a `currency` since the
      last.
    - `daily`: the `pnl` of each `policy` and `date`.
    - `period`: `start`, `split` and `end`, with the `open_days` and `closures` replayed.
    - `assumptions`: a sentence each on what was known `beforehand`, `requests`, `fills`, `prices`,
      `closures` and `hedging`.
    - `settings`: by policy, those of `gamma`, `spread_bps`, `skew_bps_per_m`, `threshold_m` and
      `hedge_seconds` that it has.
    """
    require_market(market, "replay")
    method = chosen_method(market, method)
    seed, workers = checked_seed(seed), Workers(executor, progress)
    since, cut, until = map(parse_time, (start, split, end), ("start", "split", "end"))
    if not isinstance(calibrate, bool):
        raise InputError(f"calibrate: {shown(calibrate)} cannot be used. Give True or False.")
    if since is not None and not calibrate:
        raise InputError("start is where calibration starts, and there is none. Give split alone.")
    history = history_of(history, market, read_as, decimal)
    log = log_of(log, market, log_read_as, log_decimal)
    logged = times_of(log.requests["time"]) if log else None
    period = choose_period(market, prices_of(history, market), logged, cut, until, calibrate)

    in_sample, had_desk = InSample(market), DESK_KEY in contenders_in(market)[0]
    if calibrate:
        in_sample = calibrate_in_sample(market, history, log, since, period.split)
    market = in_sample.market
    prices = prices_of(history, market)  # the log may have added currencies
    in_utc = is_in_utc(history, log)
    out_of_sample = _out_of_sample(in_sample, prices, log, period, seed, in_utc=in_utc)
    timeline = out_of_sample.tape.timeline
    contenders, notes = contenders_in(market, strategy)
    if had_desk and DESK_KEY not in contenders:
        notes.append(f"To keep “{DESK_NAME}”, give the log the market's tiers, or use no log.")
    policies, left_out = _policies(workers, market, method, seed, timeline.seconds, contenders)
    tables, outcomes = _run_policies(workers, policies | contenders, out_of_sample)
    workers.close()
    tables |= {"columns": history.columns} | ({"log_columns": log.columns} if log else {})

    dates = {name: format_time(getattr(period, name)) for name in ("split", "start", "end")}
    open_days, closures = out_of_sample.open_days, len(timeline.reopenings)
    facts = {
        "period": dates | {"open_days": open_days, "closures": closures},
        "calibrated": calibrate,
        "requests": "logged" if log else "simulated",
        "assumptions": _assumptions(in_sample, out_of_sample, dated=prices.dated, in_utc=in_utc),
        "volatility": dict(zip(market.currencies, market.volatility.tolist(), strict=True)),
        "settings": {key: describe_policy(policy, market) for key, policy in policies.items()},
    }
    cause = _NO_MISSES if out_of_sample.lacks_misses else ""
    warnings = (
        *history.warnings,
        *(log.warnings if log else ()),
        *period.warnings,
        *(each for each in in_sample.warnings if not any(each in note for note in notes)),
        *out_of_sample.warnings,
        *policies[OPTIMAL].warnings,
        *left_out,
        *notes,
        *(flat_book_warnings(policies[OPTIMAL]) if calibrate else ()),
        *lead_warnings(outcomes, market, method, replayed=True, cause=cause),
        *workers.warnings,
    )
    options = {
        "calibrate": calibrate,
        "method": method,
        "seed": seed,
        **strategy_arguments(contenders),
    }
    arguments = {"split": dates["split"], "end": dates["end"], **options}
    said = tuple(dict.fromkeys(warnings))
    elsewhere = {*policies[OPTIMAL].warnings, *notes}
    of_calibration = tuple(w for w in said if w in in_sample.warnings and w not in elsewhere)
    return ReplayReport("replay", market, arguments, tables, facts, said, of_calibration)


def _assumptions(
    in_sample: InSample, replayed: _OutOfSample, *, dated: bool, in_utc: bool
) -> dict[str, str]:
    market, logged = in_sample.market, replayed.clients is not None
    return (
        assumptions(
            market, in_sample.origin, logged=logged, dated=dated, lacks_misses=replayed.lacks_misses
        )
        | markout_assumptions(market, logged=logged, shown=replayed.tape.shows_markouts)
        | clock_assumptions(market, in_utc=in_utc)
        | ({"desk": LOGGED_MARKUPS} if in_sample.desk_quotes_as_logged else {})
    )


def _out_of_sample(
    in_sample: InSample,
    prices: ObservedPrices,
    log: RequestLog | None,
    period: ReplayPeriod,
    seed: int,
    *,
    in_utc: bool,
) -> _OutOfSample:
    market = in_sample.market
    dates = f"from {format_time(period.start)} to {format_time(period.end)}"
    ends = pd.Timestamp(period.start), pd.Timestamp(period.end)
    requests = log.between(*ends).requests if log else None
    logged = None if requests is None else times_of(requests["time"])
    timeline = Timeline.of(prices, period.start, period.end, logged)
    if not timeline.seconds:
        lack = "The log has no requests" if log else "The history shows no open market"
        raise InputError(f"{lack} {dates}. Choose another split or end.")
    # Spawned, so that neither is the stream of one of the tape's chunks.
    for_prices, for_clients = np.random.default_rng(seed).spawn(2)
    day = CalendarDay.of(market, timeline, in_utc=in_utc)
    path = draw_bridge(prices, timeline, day, for_prices)
    clients, warnings = None, list[str]()
    if requests is not None:
        clients = map_logged_requests(requests, market, in_sample.tier_of, timeline, for_clients)
        warnings += clients.warnings
    if partial := np.array(market.currencies)[path.observed_share < 0.95].tolist():
        warnings.append(
            f"The history lacks {listed(partial)} for some or all of the time {dates}, so those "
            "prices are simulated. Add a file that has them."
        )
    if market.day and not in_utc and (log or not prices.dated):
        warnings.append(
            f"The times in your files name no zone, so they are taken to be in "
            f"{market.day.timezone}, like the market's day. If they are not, name "
            "their time zone (--timezone)."
        )
    apart = prices.spacing(period.start, period.end) / np.timedelta64(1, "s")
    shown = bool(clients and apart <= max(market.markout_seconds, _FINE_SECONDS))
    replayed = clients.requests if clients else None
    days = ReplayedDays.of(day, logged)
    tape = ReplayTape(without_drift(market), seed, timeline, day, path.moves, replayed, shown, days)
    return _OutOfSample(tape, path, clients, days.count, tuple(warnings))


def _policies(
    workers: Workers,
    market: Market,
    method: str,
    seed: int,
    seconds: float,
    contenders: Mapping[str, Policy],
) -> tuple[dict[str, Policy], list[str]]:
    """Solve the model and tune the baselines as `compare` does.

    `seconds` and `contenders` only size the work.
    """
    optimal = runs.SimulationCase(riccati_policy(market), market)
    baselines, left_out = baselines_for(market, method)
    trial = tuning.trial_seconds(market, runs.checked_seconds(None, [optimal]))
    untuned = sum(work_per_second(each, market) for each in (optimal.policy, *contenders.values()))
    try:
        require_within_limit(seconds, [untuned + baselines_work(baselines, market, 0)])
    except LengthError as error:
        raise InputError(f"end: {error.in_days}") from None
    cost = untuned + baselines_work(baselines, market, trial / seconds)
    workers.plan(seconds * cost + 2 * solving_work(market, method))
    return tuned_policies(workers, optimal.policy, baselines, method, seed, trial), left_out


def _run_policies(
    workers: Workers, policies: Mapping[str, Policy], out_of_sample: _OutOfSample
) -> tuple[dict[str, pd.DataFrame], dict[str, Outcome]]:
    tape, path, clients = out_of_sample.tape, out_of_sample.path, out_of_sample.clients
    started = [
        ReplayRun(policy, tape, [ReplayRecorder(tape.timeline, path.interpolated, clients)])
        for policy in policies.values()
    ]
    finished = workers.finish(started)
    recorders = [cast(ReplayRecorder, run.observers[0]) for run in finished]
    outcomes = [run.outcome() for run in finished]

    def stacked(table: Callable[[ReplayRecorder], pd.DataFrame]) -> pd.DataFrame:
        each = dict(zip(policies, map(table, recorders), strict=True))
        return pd.concat(each, names=["policy"]).reset_index("policy").reset_index(drop=True)

    tables = {
        "policies": pd.DataFrame(
            {"policy": key}
            | recorder.totals()
            | {name: outcome[name] for name in _PER_DAY}
            | {"markout": MONEY_PER_BPS_M * outcome.markout}
            for key, recorder, outcome in zip(policies, recorders, outcomes, strict=True)
        ),
        "path": stacked(ReplayRecorder.path),
        "inventory": stacked(lambda recorder: recorder.inventory(tape.market.currencies)),
        "daily": stacked(ReplayRecorder.daily),
    }
    if contender_keys(policies):
        gaps = [runs.differences(each, outcomes[0], "difference") for each in outcomes]
        tables["policies"] = tables["policies"].join(pd.DataFrame(gaps, dtype=float))
    return tables, dict(zip(policies, outcomes, strict=True))
