"""The history and the log of a replay, from files or as already read."""

from collections.abc import Sequence

from fxmm_core.calibration.flow.log import RequestLog, read_log
from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.history import RateHistory, read_history
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing.sources import File, ReadAs, data_files
from fxmm_core.review.replay.timeline import ObservedPrices
from fxmm_core.support.errors import InputError, listed

Files = File | Sequence[File]


def history_of(
    source: RateHistory | Files, market: Market, read_as: ReadAs, decimal: str | None
) -> RateHistory:
    if not isinstance(source, RateHistory):
        source = read_history(
            data_files(source, "rates"),
            reference=market.reference,
            read_as=read_as,
            decimal=decimal,
        )
    _require_reference("history", source.reference, market)
    return source


def log_of(
    source: RequestLog | Files | None, market: Market, read_as: ReadAs, decimal: str | None
) -> RequestLog | None:
    if source is None:
        return None
    if not isinstance(source, RequestLog):
        source = read_log(
            data_files(source, "requests"), market=market, read_as=read_as, decimal=decimal
        )
    _require_reference("log", source.reference, market)
    return source


def prices_of(history: RateHistory, market: Market) -> ObservedPrices:
    priced = history.prices.dropna(axis="columns", how="all").columns
    if not set(priced) & set(market.currencies):
        raise InputError(
            f"The history has {listed(priced) or 'no prices'}, and the market trades "
            f"{listed(market.currencies)}. Give prices for one of those, or use another market."
        )
    return ObservedPrices.of(history.prices, market.currencies)


def is_in_utc(history: RateHistory, log: RequestLog | None) -> bool:
    """Say whether any file gave its times a zone, so that they are now in UTC."""
    intraday = (each for each in history.cleaned if each.step < clock.DAY)
    if any(each.quotes.times.has_known_zone for each in intraday):
        return True
    return bool(log and not log.zones.unknown)


def _require_reference(name: str, reference: str, market: Market) -> None:
    if reference != market.reference:
        raise InputError(
            f"The {name} is in {reference} and the market in {market.reference}. "
            f"Read it with the reference {market.reference}."
        )
