"""The first day of a run, trade by trade."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import (
    MONEY_PER_BPS_M,
    SECONDS_PER_DAY,
    TICK_SECONDS,
    TICKS_PER_DAY,
    Floats,
    Ints,
)
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.schedule import IntradaySchedule
from fxmm_core.dealer.simulation.run import Piece, Run
from fxmm_core.dealer.simulation.state import HEDGE_COLUMNS

_MOST_REQUESTS = 500_000  # a busier market's sample is shorter than a day


def sample_run(policy: Policy, seed: int, seconds: float, market: Market) -> Run:
    """Return a run of up to a day, whose only observer is a `SampleDay`."""
    seconds_to_limit = _MOST_REQUESTS / market.intensity.sum() * SECONDS_PER_DAY
    until = min(seconds, SECONDS_PER_DAY, TICK_SECONDS * max(1, seconds_to_limit // TICK_SECONDS))
    run = Run(policy, seed, until, market, [SampleDay(market)])
    run.logs_hedges = True
    return run


class SampleDay:
    """A run's observer that keeps every tick, fill and hedge."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._ticks: list[Floats] = []
        self._fills: list[Floats] = []
        self._hedges: list[Floats] = []

    def observe(self, piece: Piece) -> None:
        journal, requests = piece.journal, piece.requests
        self._ticks.append(np.column_stack([piece.expected, piece.price_pnl, journal.inventory]))
        fills = np.column_stack([requests.time, requests.channel, journal.dealt])
        self._fills.append(fills[~np.isnan(journal.dealt)])
        steps = dict(zip(HEDGE_COLUMNS, journal.hedges.T, strict=True))
        keys = np.column_stack([steps["time"] // 60 * 60, steps["venue"], np.sign(steps["rate"])])
        groups, group = np.unique(keys, axis=0, return_inverse=True)
        amounts = np.bincount(group.ravel(), steps["amount"], len(groups))
        self._hedges.append(np.column_stack([groups, amounts]))

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "sample_day": self._by_tick(),
            "sample_fills": self._fill_table(),
            "sample_hedges": self._hedge_table(),
        }

    def _by_tick(self) -> pd.DataFrame:
        """Tabulate the book and the P&L so far, as each tick opens."""
        ticks = np.vstack(self._ticks)
        expected, price_pnl = MONEY_PER_BPS_M * (ticks[:, :2].cumsum(axis=0) - ticks[:, :2]).T
        books = dict(zip(self._market.currencies, ticks[:, 2:].T, strict=True))
        seconds = TICK_SECONDS * np.arange(len(ticks))
        return pd.DataFrame(
            {"seconds": seconds, "pnl": expected + price_pnl, "expected_pnl": expected} | books
        )

    def _fill_table(self) -> pd.DataFrame:
        market = self._market
        seconds, channel, markup = np.vstack(self._fills).T
        stream, side, rung = np.unravel_index(channel.astype(int), market.intensity.shape)
        pair, tier = market.stream_pair[stream], market.stream_tier[stream]
        return pd.DataFrame(
            {
                "seconds": seconds,
                "pair": pd.Categorical.from_codes(pair, pd.Index(market.pairs)),
                "tier": pd.Categorical.from_codes(tier, pd.Index(market.tiers)),
                "side": pd.Categorical.from_codes(side, pd.Index(["bid", "ask"])),
                "size": market.sizes[rung],
                "markup": markup,
            }
        )

    def _hedge_table(self) -> pd.DataFrame:
        """Tabulate the M bought in each minute. A sale is negative."""
        keys = ["seconds", "venue", "side"]
        rows = pd.DataFrame(np.vstack(self._hedges), columns=[*keys, "amount"])
        rows = rows.groupby(keys, as_index=False).sum()
        venues = np.array(self._market.pairs)[self._market.has_venue]
        return rows.assign(pair=venues[rows["venue"].astype(int)])[["seconds", "pair", "amount"]]


def sample_quotes(policy: Policy, day: pd.DataFrame, streams: Sequence[int]) -> pd.DataFrame:
    """Tabulate the markups of the smallest size through the day."""
    market = policy.market
    books = day[list(market.currencies)].to_numpy()
    rung = int(market.sizes.argmin())
    chosen = np.array(streams, dtype=np.intp)
    if policy.schedule:
        ticks_left = TICKS_PER_DAY - 1 - np.arange(len(day))
        starts = _changes(policy.schedule, ticks_left)
        moments = map(policy.before_close, ticks_left[starts])
        stretches = zip(moments, np.split(books, starts[1:]), strict=True)
        markups = np.vstack([now.markups_at(y, chosen)[..., rung] for now, y in stretches])
    else:
        markups = policy.markups_at(books, chosen)[..., rung]
    pairs, tiers = np.array([market.stream_names[stream] for stream in streams]).T
    return pd.DataFrame(
        {
            "seconds": np.tile(day["seconds"], len(streams)),
            "pair": pairs.repeat(len(day)),
            "tier": tiers.repeat(len(day)),
            "size": market.sizes[rung],
            "bid_markup": markups[..., BID].T.ravel(),
            "ask_markup": markups[..., ASK].T.ravel(),
        }
    )


def _changes(schedule: IntradaySchedule, ticks_left: Ints) -> Ints:
    """Return the places in `ticks_left` at which θ changes by enough to show in a quote."""
    parts = [schedule.A, schedule.B, *([schedule.curved.weights] if schedule.curved else [])]
    rows = np.hstack([part[ticks_left].reshape(len(ticks_left), -1) for part in parts]).round(8)
    return np.flatnonzero(np.diff(rows, axis=0, prepend=np.inf).any(axis=1))
