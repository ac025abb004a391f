"""From a log of requests to a market's client flow."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.curves import LOG, OWN, PAIR, FillCurve, Stream, fit_curves
from fxmm_core.calibration.flow.facts import flow_facts
from fxmm_core.calibration.flow.ladder import checked_ladder, ladder_warnings, proposed_ladder
from fxmm_core.calibration.flow.likelihood import ShownMarkups
from fxmm_core.calibration.flow.log import Log
from fxmm_core.calibration.flow.open_days import Opening, opening_of
from fxmm_core.calibration.flow.outliers import CLUSTER, wild_markups, wild_warnings
from fxmm_core.calibration.flow.request_rates import request_rates, side_warnings
from fxmm_core.calibration.flow.tiers import Tiers, codes_of, require_tier_count, tiers_of
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import Ints
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.support.errors import InputError, listed

_MOST_BINS, _FEWEST_IN_A_BIN = 10, 30
_LENDERS = {PAIR: "their pair", LOG: "the rest of the log, scaled to their markups"}


def fit_flow(
    log: Log,
    *,
    sizes: Iterable[float] | None = None,
    tiers: int | None = None,
    open_days: float | None = None,
) -> Calibration:
    """`tiers` is how many to group the clients into. Whatever is left out is found from the log."""
    requests = log.requests
    require_tier_count(tiers)
    if requests.empty:
        raise InputError("The log has no requests in this period. Choose another, or another file.")
    size = requests["size"].to_numpy()
    ladder = proposed_ladder(size) if sizes is None else checked_ladder(sizes)
    if open_days is None:
        opening = opening_of(requests["time"].to_numpy())
    else:
        opening = Opening(limits.DAYS.check(open_days, "open_days"))
    tiering = tiers_of(requests, tiers)
    rows = _rows_by_stream(requests, tiering)
    markup, filled = requests["markup"].to_numpy(), requests["filled"].to_numpy()
    wild = wild_markups(rows, markup, filled)
    if tiering.tables and wild.mean() > CLUSTER:  # they misled the grouping too
        tiering = tiers_of(requests.assign(markup=np.where(wild, np.inf, markup)), tiers)
        rows = _rows_by_stream(requests, tiering)
        wild = wild_markups(rows, markup, filled)
    usable = np.isfinite(markup) & ~wild
    kept = {name: own[usable[own]] for name, own in rows.items()}
    quotes = {name: ShownMarkups(markup[own], filled[own]) for name, own in kept.items()}
    curves = fit_curves(quotes)

    fits = pd.DataFrame(
        {"pair": name[0], "tier": name[1], "requests": len(own), "fills": int(filled[own].sum())}
        | asdict(curves[name])
        for name, own in rows.items()
    )
    rates = request_rates(rows, size, requests["side"].to_numpy(), ladder, opening.days)
    tables = {"reading": log.reading, "dropped": log.dropped, "fits": fits, "rates": rates}
    tables |= {"hit_ratios": _hit_ratios(quotes, curves), **tiering.tables}
    warnings = (
        *log.warnings,
        *opening.warnings,
        *tiering.warnings,
        *_borrowing(fits),
        *wild_warnings(rows, wild),
        *ladder_warnings(size, ladder),
        *_short_lived(rows, requests["time"].to_numpy()),
        *side_warnings(rates),
    )
    facts = flow_facts(log.reference, ladder, fits, rates) | {"open_days": float(opening.days)}
    return Calibration("flow", facts, tables, warnings)


def _rows_by_stream(requests: pd.DataFrame, tiers: Tiers) -> dict[Stream, Ints]:
    pair, pairs = codes_of(requests["pair"])
    stream = pair * len(tiers.names) + tiers.of_request
    order = np.argsort(stream.astype(np.min_scalar_type(stream.max())), kind="stable")
    names = ((pair, tier) for pair in pairs for tier in tiers.names)
    parts = np.split(order, np.bincount(stream).cumsum()[:-1])
    return {name: rows for name, rows in zip(names, parts, strict=False) if len(rows)}


def _hit_ratios(
    quotes: Mapping[Stream, ShownMarkups], curves: Mapping[Stream, FillCurve]
) -> pd.DataFrame:
    rows = (
        (*name, *row)
        for name, own in quotes.items()
        if len(own)
        for row in _bins(own, curves[name])
    )
    columns = ["pair", "tier", "markup", "requests", "observed", "observed_error", "fitted"]
    return pd.DataFrame(rows, columns=columns)


def _bins(quotes: ShownMarkups, curve: FillCurve) -> Iterator[tuple[float, ...]]:
    """Of about equal numbers of requests."""
    count = min(max(len(quotes) // _FEWEST_IN_A_BIN, 1), _MOST_BINS)
    sample = quotes.markup[:: 1 + len(quotes) // 5000]
    place = np.quantile(sample, np.arange(1, count) / count).searchsorted(quotes.markup)
    chance = fill_probability(np.asarray(curve.alpha), np.asarray(curve.beta), quotes.markup)
    asked = np.bincount(place)
    markup, observed, fitted = (
        np.bincount(place, values)[asked > 0] / asked[asked > 0]
        for values in (quotes.markup, quotes.filled, chance)
    )
    asked = asked[asked > 0]
    tempered = (observed * asked + 2) / (asked + 4)  # so that 0 of 5 still has an error
    error = np.sqrt(tempered * (1 - tempered) / (asked + 4))
    return zip(markup, asked, observed, error, fitted, strict=True)


def _borrowing(fits: pd.DataFrame) -> Iterator[str]:
    for (source, reason), rows in fits[fits["source"] != OWN].groupby(["source", "reason"]):
        names = listed((rows["pair"] + " " + rows["tier"]).tolist(), 6)
        yield f"{names}: {reason}. These clients borrow β from {_LENDERS[str(source)]}."


def _short_lived(rows: Mapping[Stream, Ints], times: np.ndarray) -> Iterator[str]:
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
