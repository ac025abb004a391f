"""The mids: those of rate files, then those on the blotter, and last the trades' own prices."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.cleaning import BAD_TICK, STALE, clean
from fxmm_core.calibration.rates.clock import DAY, HOUR, SECOND, Microseconds, frequency_name
from fxmm_core.calibration.rates.format import summary_of
from fxmm_core.calibration.rates.quotes import read_quotes
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.zones import local_text, to_local
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.mids import COARSEST, Mids, MidSeries
from fxmm_core.review.desk.records import rows_by_pair
from fxmm_core.support.errors import listed


@dataclass(frozen=True, eq=False)
class RateFiles:
    mids: Mids
    are_in_utc: bool = False  # whether the files say so themselves
    columns: pd.DataFrame | None = None


def usual_name(pair: str) -> str:
    return market_pair(*sorted((pair[:3], pair[3:]))).name


def read_rates(
    readings: Sequence[Reading], options: RateOptions, reference: str, zone: str, notes: Notes
) -> RateFiles:
    """Read rate files at their own frequency. A daily rate is that of the day's end in `zone`."""
    if not readings:
        return RateFiles(Mids(reference, {}))
    quotes, warnings = read_quotes(readings, options)
    notes.warnings += warnings
    pieces, are_in_utc = defaultdict(list), True
    for each in map(clean, quotes):
        written, times, stamps = each.quotes.orientation.pair.name, each.times, each.quotes.times
        if not len(times):
            continue
        if each.step >= DAY:
            times = 2 * (times + DAY) - to_local(times + DAY, zone) - SECOND
        else:
            is_as_written = np.array_equal(stamps.utc[::1000], stamps.local[::1000], equal_nan=True)
            is_told = "timezone" in readings[each.quotes.table].file.answers
            are_in_utc &= stamps.has_known_zone and (is_as_written or not is_told)
        name = usual_name(written)
        pieces[name].append(MidSeries(times, each.values if name == written else 1 / each.values))
        notes.warnings += [
            f"{each.quotes.file}: {count:,} mids of {written} are left out as {words}, from line "
            f"{line:,}."
            for reason, words in ((BAD_TICK, "bad ticks"), (STALE, "stale"))
            for count, line in filter(None, [each.dropped.get(reason)])
        ]
    series = {name: _joined(parts) for name, parts in pieces.items()}
    return RateFiles(
        Mids(reference, _finest_routes(series)), are_in_utc, summary_of(readings, quotes)
    )


def with_own_mids(mids: Mids, trades: pd.DataFrame) -> Mids:
    """Add the mids that trades carry, wherever the rate files have none that are as fine."""
    series = dict(mids.series)
    for pair, own in _series_of(trades[trades["mid"].notna()], "mid").items():
        if pair in series:
            series[pair] = _joined([series[pair], own])
        elif not mids.route(pair) or mids.gap(pair) > max(own.gap, COARSEST):
            series[pair] = own
    return replace(mids, series=series)


def with_stand_ins(mids: Mids, trades: pd.DataFrame) -> Mids:
    """Let the trades' prices value positions where a pair has no mids, or before or after them."""
    series = dict(mids.series)
    lacking = _series_of(trades[~trades["has_mid"]], "price")
    for pair, dealt in sorted(lacking.items(), key=lambda each: -len(each[1].times)):
        if known := series.get(pair):
            end = known.times[-1] + (known.gap if known.gap < DAY else 0)
            is_outside = (dealt.times < known.times[0] - known.longest_wait) | (dealt.times > end)
            if is_outside.any():
                times = np.concatenate([known.times, dealt.times[is_outside]])
                prices = np.concatenate([known.prices, dealt.prices[is_outside]])
                order = np.argsort(times, kind="stable")
                series[pair] = MidSeries(times[order], prices[order], order >= len(known.times))
        elif not Mids(mids.reference, series).route(pair):
            series[pair] = replace(dealt, stand_ins=np.ones(len(dealt.times), bool))
    return replace(mids, series=series)


def stale_warnings(trades: pd.DataFrame, mids: Mids, zone: str) -> list[str]:
    """Say which trades have no mid to measure their spread by, and why."""
    lacking, causes = trades[~trades["has_mid"]], defaultdict(list)
    for pair, rows in rows_by_pair(lacking).items():
        legs, times = [leg.measured for leg in mids.legs(pair)], lacking["time"].to_numpy()[rows]
        if not lacking["is_timed"].to_numpy()[rows].any():
            causes["the trades have dates alone. Add their times, or a column of mids"].append(pair)
        elif not all(len(leg.times) for leg in legs):
            causes["there are no mids. Add a column of mids, or a file with --mids"].append(pair)
        elif (step := mids.step(pair)) > COARSEST:
            kind = frequency_name(step) if step >= DAY or not step % HOUR else "too far apart"
            causes[f"the mids are {kind}. Give mids at most 15 minutes apart"].append(pair)
        else:
            start, end = max(leg.times[0] for leg in legs), min(leg.times[-1] for leg in legs)
            for cause, moment, some in (
                ("the mids start only at", start, times < start),
                ("the mids end at", end, times > end),
                ("the mids have holes, as at", None, (times >= start) & (times <= end)),
            ):
                if some.any():
                    causes[f"{cause} {local_text(moment or times[some][0], zone)}"].append(pair)
    if not causes:
        return []
    reasons = " ".join(f"For {listed(p, 5)}, {cause}." for cause, p in list(causes.items())[:4])
    return [
        f"{len(lacking):,} of {len(trades):,} trades have no fresh mid, so their spread and "
        f"markout are not measured, and what they made counts as inventory. {reasons}"
    ]


def coarse_warnings(trades: pd.DataFrame, mids: Mids) -> list[str]:
    """Warn where the latest mid may be old enough to blur a trade's spread."""
    pairs = trades["pair"][trades["has_mid"] & trades["mid"].isna()].unique()
    if not (slow := [pair for pair in pairs if mids.gap(pair) >= 30 * SECOND]):
        return []
    return [
        f"A trade in {listed(slow, 5)} may be set against a mid that is "
        f"{max(map(mids.gap, slow)) / SECOND:,.0f} s old. Its spread is then rough, so trust only "
        "averages over many trades."
    ]


def in_order(times: Microseconds, prices: Floats) -> MidSeries:
    """Return a series with ascending times, and the last price of each."""
    if (np.diff(times) < 0).any():
        order = np.argsort(times, kind="stable")
        times, prices = times[order], prices[order]
    is_last = np.append(times[1:] != times[:-1], True)
    return MidSeries(times, prices) if is_last.all() else MidSeries(times[is_last], prices[is_last])


def _series_of(trades: pd.DataFrame, column: str) -> dict[str, MidSeries]:
    times, values, pieces = trades["time"].to_numpy(), trades[column].to_numpy(), defaultdict(list)
    for pair, rows in rows_by_pair(trades).items():
        name = usual_name(pair)
        pieces[name].append((times[rows], values[rows] if name == pair else 1 / values[rows]))
    parts: Any = pieces.items()
    return {name: in_order(*map(np.concatenate, zip(*some, strict=True))) for name, some in parts}


def _joined(parts: list[MidSeries]) -> MidSeries:
    """Join the pieces of a pair. A coarser one counts only where the finer ones have no mid."""
    first, *others = sorted(parts, key=lambda each: (each.gap, -len(each.times)))
    if not others:
        return first
    kept = [first]
    for part in others:
        is_new = np.ones(len(part.times), bool)
        for finer in kept:
            is_new &= ~(finer.covers(part.times) & (part.times <= finer.times[-1]))
            if part.step >= DAY > finer.step:  # a daily rate's true time is not known
                is_new &= (part.times < finer.times[0] - DAY) | (part.times > finer.times[-1] + DAY)
        if is_new.any():
            kept.append(MidSeries(part.times[is_new], part.prices[is_new]))
    if len(kept) == 1:
        return first
    return in_order(
        np.concatenate([e.times for e in kept]), np.concatenate([e.prices for e in kept])
    )


def _finest_routes(series: Mapping[str, MidSeries]) -> dict[str, MidSeries]:
    """Drop a coarse series, such as a daily cross, where fine legs give the same pair."""
    fine = Mids("", {name: each for name, each in series.items() if each.step <= COARSEST})
    return dict(fine.series) | {name: each for name, each in series.items() if not fine.route(name)}
