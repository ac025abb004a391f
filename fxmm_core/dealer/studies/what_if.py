"""One large client trade: what it is worth taking at, and how it is worked off."""

import math
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import BPS, MONEY_PER_BPS_M, SECONDS_PER_DAY, TICK_SECONDS, Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import ASK, BID, SIDE_SIGN, Market
from fxmm_core.dealer.market.spots import date_text
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.prices import negative_price_warnings, price
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.work import require_within_limit
from fxmm_core.dealer.solvers.riccati import relaxation_days
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket_book import ByPair, Positions, TypedPositions
from fxmm_core.parsing.sources import ReadAs
from fxmm_core.support.errors import InputError, listed, located, shown
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

_SIDES = {"bid": BID, "ask": ASK}
_MOST_PATHS, _FEWEST_PATHS, _WORK = 400, 30, 4e8
_RELAXATION_TIMES = 10  # in the length of a path
_LARGE_SHARE = 0.0025  # of the volume that clients ask for in a pair in a day


def what_if(
    policy: Policy,
    positions: Positions = None,
    *,
    pair: str,
    side: str,
    size: float = 100,
    spots: ByPair = None,
    bare: str | None = None,
    amounts_in: str | None = None,
    read_as: ReadAs = None,
    decimal: str | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Price a trade of `size` M of the reference currency on your "bid" or "ask", and unwind it.

    The positions and their options are as for `ticket`.

    Inside the JSON of `fxmm ticket`:

    - `what_if`: the trade's `pair`, `side` and `size`, with the `spots_date`. It is worth taking,
      from a client with no markout, at `break_even_markup`, `break_even_price` or `break_even_fee`.
      Each `tier` in `quotes` has its `markup`, `price` and `markout`, what `desk_rules` add, its
      `gain` over break-even and its `fill_probability`. The unwinding is simulated on a number of
      `paths` of `path_seconds`, from a `seed`. Their mean `path` has `seconds`, each position,
      `risk` and `share_back_inside`. `mean_seconds`, `median_seconds` and `p90_seconds` give the
      time to get back inside the region, or null if the paths end first.
    """
    book = TypedPositions.read(
        policy, positions, spots, read_as, bare=bare, amounts_in=amounts_in, decimal=decimal
    )
    market, seed = policy.market, checked_seed(seed)
    with located("pair"):
        index = market.pair_index(pair)
    if str(side) not in _SIDES:
        raise InputError(
            f"side: {shown(side)} is not your side. Say bid if you buy {market.pairs[index][:3]} "
            "from the client, or ask if you sell it."
        )
    size, side_index = limits.SIZE.check(size, "size"), _SIDES[side]
    after = book.y + SIDE_SIGN[side_index] * size * market.legs[index]
    costs = _costs(policy, book.y, index, size)
    mid = book.spots.mids[[index]]
    flat_cost = float(_costs(policy, 0 * book.y, index, size).mean())
    quotes = _quotes(market, index, size, costs, flat_cost, side_index, mid)

    workers, job = Workers(executor, progress), _Unwinding(policy, after, seed)
    workers.plan(job.run.until * job.run.work_per_second)
    (job,) = workers.finish([job])
    workers.close()

    break_even = float(price(mid, costs[None])[0, side_index, 0])
    facts: dict[str, Any] = {
        "pair": market.pairs[index],
        "side": side,
        "size": size,
        "break_even_markup": float(costs[side_index, 0]),
        "break_even_price": None if math.isnan(break_even) else break_even,
        "break_even_fee": MONEY_PER_BPS_M * size * float(costs[side_index, 0]),
        "spots_date": date_text(book.spots.day),
    } | job.return_times()
    warnings = [*book.warnings, *book.spots.warnings, *workers.warnings]
    if (SIDE_SIGN[side_index] * BPS * np.append(quotes["markup"], costs[side_index]) >= 1).any():
        warnings += negative_price_warnings([market.pairs[index]])
    if size > rules.room(market, book.y)[index, side_index] + rules.AT_LIMIT:
        warnings.append("This trade would break a position limit, so the desk rules refuse it.")
    if len(losing := quotes["tier"][quotes["gain"] < 0]):
        rule = "Hiding the skew" if market.rules.max_skew is None else "The maximum skew"
        warnings.append(
            f"{rule} holds the price for {listed(losing)} short of break-even, so the "
            "what-if trade would lose money. Decline it, or price it by hand."
        )
    arguments = book.arguments | {"pair": pair, "side": side, "size": size, "seed": seed}
    tables = {"path": job.path(), "quotes": quotes}
    return Report("what_if", market, arguments, tables, facts, tuple(warnings))


def large_trade(market: Market, pair: str) -> float:
    """Return a round size, in M, that is a large trade for this pair's flow and its limits."""
    index, sizes = market.pair_index(pair), market.sizes
    asked = float((market.intensity[market.stream_pair == index] @ sizes).sum())
    size = round_up(min(max(_LARGE_SHARE * asked, sizes.min()), 2 * sizes.max()), (1, 2, 5, 10))
    room = rules.room(market, np.zeros(len(market.currencies)))[index].min()
    return max(min(size, float(room)), float(sizes.min()))


def _costs(policy: Policy, y: Floats, pair: int, size: float) -> Floats:
    """Return the reservation cost on each side, in bps, shaped (sides, 1)."""
    return policy.value.costs(y, policy.market.legs[[pair]], np.array([size]))[0]


def _quotes(
    market: Market, pair: int, size: float, costs: Floats, flat_cost: float, side: int, mid: Floats
) -> pd.DataFrame:
    """Tabulate each tier's best price, on the fill curve of the nearest size of the ladder."""
    streams = np.flatnonzero(market.stream_pair == pair)
    nearest = int(np.abs(np.log(market.sizes / size)).argmin())
    alpha, beta = (curve[streams, nearest, None, None] for curve in (market.alpha, market.beta))
    adverse = market.markout[streams, nearest, None, None]  # what an informed tier costs besides
    costs = costs + adverse
    unskewed = best_markup(alpha, beta, flat_cost + adverse)
    without_rules = best_markup(alpha, beta, costs)
    markups = rules.constrained(without_rules, unskewed, market, streams)
    return pd.DataFrame(
        {
            "tier": np.array(market.tiers)[market.stream_tier[streams]],
            "markup": markups[:, side, 0],
            "price": price(mid, markups)[:, side, 0],
            "desk_rules": (markups - without_rules)[:, side, 0],
            "markout": adverse[:, 0, 0],
            "gain": MONEY_PER_BPS_M * size * (markups - costs)[:, side, 0],
            "fill_probability": fill_probability(alpha, beta, markups)[:, side, 0],
        }
    )


class _Unwinding:
    """Many runs from one starting book, each on the next stretch of one tape."""

    def __init__(self, policy: Policy, start: Floats, seed: int) -> None:
        days = min(_RELAXATION_TIMES * relaxation_days(policy.market_now, policy.value), 1)
        self._ticks = max(60, math.ceil(days * SECONDS_PER_DAY / TICK_SECONDS))
        self._seconds, self._start = self._ticks * TICK_SECONDS, start
        self.run = Run(policy, seed, 0)
        affordable = int(_WORK / (self.run.work_per_second * self._seconds))
        self.run.until = self._seconds * min(max(affordable, _FEWEST_PATHS), _MOST_PATHS)
        require_within_limit(self.run.until, [self.run.work_per_second])
        self._books: list[Floats] = []
        self._inside: list[Floats] = []
        self._began = -math.inf  # the time on the tape at which the present path did

    @property
    def finished(self) -> bool:
        return self.run.finished

    @property
    def work_done(self) -> float:
        return sum(map(len, self._books)) * TICK_SECONDS * self.run.work_per_second

    def step(self) -> None:
        if self.run.now >= self._began + self._seconds:
            self.run.restart(self._start, self.run.policy.schedule)
            self._began = self.run.now
        journal = self.run.step(self._began + self._seconds).journal
        self._books.append(journal.inventory)
        self._inside.append(journal.first_inside - self._began)

    def path(self) -> pd.DataFrame:
        """Tabulate the mean inventory and risk through time, and the share of runs back inside."""
        market = self.run.policy.market_now
        books = np.concatenate(self._books).reshape(-1, self._ticks, len(self._start))
        seconds = TICK_SECONDS * np.arange(self._ticks)
        variance = np.maximum(curvature_along(books, market.covariance), 0)
        return pd.DataFrame(
            {"seconds": seconds}
            | dict(zip(market.currencies, books.mean(axis=0).T, strict=True))
            | {
                "risk": MONEY_PER_BPS_M * np.sqrt(variance).mean(axis=0),
                "share_back_inside": (self._first_inside()[:, None] <= seconds).mean(axis=0),
            }
        )

    def return_times(self) -> dict[str, Any]:
        """Return the seconds until the book is first inside the region, or None if it never is."""
        first = self._first_inside()
        median, late = np.quantile(first, [0.5, 0.9], method="inverted_cdf")
        times = {"mean_seconds": first.mean(), "median_seconds": median, "p90_seconds": late}
        known = {name: float(time) if time < math.inf else None for name, time in times.items()}
        return known | {"paths": len(first), "path_seconds": self._seconds}

    def _first_inside(self) -> Floats:
        return np.concatenate(self._inside).reshape(-1, self._ticks).min(axis=1)
