"""From a log of requests to a market's client flow."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.curves import LOG, OWN, PAIR, Curve, Stream, fit_curves
from fxmm_core.calibration.flow.facts import flow_facts
from fxmm_core.calibration.flow.ladder import checked_ladder, proposed_ladder, rung_shares
from fxmm_core.calibration.flow.likelihood import Quotes
from fxmm_core.calibration.flow.log import Log
from fxmm_core.calibration.flow.opening import Opening, opening_of
from fxmm_core.calibration.flow.tiers import Tiers, codes_of, require_tier_count, tiers_of
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.errors import InputError, listed
from fxmm_core.market import limits
from fxmm_core.policy.clients import fill_probability

_MOST_BINS, _FEWEST_IN_A_BIN = 10, 30
_FAR = 10  # times the usual range of markups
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
    quotes = {name: _usable(markup[own], filled[own]) for name, own in rows.items()}
    curves = fit_curves(quotes)

    fits = pd.DataFrame(
        {"pair": name[0], "tier": name[1], "requests": len(own), "fills": int(filled[own].sum())}
        | asdict(curves[name])
        for name, own in rows.items()
    )
    rates = _rates(rows, size, requests["side"].to_numpy(), ladder, opening.days)
    tables = {"reading": log.reading, "dropped": log.dropped, "fits": fits, "rates": rates}
    tables |= {"hit_ratios": _hit_ratios(quotes, curves), **tiering.tables}
    warnings = (
        *log.warnings,
        *opening.warnings,
        *tiering.warnings,
        *_borrowing(fits),
        *_far_markups(int(np.isfinite(markup).sum()) - sum(map(len, quotes.values()))),
        *_off_the_ladder(size, ladder),
        *_short_lived(rows, requests["time"].to_numpy()),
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


def _usable(markup: Floats, filled: np.ndarray) -> Quotes:
    """One fill at a mistyped price would flatten the whole curve, so far markups are left out."""
    kept = np.isfinite(markup)
    if kept.any():
        low, high = np.quantile(markup[kept], [0.05, 0.95], method="nearest")
        reach = _FAR * max(high - low, abs(high)) or np.inf
        kept &= (markup >= low - reach) & (markup <= high + reach)
    return Quotes(markup[kept], filled[kept])


def _rates(
    rows: Mapping[Stream, Ints], size: Floats, side: Ints, ladder: Floats, days: float
) -> pd.DataFrame:
    """Errors are those of Poisson counts, and never less than one request's."""
    counts, variances = np.zeros((2, len(rows), 2 * len(ladder)))
    for n, own in enumerate(rows.values()):
        for rung, share in rung_shares(size[own], ladder):
            channel = 2 * rung + side[own]
            counts[n] += np.bincount(channel, share, 2 * len(ladder))
            variances[n] += np.bincount(channel, share**2, 2 * len(ladder))
    rates, errors = counts.reshape(-1, 2) / days, np.sqrt(variances.clip(1)).reshape(-1, 2) / days
    table = pd.DataFrame(
        [(*name, size) for name in rows for size in ladder], columns=["pair", "tier", "size"]
    )
    return table.assign(
        intensity_bid=rates[:, 0],
        intensity_bid_error=errors[:, 0],
        intensity_ask=rates[:, 1],
        intensity_ask_error=errors[:, 1],
    )


def _hit_ratios(quotes: Mapping[Stream, Quotes], curves: Mapping[Stream, Curve]) -> pd.DataFrame:
    rows = (
        (*name, *row)
        for name, own in quotes.items()
        if len(own)
        for row in _bins(own, curves[name])
    )
    columns = ["pair", "tier", "markup", "requests", "observed", "observed_error", "fitted"]
    return pd.DataFrame(rows, columns=columns)


def _bins(quotes: Quotes, curve: Curve) -> Iterator[tuple[float, ...]]:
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


def _far_markups(count: int) -> Iterator[str]:
    if count:
        yield (
            f"Markups far from all the others: {count:,}. They count as requests, but not "
            "toward the fill curves. Check them for bad prices."
        )


def _off_the_ladder(size: Floats, ladder: Floats) -> Iterator[str]:
    for past, where, effect in (
        (size > 1.5 * ladder.max(), "above", "several requests of the largest"),
        (size < ladder.min() / 1.5, "below", "part of a request of the smallest"),
    ):
        if (share := size[past].sum() / size.sum()) > 0.05:
            yield (
                f"{share:.0%} of the volume asked for is in sizes well {where} the ladder. Each "
                f"counts as {effect} size, which keeps the volume. Extend it with --sizes."
            )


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
