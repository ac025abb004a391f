"""The market as calibrated on the data before the split. No other data shapes a policy."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.fit import fit_flow
from fxmm_core.calibration.flow.ladder import nearest_rungs
from fxmm_core.calibration.flow.log import RequestLog
from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.calibration.losses import desk_warnings
from fxmm_core.calibration.proposal import propose
from fxmm_core.calibration.rate_changes import SPOTS_KEY
from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.estimate import estimate_rates
from fxmm_core.calibration.rates.history import RateHistory
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market.document import document_of
from fxmm_core.dealer.market.market import Market
from fxmm_core.review.replay.period import format_time
from fxmm_core.review.replay.timeline import Datetime
from fxmm_core.support.errors import InputError, listed

_INSTANT = np.timedelta64(1, "us")
_FEWEST_QUOTES = 20  # for a size to have a mean markup of its own


@dataclass(frozen=True, eq=False)
class InSample:
    market: Market
    origin: str = "The market is as given. If it was calibrated on these days, it has seen them."
    tier_of: Mapping[str, str] = field(default_factory=dict)  # by client
    warnings: tuple[str, ...] = ()
    desk_quotes_as_logged: bool = False  # for some tier that the log's clients were grouped into


def calibrate_in_sample(
    market: Market,
    history: RateHistory,
    log: RequestLog | None,
    start: Datetime | None,
    split: Datetime,
) -> InSample:
    """Calibrate on data from `start` up to `split`: flow first, since it can add currencies."""
    date = format_time(split)
    if start is not None and start >= split:
        raise InputError(
            f"start: {format_time(start)} is not before the split, {date}. Start earlier."
        )
    in_sample, measured = InSample(market), "Volatilities and correlations"
    if log:
        earlier = log.between(None if start is None else pd.Timestamp(start), pd.Timestamp(split))
        if earlier.requests.empty:
            warning = f"The log has nothing before {date}, so the flow is as given."
            in_sample = InSample(market, warnings=(warning,))
        else:
            measured = "Volatilities, correlations and client flow"
            with _explaining_errors(split, "requests"):
                in_sample = _with_flow(market, earlier)
    with _explaining_errors(split, "prices"):
        market, warnings = _with_rates(in_sample.market, _known_at(split, history.between(start)))
    origin = f"{measured} come from the data before {date} alone."
    return replace(
        in_sample, market=market, origin=origin, warnings=(*in_sample.warnings, *warnings)
    )


def _known_at(split: Datetime, history: RateHistory) -> RateHistory:
    """Keep only the rates that were known before the split."""
    earlier = history.between(None, split - _INSTANT)
    if any(path.step >= clock.DAY for path in earlier.paths.values()):
        # A daily price is stamped with the start of its day, but known only at the end.
        return earlier.between(None, split.astype("datetime64[D]") - _INSTANT)
    return earlier


def _with_flow(given: Market, log: RequestLog) -> InSample:
    flow = fit_flow(log)
    market, warnings = propose(given, flow).accepted(advise=False)
    clients = flow.tables.get("clients")
    tier_of = {} if clients is None else dict(zip(clients["client"], clients["tier"], strict=True))
    kept = market
    if given.desk and "tier" not in log.requests:
        kept = _with_logged_markups(market, log.requests, tier_of)
    if is_changed := kept.desk != market.desk:
        outdated = desk_warnings(document_of(given), market)
        warnings = [each for each in warnings if each not in outdated]
    said = (*flow.warnings, *warnings)
    return InSample(kept, tier_of=tier_of, warnings=said, desk_quotes_as_logged=is_changed)


def _with_logged_markups(
    market: Market, requests: pd.DataFrame, tier_of: Mapping[str, str]
) -> Market:
    """Give the desk the log's mean markups for each tier that its own rule does not name.

    A skew adds to one side what it takes from the other, so it cancels in the mean of the sides.
    """
    if not market.desk:
        return market
    quotes = requests[np.isfinite(requests["markup"])]
    tiers = quotes["client"].astype(str).map(tier_of) if tier_of else ONLY_TIER
    quotes = quotes.assign(tier=tiers, rung=nearest_rungs(quotes["size"].to_numpy(), market.sizes))
    desk = market.desk.table()
    for pair, tier in market.stream_names:
        names = pair, CurrencyPair.parse(pair).inverse.name
        own = quotes[quotes["pair"].isin(names) & (quotes["tier"] == tier)]
        if own.empty or pair not in desk or tier in desk[pair].get("markups", ()):
            continue
        sizes = (own[own["rung"] == rung] for rung in range(len(market.sizes)))
        desk[pair].setdefault("markups", {})[tier] = [
            _mean_of_sides(rows if len(rows) >= _FEWEST_QUOTES else own) for rows in sizes
        ]
    return market.with_desk(desk)


def _mean_of_sides(quotes: pd.DataFrame) -> float:
    return float(quotes.groupby("side")["markup"].mean().mean())


def _with_rates(market: Market, history: RateHistory) -> tuple[Market, list[str]]:
    if not (priced := [code for code in market.currencies if code in history.paths]):
        raise InputError(f"There are none for {listed(market.currencies)}. Give a longer history.")
    rates, reading_warnings = estimate_rates(history, currencies=priced), history.warnings
    market, warnings = propose(market, rates).accepted({SPOTS_KEY: False}, advise=False)
    warnings += [each for each in rates.warnings if each not in reading_warnings]
    if kept := [code for code in market.currencies if code not in rates.facts["volatility"]]:
        warnings.append(
            f"Too few prices of {listed(kept)} come before the split, so the market's own "
            "volatility is kept."
        )
    return market, warnings


@contextmanager
def _explaining_errors(split: Datetime, data: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            f"Calibrating on the {data} before {format_time(split)}: {error} Or split later, or "
            "replay the market as it is (--no-calibrate)."
        ) from None
