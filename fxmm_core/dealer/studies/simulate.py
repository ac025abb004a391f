"""One policy's run, in detail."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, cast

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICKS_PER_DAY
from fxmm_core.dealer.analysis.autocorrelation import RISK, Autocorrelation, decay_seconds
from fxmm_core.dealer.analysis.breakdown import currency_table, flow_tables
from fxmm_core.dealer.analysis.daily import FEWEST_DAYS, DailyPnl, tail
from fxmm_core.dealer.analysis.hourly import Hourly
from fxmm_core.dealer.analysis.sample_day import SampleDay, sample_quotes, sample_run
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.dealer.policy.policy import Policy, require_policy
from fxmm_core.dealer.policy.strategy import Strategy
from fxmm_core.dealer.simulation.result import SimulationResult, summary
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.strategies import StrategyPolicy, may_be_strategy, strategy_policy
from fxmm_core.dealer.simulation.work import require_within_limit
from fxmm_core.dealer.solvers import riccati_policy
from fxmm_core.dealer.solvers.riccati import relaxation_days
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase, shortened_for_strategies, usual_seconds
from fxmm_core.support.errors import InputError
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

_MOST_SAMPLED_STREAMS = 20
_USUAL_SECONDS = 5e6


def simulate(
    policy: Policy | Strategy | Callable[..., Strategy],
    *,
    seconds: float | None = None,
    seed: int = 1,
    progress: Progress = None,
    market: Market | None = None,
    executor: Executor | None = None,
) -> SimulationResult:
    """Trade a policy from a flat book, in its own market or in `market`. A strategy needs `market`.

    `seconds` is 5e6 unless given, or fewer for a strategy in a busy market. `progress` is called
    with the share done.
    """
    policy = _as_policy(policy, market)
    market = policy.market if market is None else market
    require_market(market, "simulate")
    policy = policy.before_close(TICKS_PER_DAY) if policy.schedule else policy
    if seconds is None:
        seconds = shortened_for_strategies(_USUAL_SECONDS, [SimulationCase(policy, market)])
    seed, seconds = checked_seed(seed), limits.SECONDS.check(seconds, "seconds")
    is_strategy = isinstance(policy, StrategyPolicy)
    paced = riccati_policy(market) if is_strategy else policy  # a strategy's pace is not known
    # Where the hours differ, no one time's policy says how long a position lasts.
    lag_days = 1 if market.hours_differ else 3 * relaxation_days(paced.market, paced.value)
    autocorrelation = Autocorrelation(market, max(SECONDS_PER_DAY * min(lag_days, 1), 300))
    run = Run(policy, seed, seconds, market, [autocorrelation, DailyPnl(), Hourly(market)])
    require_within_limit(seconds, [run.work_per_second])

    workers = Workers(executor, progress)
    runs = [run, sample_run(policy, seed, seconds, market)]
    workers.plan(sum(each.until * each.work_per_second for each in runs))
    run, sample = workers.finish(runs)
    workers.close()

    outcome = run.outcome()
    correlations, days, hours = cast(tuple[Autocorrelation, DailyPnl, Hourly], run.observers)
    tables, lags, daily = flow_tables(outcome), correlations.table(), days.table()
    tables["by_currency"] = currency_table(outcome, tables["by_pair"]).assign(
        decay_seconds=[decay_seconds(lags, code) for code in market.currencies]
    )
    tables |= {
        "autocorrelation": lags,
        "daily": daily,
        "tail": tail(daily),
        "by_hour": hours.table(),
    }
    tables |= cast(SampleDay, sample.observers[0]).tables()
    if not is_strategy:  # which shows a price only when a client asks
        streams = range(min(len(policy.market.stream_pair), _MOST_SAMPLED_STREAMS))
        tables["sample_quotes"] = sample_quotes(policy, tables["sample_day"], streams)
    decay = decay_seconds(lags, RISK)
    return replace(
        summary(outcome, seed, (*policy.warnings, *workers.warnings), is_strategy),
        worst_drawdown=days.worst_drawdown,
        risk_decay_seconds=None if math.isnan(decay) else decay,
        tables=tables,
    )


def _as_policy(given: object, market: Market | None) -> Policy:
    if isinstance(given, Policy) or not may_be_strategy(given):
        require_policy(given, "simulate")
        return cast(Policy, given)
    if market is None:
        raise InputError("A strategy needs a market to trade in. Give simulate market=…, too.")
    require_market(market, "simulate")
    return strategy_policy(given, market)


def seconds_for_tail(policy: Policy) -> float:
    """Return a run length that shows the tail of daily P&L, unless that would be slow."""
    seconds = usual_seconds(SimulationCase(policy, policy.market), 5)
    return max(seconds, FEWEST_DAYS * SECONDS_PER_DAY) if seconds > 4 * SECONDS_PER_DAY else seconds


def simulation_report(policy: Policy, **options: Any) -> Report:
    """Run `simulate` and return it as a `Report`, for the page, the command and saved files."""
    result = simulate(policy, **options)
    arguments = {"method": policy.method, "seconds": result.seconds, "seed": result.seed}
    if isinstance(policy, StrategyPolicy):
        arguments["strategies"] = [policy.name]
    facts = replace(result, tables={}).to_dict()
    return Report("simulate", policy.market, arguments, result.tables, facts, result.warnings)
