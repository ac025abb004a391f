"""How far the mid moves in a client's favour after a fill. Markouts are in bps, and are a cost."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from fxmm_core.calibration.rates.clock import DAY, MINUTE, SECOND
from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.records import DeskRecords

CURVE_SECONDS = (1, 5, 15, 30, 60, 120, 300, 900, 1800)

_JITTER = 1.02  # mids that are meant to come each minute may be stamped a little further apart
_STALE_GAPS, _STALE_SHARE = 3, 0.25  # a stale mid is older than so many gaps, and horizons
_HORIZONS_PER_CLUSTER, _SHORTEST_CLUSTER = 6, 5 * MINUTE
_FILLS_AT_ONCE = 8192
_PRIOR_DEGREES = 3  # the weight of the whole desk's variance in that of one group
_REMEDY = "Give mids for each minute or finer, and fills timed to the second."
_MOST_UNMEASURED = 0.02  # of the volume, before a warning


def measure_markouts(records: DeskRecords, asked_seconds: float) -> tuple[Floats, Findings]:
    """Return each fill's markout, and the curves by tier and client.

    The fact `markout_seconds` is the horizon used: the one asked for, or else the finest that the
    mids support. It is None, and every markout is NaN, if they support none up to half an hour.
    """
    size, step = records.fills["size"].to_numpy(), _usual_step(records)
    finest = float(round(step) if _supports(step, round(step)) else np.ceil(step))
    seconds = asked_seconds if _supports(step, asked_seconds) else finest
    apart = f"The mids are {span_text(step)} apart"
    if records.time_grain >= step * SECOND:
        apart = f"The fills are timed only to the nearest {span_text(step)}"
    elif not any(len(each.measured.times) for each in records.mids.series.values()):
        return _left_out(records, f"Markouts need mids, and there are none. {_REMEDY}")
    if seconds > max(asked_seconds, CURVE_SECONDS[-1]):
        return _left_out(records, f"{apart}, which is too coarse for markouts. {_REMEDY}")
    markouts = fill_markouts(records, seconds)
    unmeasured = float(size[np.isnan(markouts)].sum() / size.sum())
    if np.isnan(markouts).all():
        return _left_out(records, f"No fill has a mid {span_text(seconds)} after it. {_REMEDY}")
    warnings = []
    if seconds != asked_seconds:
        warnings.append(
            f"{apart}, so markouts are measured at {span_text(seconds)}, and not at "
            f"{span_text(asked_seconds)}."
        )
    if unmeasured > _MOST_UNMEASURED:
        warnings.append(
            f"{unmeasured:.0%} of the clients' volume has no markout, as the mids around it are "
            "missing or too far apart. What the price did then counts under inventory."
        )
    facts = {"markout_seconds": seconds, "markout_coverage": 1 - unmeasured}
    return markouts, Findings(facts, _curves(records, seconds, markouts), tuple(warnings))


def fill_markouts(records: DeskRecords, seconds: float) -> Floats:
    """Return the markout of each of `records.fills`.

    It is NaN where the mids cannot show it: they are further apart than the horizon, or the
    horizon starts or ends in a hole, or outside them.
    """
    horizon, mids = round(seconds * SECOND), records.mids
    later, has_mid = np.full(len(records.trades), np.nan), records.trades["has_mid"].to_numpy()
    for pair, rows in records.rows_by_pair.items():
        if _supports(records.finest_horizon(pair), seconds):
            ends = records.times[rows] + horizon
            oldest = min(
                _JITTER * horizon, max(_STALE_GAPS * mids.gap(pair), _STALE_SHARE * horizon)
            )
            known = has_mid[rows] & mids.covers(pair, ends, oldest)
            later[rows[known]] = mids.at(pair, ends[known])
    fills = records.fills
    moves = later[~records.trades["is_hedge"].to_numpy()] / fills["mid"].to_numpy() - 1
    return np.asarray(-fills["sign"].to_numpy() * moves / BPS)


def mean_markouts(
    records: DeskRecords, markouts: Floats, groups: Ints, seconds: float
) -> pd.DataFrame:
    """Return the mean markout by volume of groups 0, 1, …. A fill of group −1 counts in none.

    The columns are `markout`, its standard `error`, that error's `degrees` of freedom, the 95%
    `margin`, and the `volume` that has a markout. A group with none has NaN.

    Fills close in time share one price path, so the errors are summed over clusters of time, each
    several horizons long, before they are squared. Few clusters say little about their own
    variance. It is therefore pulled towards what the desk's price moves imply for such trades,
    and the degrees of freedom count the clusters by their weight.
    """
    count, kept = int(groups.max(initial=-1)) + 1, ~np.isnan(markouts) & (groups >= 0)
    fills, group, markouts = records.fills, groups[kept].astype(np.intp), markouts[kept]
    size, sign, times = (fills[name].to_numpy()[kept] for name in ("size", "sign", "time"))
    pair = fills["pair"].cat.codes.to_numpy()[kept]
    usual_move = np.sqrt(np.bincount(pair, markouts**2) / np.bincount(pair).clip(1))
    exposure = sign * size * usual_move[pair]

    width = max(round(_HORIZONS_PER_CLUSTER * seconds * SECOND), _SHORTEST_CLUSTER)
    cluster, owner = _clusters(times // width, group, max(count, 1))
    weight, cost, net = (np.bincount(cluster, each) for each in (size, size * markouts, exposure))

    def total(by_cluster: ArrayLike) -> Floats:
        return np.bincount(owner, np.asarray(by_cluster, float), count).astype(float)

    with np.errstate(divide="ignore", invalid="ignore"):
        volume = total(weight)
        mean = total(cost) / volume
        # A heavy cluster pulls the mean towards itself, which hides part of its error.
        hidden = np.maximum(1 - weight / volume[owner], 1e-9)
        own = total((cost - mean[owner] * weight) ** 2 / hidden)
        implied = np.maximum(total(net**2), np.bincount(group, exposure**2, count))
        own_degrees = np.maximum(total(weight**2) ** 2 / total(weight**4) - 1, 0)
        degrees = own_degrees + _PRIOR_DEGREES
        error = np.sqrt((own_degrees * own + _PRIOR_DEGREES * implied) / degrees) / volume
    margin = stdtrit(degrees, 0.975) * error
    return pd.DataFrame(
        {"markout": mean, "error": error, "degrees": degrees, "margin": margin, "volume": volume}
    )


def _clusters(spells: Ints, group: Ints, count: int) -> tuple[Ints, Ints]:
    """Number each group's fills within each ascending spell of time. Return each one's group too.

    It takes some spells at a time, since one table of all would outgrow the processor's cache.
    """
    cuts = np.unique(spells.searchsorted(spells[_FILLS_AT_ONCE::_FILLS_AT_ONCE]))
    numbers, owners, first = [], [], 0
    for keys in np.split(spells * count + group, cuts):
        codes, distinct = pd.factorize(keys)
        numbers.append(first + codes)
        owners.append(distinct % count)
        first += len(distinct)
    return np.concatenate(numbers), np.concatenate(owners)


def _curves(records: DeskRecords, seconds: float, markouts: Floats) -> dict[str, pd.DataFrame]:
    """Return the mean markouts by tier and by client, at each horizon that the mids support."""
    step, parts = _usual_step(records), dict[str, list[pd.DataFrame]](tier=[], client=[])
    for horizon in sorted({seconds, *(each for each in CURVE_SECONDS if _supports(step, each))}):
        at_horizon = markouts if horizon == seconds else fill_markouts(records, horizon)
        for column, found in parts.items():
            names = records.fills[column].cat
            means = mean_markouts(
                records, at_horizon, names.codes.to_numpy().astype(np.intp), horizon
            )
            means.insert(0, "seconds", float(horizon))
            means.insert(0, column, names.categories[: len(means)].astype(str))
            found.append(means[means["volume"] > 0].drop(columns=["error", "degrees"]))
    by_tier, by_client = (pd.concat(found, ignore_index=True) for found in parts.values())
    return {"markout_curves": by_tier, "sample_client_curves": by_client}


def _left_out(records: DeskRecords, reason: str) -> tuple[Floats, Findings]:
    facts = {"markout_seconds": None, "markout_coverage": 0.0}
    return np.full(len(records.fills), np.nan), Findings(facts, left_out={"markouts": reason})


def _usual_step(records: DeskRecords) -> float:
    """Return the finest horizon that the mids support for half of the clients' volume."""
    volumes = records.fills.groupby("pair", observed=True)["size"].sum()
    steps = [records.finest_horizon(str(pair)) for pair in volumes.index]
    return float(np.quantile(steps, 0.5, weights=volumes.to_numpy(), method="inverted_cdf"))


def _supports(step: float, seconds: float) -> bool:
    return step <= _JITTER * seconds


def span_text(seconds: float) -> str:
    """Return a length of time in words, such as "60 s" or "5 minutes"."""
    for unit, length in (("day", DAY / SECOND), ("hour", 3600), ("minute", 60)):
        if seconds >= (120 if unit == "minute" else length):
            return f"{seconds / length:.3g} {unit}{'' if seconds == length else 's'}"
    return f"{seconds:.3g} s"
