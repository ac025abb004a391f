"""What-if changes to a market: the dashboard's sliders, as a function."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import correlation, limits
from fxmm_core.dealer.market.assumed import with_marks
from fxmm_core.dealer.market.close import Close
from fxmm_core.dealer.market.day import TradingDay, edited_day
from fxmm_core.dealer.market.events import read_events
from fxmm_core.dealer.market.market import SIDE_SIGN, Market, require_market
from fxmm_core.dealer.market.markouts import markouts_set
from fxmm_core.support.errors import InputError, listed, shown
from fxmm_core.support.ranges import Range

ByName = Mapping[str, float] | None

_PIVOT_COST = 0.1  # bps: a change of φ keeps the speed of hedging that costs this much


def edit_market(
    market: Market,
    *,
    gamma: float | None = None,
    volatility: ByName = None,
    correlations: ByName = None,
    flow: float = 1.0,
    flow_by_pair: ByName = None,
    flow_by_tier: ByName = None,
    imbalance: float = 0.0,
    imbalance_by_pair: ByName = None,
    psi: float = 1.0,
    eta: float = 1.0,
    impact: float = 1.0,
    crosses: bool = True,
    rules: Mapping[str, object] | None = None,
    phi: float | None = None,
    close: Mapping[str, object] | bool | None = None,
    markout: ByName = None,
    day: Mapping[str, object] | bool | None = None,
    events: Sequence[Mapping[str, object]] | None = None,
    desk: Mapping[str, object] | bool | None = None,
) -> Market:
    """Return a copy of `market` with some changes.

    `gamma`, `volatility` and `correlations` replace values. The flows, `psi`, `eta` and `impact`
    multiply them. An imbalance b in [−1, 1] multiplies requests on the dealer's bid by 1 + b and
    on the ask by 1 − b. `crosses=False` removes the pairs that lack the reference currency.
    `rules` sets desk rules by their names in a market file; None for one removes it. `close`
    likewise sets the keys of the day's close, and False removes it. `phi` replaces the power in
    the cost of hedging fast, and moves η so that the speed which costs 0.1 bps still does.

    `markout` sets tiers' markouts in bps. One that varies by pair or size keeps its shape, and
    takes this as its mean by volume. `day` sets the keys of the trading day, and False removes
    it. `events` replaces the list of events. `desk` replaces the `[desk]` table, and False
    removes it.
    """
    require_market(market, "edit_market")
    if gamma is None:
        gamma = market.risk_aversion
    intensity = (
        market.intensity
        * _flow_multiples(market, flow, flow_by_pair, flow_by_tier)[:, None, None]
        * _side_multiples(market, imbalance, imbalance_by_pair)[:, :, None]
    )
    spread = market.psi.copy()
    spread[market.has_venue] *= limits.MULTIPLE.check(psi, "psi")
    if phi is not None:
        market = _with_phi(market, limits.PHI.check(phi, "phi"))
    # A refit to the summary would undo a change of flow, so the changed clients leave it.
    same = (intensity == market.intensity).all(axis=(1, 2))
    edited = replace(
        market,
        summary=tuple(s for s in market.summary if same[market.stream_names.index(s[:2])]),
        risk_aversion=limits.RISK_AVERSION.check(gamma, "gamma"),
        volatility=_assigned(
            market.volatility, volatility, market.currency_index, limits.VOLATILITY
        ),
        correlation=_correlation(market, correlations) if correlations else market.correlation,
        intensity=intensity,
        psi=spread,
        eta=market.eta * limits.POSITIVE_MULTIPLE.check(eta, "eta"),
        impact=market.impact * limits.MULTIPLE.check(impact, "impact"),
        rules=market.rules.edited(rules, market.name_checks) if rules else market.rules,
        close=_close(market, close),
        markout=markouts_set(market, markout) if markout else market.markout,
        day=_day(market, day),
        events=market.events if events is None else read_events(events, market.currency_code),
    )
    if desk is not None:
        edited = replace(edited, desk=None) if desk is False else edited.with_desk(desk)
    edited = with_marks(edited, market.assumed) if market.assumed else edited
    return edited if crosses else without_pairs(edited, edited.is_cross)


def without_pairs(market: Market, removed: np.ndarray) -> Market:
    """Return the market without the pairs in a mask, their clients and their hedge venues."""
    kept = ~removed
    if unreached := market.cut_off_currencies(kept):
        raise InputError(
            f"Only a cross reaches {listed(unreached)}. Keep the crosses, or add the pair "
            f"{unreached[0]}{market.reference} to the market file."
        )
    streams = kept[market.stream_pair]
    used_tiers, stream_tier = np.unique(market.stream_tier[streams], return_inverse=True)
    pairs = tuple(market.pairs[p] for p in np.flatnonzero(kept))
    tiers = tuple(market.tiers[t] for t in used_tiers)
    skew_shown = tuple(each for each in market.rules.skew_shown if each[0] in tiers)
    smaller = replace(
        market,
        pairs=pairs,
        rules=replace(market.rules, skew_shown=skew_shown),
        day=market.day and market.day.only((*market.currencies, *pairs)),
        desk=market.desk and market.desk.only(pairs),
        summary=tuple(each for each in market.summary if each.pair in pairs),
        tiers=tiers,
        base=market.base[kept],
        quote=market.quote[kept],
        psi=market.psi[kept],
        eta=market.eta[kept],
        phi=market.phi[kept],
        spots=market.spots[kept],
        stream_pair=(np.cumsum(kept) - 1)[market.stream_pair[streams]],
        stream_tier=stream_tier,
        alpha=market.alpha[streams],
        beta=market.beta[streams],
        intensity=market.intensity[streams],
        markout=market.markout[streams],
    )
    return with_marks(smaller, market.assumed)


def _with_phi(market: Market, phi: float) -> Market:
    with np.errstate(over="ignore", under="ignore"):
        eta = _PIVOT_COST * (market.eta / _PIVOT_COST) ** (phi / market.phi)
    moved = market.has_venue & (market.phi != phi)
    eta = np.where(moved, np.clip(eta, limits.ETA.low, limits.ETA.high), market.eta)
    return replace(market, eta=eta, phi=np.where(moved, phi, market.phi))


def _close(market: Market, changes: Mapping[str, object] | bool | None) -> Close | None:
    if changes is None:
        return market.close
    if isinstance(changes, bool):
        return (market.close or Close()) if changes else None
    if not isinstance(changes, Mapping):
        raise InputError(f"close: {shown(changes)} is not a close. Write {{'penalty': 0.1}}.")
    return (market.close or Close()).edited(changes, market.currency_code)


def _day(market: Market, changes: Mapping[str, object] | bool | None) -> TradingDay | None:
    if changes is None or changes is False:
        return market.day if changes is None else None
    if not isinstance(changes, Mapping):
        raise InputError(f"day: {shown(changes)} is not a day. Write {{'timezone': 'UTC', …}}.")
    return edited_day(market.day, changes, market.name_checks)


def _assigned(start: Floats, values: ByName, index: Callable[[str], int], allowed: Range) -> Floats:
    result = start.copy()
    for name, value in (values or {}).items():
        result[index(name)] = allowed.check(value, name)
    return result


def _flow_multiples(market: Market, overall: float, by_pair: ByName, by_tier: ByName) -> Floats:
    pair = _assigned(np.ones(len(market.pairs)), by_pair, market.pair_index, limits.MULTIPLE)
    tier = _assigned(np.ones(len(market.tiers)), by_tier, market.tier_index, limits.MULTIPLE)
    overall = limits.MULTIPLE.check(overall, "flow")
    return overall * pair[market.stream_pair] * tier[market.stream_tier]


def _side_multiples(market: Market, overall: float, by_pair: ByName) -> Floats:
    pair = _assigned(np.zeros(len(market.pairs)), by_pair, market.pair_index, limits.IMBALANCE)
    overall = limits.IMBALANCE.check(overall, "imbalance")
    return (1 + overall * SIDE_SIGN) * (1 + np.outer(pair[market.stream_pair], SIDE_SIGN))


def _correlation(market: Market, values: Mapping[str, float]) -> Floats:
    matrix = market.correlation.copy()
    for name, value in values.items():
        pair = CurrencyPair.parse(name)
        i, j = market.currency_index(pair.base), market.currency_index(pair.quote)
        matrix[i, j] = matrix[j, i] = limits.CORRELATION.check(value, f"Correlation {pair.name}")
    correlation.require_valid(market.currencies, matrix)
    return matrix
