"""Whether the trades' clock is that of the mids, judged by where prices lie closest to them.

At the right time, a price differs from the mid by little more than its usual markup. At a wrong
one, it also differs by all that the market moved in between.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, HOUR, MINUTE, SECOND, Microseconds
from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.review.desk.files.blotter import TradeTable
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.files.rates import RateFiles, in_order, with_own_mids
from fxmm_core.review.desk.mids import COARSEST, Mids
from fxmm_core.review.desk.records import rows_by_pair
from fxmm_core.support.errors import listed

CLOCKS = {"correct": "move times to agree with the mids", "as-written": "keep every time"}

_FURTHEST = 25 * HOUR  # that two zones' clocks are apart
_OFFSETS = np.array(sorted(range(-_FURTHEST, _FURTHEST + 1, 30 * MINUTE), key=abs))
# The seconds by which a clock in the right zone is first tried as fast or slow.
_LAGS = np.array([1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 45, 60, 90, 120, 180, 300, 450, 600, 900])
_SAMPLE, _SAMPLE_A_DAY, _FEWEST = 1200, 6, 8  # trades
_DAY_STARTS = 2 * HOUR  # clocks change at about this time
_FLOOR = 0.05 * BPS  # of a distance, so that rounding does not count
_COST_OF_A_CHANGE = 15.0  # in summed log distances, which a change of offset must save
_SHORTEST_BAR, _BAR_ERRORS = 10 * SECOND, 3  # the second is in standard errors
_WEAK, _CLEAR = 1, 2  # weak evidence gives a warning, and clear evidence a correction


class _Evidence(NamedTuple):
    closer: float  # how many times closer to the mids the prices come
    t: float  # its logarithm, in standard errors

    @classmethod
    def of(cls, gains: Floats) -> "_Evidence":
        if len(gains) < _FEWEST:
            return cls(1.0, 0.0)
        error = max(gains.std(ddof=1), 0.1) / len(gains) ** 0.5
        return cls(float(np.exp(gains.mean())), float(gains.mean() / error))

    def strength(self, clear: float) -> int:
        """Grade the evidence, where prices `clear` times closer would be clear."""
        if self.closer > clear and self.t > 6:
            return _CLEAR
        return _WEAK if self.closer > clear**0.5 and self.t > 5 else 0


@dataclass(frozen=True, eq=False)
class _Shift:
    """What to add to times: `amounts` has one more entry than the `changes` between them."""

    changes: Microseconds
    amounts: Microseconds
    closer: float = 1.0
    strength: int = 0

    def at(self, times: Microseconds) -> Microseconds:
        return self.amounts[self.changes.searchsorted(times, "right")]

    def __str__(self) -> str:
        parts = [_in_words(amount) for amount in self.amounts.tolist()]
        days = [
            f" until {pd.Timestamp(time, unit='us'):%Y-%m-%d}" for time in self.changes.tolist()
        ]
        return ", then ".join(part + day for part, day in zip(parts, [*days, ""], strict=True))


class _Sample:
    """Some trades from each day, with their distances from the mids at other times."""

    def __init__(self, trades: pd.DataFrame, mids: Mids) -> None:
        fine = [
            p for p in trades["pair"].cat.categories if mids.route(p) and mids.step(p) <= COARSEST
        ]
        times = trades["time"].to_numpy()
        rows = np.flatnonzero(trades["pair"].isin(fine))
        if len(rows):
            legs = [leg.times for pair in fine for leg in mids.legs(pair)]
            start, end = min(each[0] for each in legs), max(each[-1] for each in legs)
            rows = rows[(times[rows] > start - _FURTHEST) & (times[rows] < end + _FURTHEST)]
        if len(rows):
            wanted = max(_SAMPLE, min(_SAMPLE_A_DAY * np.ptp(times[rows]) // DAY, 10 * _SAMPLE))
            rows = rows[:: len(rows) // wanted + 1]
        some = trades.iloc[rows[np.argsort(times[rows], kind="stable")]].reset_index(drop=True)
        self.mids, self.times, self.pairs = mids, some["time"].to_numpy(), rows_by_pair(some)
        self.logs = np.log(some["mid"].fillna(some["price"]).to_numpy())
        alike = [some[name] for name in ("sign", "is_hedge", "is_dealt_quote")] + [
            some["mid"].isna()
        ]
        # Markups differ by tier, pair and client. Each level takes out what the one before left.
        self.groups = [
            np.asarray(rows)
            for finer in ([], ["tier", "pair"], ["client"])
            for rows in some.groupby([*alike, *finer], observed=True).indices.values()
            if len(rows) >= _FEWEST
        ]

    def costs(self, times: Microseconds, shifts: Microseconds) -> Floats:
        """Return the log of each price's distance from the mid, less the usual, for each shift."""
        apart = np.empty((len(shifts), len(times)))
        for pair, rows in self.pairs.items():
            moved = (times[rows] + shifts[:, None]).ravel()
            apart[:, rows] = self.logs[rows] - np.log(self.mids.at(pair, moved)).reshape(
                len(shifts), -1
            )
        for rows in self.groups:
            apart[:, rows] -= np.median(apart[:, rows], axis=1, keepdims=True)
        return np.log(np.abs(apart) + _FLOOR)


def align_clocks(blotters: list[TradeTable], rates: RateFiles, notes: Notes) -> Mids:
    """Bring the blotters and the mids onto one clock, or warn. Return the mids."""
    mids, first = rates.mids, blotters[0]
    is_only = sum(not each.holds_hedges for each in blotters) == 1
    if first.has_zone and is_only and not rates.are_in_utc and not _is_kept(first):
        offsets = _zone_offsets(_Sample(first.trades, mids))
        if offsets.strength == _CLEAR:
            back = _Shift(offsets.changes + offsets.amounts[:-1], -offsets.amounts)
            series = {
                pair: each
                if each.step >= DAY
                else in_order(each.times + back.at(each.times), each.prices)
                for pair, each in mids.series.items()
            }
            mids = replace(mids, series=series)
            notes.corrections.append(
                f"The clock of the mids is not that of {first.name}: prices lie "
                f"{offsets.closer:.3g} times closer to them with the mids' times {back}, so they "
                "are moved. --mids-timezone names their zone, and --clocks as-written keeps every "
                "time."
            )
    for at, blotter in enumerate(blotters):
        if blotter.grain >= DAY:
            continue
        sample, others = _Sample(blotter.trades, mids), [e.trades for e in blotters[:at]]
        if not len(sample.times) and others and not first.grain >= DAY:
            # With no fine mids, the earlier tables' own mids or prices show the market.
            earlier = max(others, key=len)
            marks = with_own_mids(
                Mids("", {}), earlier.assign(mid=earlier["mid"].fillna(earlier["price"]))
            )
            _apply(
                _zone_offsets(_Sample(blotter.trades, marks)), blotter, "the other trades", notes
            )
            continue
        if _apply(_zone_offsets(sample), blotter, "the mids", notes):
            sample = _Sample(blotter.trades, mids)
        if not at and not _is_kept(blotter):
            sample = _with_bars_ended(sample, blotter.trades, notes)
            mids = sample.mids
        _apply(_lag(sample, blotter.grain), blotter, "the mids", notes)
    return mids


def _with_bars_ended(sample: _Sample, trades: pd.DataFrame, notes: Notes) -> _Sample:
    """Move mids one step later if each is the close of a bar that is stamped with its start.

    As written, they would show every trade the future, and turn markout into a loss of spread.
    """
    legs = [leg for pair in sample.pairs for leg in sample.mids.legs(pair)]
    for step in sorted({e.step for e in legs if _SHORTEST_BAR <= e.step == e.gap}):
        bars = {p: e for p, e in sample.mids.series.items() if e.step == e.gap == step}
        rows = [n for p, own in sample.pairs.items() if sample.mids.step(p) == step for n in own]
        # Half a step on, the latest mid is also the nearest, so neither reading is favoured.
        written, later, beyond = sample.costs(sample.times, np.array([1, -1, -3]) * step // 2)
        if min(_Evidence.of((rival - later)[rows]).t for rival in (written, beyond)) > _BAR_ERRORS:
            moved = {p: replace(e, times=e.times + step) for p, e in bars.items()}
            sample = _Sample(trades, replace(sample.mids, series={**sample.mids.series, **moved}))
            notes.corrections.append(
                f"The mids of {listed(bars, 5)} are the closes of bars that are stamped with their "
                f"start, so they are moved {_in_words(step)}. --clocks as-written keeps every time."
            )
    return sample


def _is_kept(blotter: TradeTable) -> bool:
    return blotter.reading.file.answers.get("clocks") == "as-written"


def _apply(shift: _Shift, blotter: TradeTable, against: str, notes: Notes) -> bool:
    """Move a blotter's times if the evidence is clear, and return whether they were moved."""
    found = f"prices lie {shift.closer:.3g} times closer to them with its times {shift}"
    flag = "--hedges-timezone" if blotter.holds_hedges else "--timezone"
    is_zone = not (shift.amounts % (15 * MINUTE)).any()
    if shift.strength == _CLEAR and not _is_kept(blotter):
        times = blotter.trades["time"].to_numpy()
        blotter.trades = blotter.trades.assign(time=times + shift.at(times))
        notes.corrections.append(
            f"The clock of {blotter.name} is not that of {against}: {found}, so they are moved. "
            + (f"{flag} names its zone, and " if is_zone else "")
            + "--clocks as-written keeps every time."
        )
        return True
    if shift.strength:
        notes.warnings.append(
            f"The clock of {blotter.name} may not be that of {against}: {found}. They are kept as "
            "written, so check both clocks before you trust a spread or a markout."
        )
    return False


def _zone_offsets(sample: _Sample) -> _Shift:
    """Find each day's offset in half hours. It changes only where that explains a great deal."""
    none = _Shift(np.zeros(0, np.int64), np.zeros(1, np.int64))
    if len(sample.times) < _FEWEST:
        return none
    costs = sample.costs(sample.times, _OFFSETS)
    days, starts = np.unique((sample.times - _DAY_STARTS) // DAY, return_index=True)
    path = _cheapest_path(np.add.reduceat(costs, starts, axis=1).T)
    turns = np.flatnonzero(np.diff(path)) + 1
    spans = list(pairwise([0, *starts[turns], len(sample.times)]))
    chosen = path[np.append(0, turns)]
    gains = [_gains(costs[:, a:b], n) for n, (a, b) in zip(chosen, spans, strict=True)]
    # An offset that shows nothing, as on days without mids, goes on from the days beside it.
    is_shown = np.array(
        [n == 0 or _Evidence.of(g).strength(2) > 0 for n, g in zip(chosen, gains, strict=True)]
    )
    if not (is_shown & (chosen > 0)).any():
        return none
    evidence = _Evidence.of(
        np.concatenate([gains[n] for n in np.flatnonzero(is_shown & (chosen > 0))])
    )
    amounts, changes = _OFFSETS[chosen[is_shown]], days[np.append(0, turns)[is_shown]][1:]
    differs = np.diff(amounts) != 0
    amounts, changes = amounts[np.append(True, differs)], changes[differs] * DAY + _DAY_STARTS
    return _Shift(changes, amounts, evidence.closer, evidence.strength(2))


def _gains(costs: Floats, chosen: int) -> Floats:
    """Return what an offset saves over the times as written, or over those an hour from it.

    Against mids of other days, some offset is always best, but its neighbours do as well.
    """
    rivals = costs[(_OFFSETS == 0) | (np.abs(_OFFSETS - _OFFSETS[chosen]) == HOUR)]
    return np.asarray(rivals[rivals.sum(axis=1).argmin()] - costs[chosen])


def _cheapest_path(costs: Floats) -> Ints:
    """Return an offset for each day, by Viterbi's method."""
    totals = np.zeros_like(costs)
    totals[0] = costs[0]
    for day in range(1, len(costs)):
        before = totals[day - 1]
        totals[day] = costs[day] + np.minimum(before, before.min() + _COST_OF_A_CHANGE)
    path = [int(totals[-1].argmin())]
    for before in totals[-2::-1]:
        stays = before[path[-1]] <= before.min() + _COST_OF_A_CHANGE
        path.append(path[-1] if stays else int(before.argmin()))
    return np.array(path[::-1])


def _lag(sample: _Sample, grain: int) -> _Shift:
    """Find a lag of seconds. One within the mids' step, or the times' rounding, is no fault."""
    if len(sample.times) < _FEWEST:
        return _Shift(np.zeros(0, np.int64), np.zeros(1, np.int64))
    lags = np.concatenate([-_LAGS[::-1], [0], _LAGS]) * SECOND
    for _ in range(3):
        at = int(sample.costs(sample.times, lags).sum(axis=1).argmin())
        best, low, high = lags[at], lags[max(at - 1, 0)], lags[min(at + 1, len(lags) - 1)]
        if high - low <= 2 * SECOND:
            break
        lags = np.union1d(np.linspace(low, high, 13) // SECOND * SECOND, [best]).astype(np.int64)
    step = max(map(sample.mids.gap, sample.pairs))
    written, moved = sample.costs(sample.times, np.array([0, best]))
    evidence = _Evidence.of(written - moved)
    strength = 0 if -SECOND <= best <= step + grain else evidence.strength(1.4)
    if abs(best) < 3 * SECOND:  # so short a lag may be a slow quote, whose cost is real
        strength = min(strength, _WEAK)
    return _Shift(np.zeros(0, np.int64), np.array([best]), evidence.closer, strength)


def _in_words(shift: int) -> str:
    if not shift:
        return "as written"
    size = abs(shift)
    text = f"{size / SECOND:g} s" if size % (15 * MINUTE) else f"{size / HOUR:g} h"
    return f"{text} {'later' if shift > 0 else 'earlier'}"
