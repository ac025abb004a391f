"""Fits a market's client flow to a log of requests."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.curves import LOG, OWN, PAIR, FillCurve, fit_curves
from fxmm_core.calibration.flow.ladder import checked_ladder, ladder_warnings, proposed_ladder
from fxmm_core.calibration.flow.likelihood import ShownMarkups, Stream
from fxmm_core.calibration.flow.log import RequestLog
from fxmm_core.calibration.flow.open_days import OpenDays, count_open_days
from fxmm_core.calibration.flow.outliers import CLUSTER_SHARE, find_outliers, outlier_warnings
from fxmm_core.calibration.flow.request_rates import request_rates, side_warnings
from fxmm_core.calibration.flow.tiers import Tiering, assign_tiers, codes_of, require_tier_count
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.support.errors import InputError, listed

_MOST_BINS, _FEWEST_IN_A_BIN = 10, 30
_SLOPE_SOURCES = {PAIR: "their pair", LOG: "the rest of the log, scaled to their markups"}


def fit_flow(
    log: RequestLog,
    *,
    sizes: Iterable[float] | None = None,
    tiers: int | None = None,
    open_days: float | None = None,
    zone: str | None = None,
) -> Calibration:
    """Fit a fill curve and request rates for each pair and tier of a log.

    `tiers` is how many tiers to group the clients into. An option left out is inferred from the
    log. With the `zone` of the market's day, summer time shortens no open day.
    """
    requests = log.requests
    require_tier_count(tiers)
    if requests.empty:
        raise InputError("The log has no requests in this period. Choose another, or another file.")
    size = requests["size"].to_numpy()
    ladder = proposed_ladder(size) if sizes is None else checked_ladder(sizes)
    if open_days is None:
        period = count_open_days(requests["time"].to_numpy(), zone)
    else:
        period = OpenDays(limits.DAYS.check(open_days, "open_days"))
    tiering = assign_tiers(requests, tiers)
    rows = _rows_by_stream(requests, tiering)
    markup, filled = requests["markup"].to_numpy(), requests["filled"].to_numpy()
    outliers = find_outliers(rows, markup, filled)
    if tiering.tables and outliers.mean() > CLUSTER_SHARE:  # they misled the grouping too
        tiering = assign_tiers(requests.assign(markup=np.where(outliers, np.inf, markup)), tiers)
        rows = _rows_by_stream(requests, tiering)
        outliers = find_outliers(rows, markup, filled)
    usable = np.isfinite(markup) & ~outliers
    kept = {name: own[usable[own]] for name, own in rows.items()}
    quotes = {name: ShownMarkups(markup[own], filled[own]) for name, own in kept.items()}
    curves = fit_curves(quotes)

    fits = pd.DataFrame(
        {"pair": name[0], "tier": name[1], "requests": len(own), "fills": int(filled[own].sum())}
        | asdict(curves[name])
        for name, own in rows.items()
    )
    rates = request_rates(rows, size, requests["side"].to_numpy(), ladder, period.days)
    tables = {"reading": log.reading, "dropped": log.dropped, "fits": fits, "rates": rates}
    tables |= {"hit_ratios": _hit_ratios(quotes, curves), **tiering.tables, "columns": log.columns}
    warnings = (
        *log.warnings,
        *period.warnings,
        *tiering.warnings,
        *_borrowing_warnings(fits),
        *outlier_warnings(rows, outliers),
        *ladder_warnings(size, ladder),
        *_short_span_warnings(rows, requests["time"].to_numpy()),
        *side_warnings(rates),
    )
    facts = flow_facts(log.reference, ladder, fits, rates) | {"open_days": float(period.days)}
    return Calibration("flow", facts, tables, warnings)


def flow_facts(
    reference: str, ladder: Floats, fits: pd.DataFrame, rates: pd.DataFrame
) -> dict[str, Any]:
    """Shape the flow as in a market file. `rates` has a row for each row of `fits` and size."""
    bids = rates["intensity_bid"].to_numpy().reshape(len(fits), -1)
    asks = rates["intensity_ask"].to_numpy().reshape(len(fits), -1)
    if max(bids.max(), asks.max()) > limits.INTENSITY.high:
        raise InputError(
            f"The flow comes to over {limits.INTENSITY.high:,.0f} requests a day of one size. "
            "Check the units of the amounts, the times, and the ladder (--sizes)."
        )
    pairs: dict[str, Any] = {}
    for fit, bid, ask in zip(fits.to_dict("records"), bids.tolist(), asks.tolist(), strict=True):
        tiers = pairs.setdefault(fit["pair"], {"tiers": {}})["tiers"]
        curve = {"alpha": fit["alpha"], "beta": fit["beta"]}
        tiers[fit["tier"]] = curve | {"intensity_bid": bid, "intensity_ask": ask}
    return {"reference": reference, "sizes": ladder.tolist(), "pairs": pairs}


def _rows_by_stream(requests: pd.DataFrame, tiers: Tiering) -> dict[Stream, Ints]:
    pair, pairs = codes_of(requests["pair"])
    stream = pair * len(tiers.names) + tiers.of_request
    order = np.argsort(stream.astype(np.min_scalar_type(stream.max())), kind="stable")
    names = ((pair, tier) for pair in pairs for tier in tiers.names)
    parts = np.split(order, np.bincount(stream).cumsum()[:-1])
    return {name: rows for name, rows in zip(names, parts, strict=False) if len(rows)}


def _hit_ratios(
    quotes: Mapping[Stream, ShownMarkups], curves: Mapping[Stream, FillCurve]
) -> pd.DataFrame:
    quoted = [name for name in quotes if len(quotes[name])]
    rows = [(*name, *row) for name in quoted for row in _bins(quotes[name], curves[name])]
    columns = ["pair", "tier", "markup", "requests", "observed", "observed_error", "fitted"]
    return pd.DataFrame(rows, columns=columns)


def _bins(quotes: ShownMarkups, curve: FillCurve) -> Iterator[tuple[float, ...]]:
    """Compare observed and fitted hit ratios, in bins of about equally many requests."""
    count = min(max(len(quotes) // _FEWEST_IN_A_BIN, 1), _MOST_BINS)
    sample = quotes.markup[:: 1 + len(quotes) // 5000]
    bin_of = np.quantile(sample, np.arange(1, count) / count).searchsorted(quotes.markup)
    probability = fill_probability(np.asarray(curve.alpha), np.asarray(curve.beta), quotes.markup)
    counts = np.bincount(bin_of)
    markup, observed, fitted = (
        np.bincount(bin_of, values)[counts > 0] / counts[counts > 0]
        for values in (quotes.markup, quotes.filled, probability)
    )
    counts = counts[counts > 0]
    adjusted = (observed * counts + 2) / (counts + 4)  # Agresti–Coull, so 0 of 5 has an error
    error = np.sqrt(adjusted * (1 - adjusted) / (counts + 4))
    return zip(markup, counts, observed, error, fitted, strict=True)


def _borrowing_warnings(fits: pd.DataFrame) -> Iterator[str]:
    for (source, reason), rows in fits[fits["source"] != OWN].groupby(["source", "reason"]):
        names = listed((rows["pair"] + " " + rows["tier"]).tolist(), 6)
        lender = _SLOPE_SOURCES[str(source)]
        yield f"{names}: {reason}. Their sensitivity to price (β) is taken from {lender}."


def _short_span_warnings(rows: Mapping[Stream, Ints], times: np.ndarray) -> Iterator[str]:
    brief = [
        " ".join(name)
        for name, own in rows.items()
        if len(own) >= 50 and 2 * (times[own[-1]] - times[own[0]]) < times[-1] - times[0]
    ]
    if brief:
        yield (
            f"{listed(brief, 6)}: requests span less than half of the log, but their rates are "
            "taken over all of it. If the flow began or ended in it, use a shorter period."
        )
