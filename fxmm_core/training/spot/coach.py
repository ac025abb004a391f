"""What the model would do with the trainee's book, and why."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import plain, rounded, short
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.setup import Setup


@dataclass(frozen=True)
class Advice:
    """The model's quotes in pips and its hedges in M, by pair."""

    spread: Floats
    skew: Floats
    hedge: Floats  # to add to the open order
    ticket: float | None  # the markup for the open ticket


def best_quotes(setup: Setup, policy: Policy, y: Floats) -> tuple[Floats, Floats]:
    """Return the model's spreads and skews in pips at inventories (…, currencies): (…, pairs)."""
    top = policy.free_markups_at(y, setup.top_streams)[..., setup.rung]
    bid, ask = top[..., BID] * setup.pips_per_bps, top[..., ASK] * setup.pips_per_bps
    return np.maximum(bid + ask, 0), (ask - bid) / 2


def best_orders(setup: Setup, policy: Policy, y: Floats) -> Floats:
    """Return the orders that would hedge at the model's speed, up to the largest position."""
    most = max(np.abs(y).max(), setup.clips[-1])
    return (policy.hedge_rates_at(y) * setup.hedge_days).clip(-most, most)


def advise(book: SpotBook, policy: Policy | None = None) -> Advice:
    """Return what a policy would do with the book. By default it is the model's present one."""
    setup, policy, y = book.setup, policy or book.policy, book.inventory
    spread, skew = map(book.rounded, best_quotes(setup, policy, y))
    wanted = best_orders(setup, policy, y) - book.orders
    hedge = np.round(wanted / setup.clips[0]) * setup.clips[0] + 0.0
    markup = None
    if book.ticket is not None:
        stream, side, rung = book.round.channel_of(book.ticket)
        best = policy.free_markups_at(y, np.array([stream]))[0, side, rung]
        pair = policy.market.stream_pair[stream]
        markup = float(book.rounded(best * setup.pips_per_bps)[pair])
    return Advice(spread, skew, hedge, markup)


def book_text(market: Market, y: Floats, among: Iterable[int] | None = None) -> str:
    """Describe positions, such as "long EUR worth 25 M USD". By default, the two largest."""
    if among is None:
        among = [i for i in np.argsort(-np.abs(y))[:2] if abs(y[i]) >= 0.3 * np.abs(y).max()]
    parts = [
        f"{'long' if y[i] > 0 else 'short'} {market.currencies[i]} worth {short(size)} M"
        for i in among
        if (size := round(abs(y[i]), 1))
    ]
    return f"{' and '.join(parts)} {market.reference}" if parts else "flat"


def main_position(policy: Policy, y: Floats, pair: int) -> int | None:
    """Return the currency that does most to skew a pair, or None if flow or drift does more."""
    leg = policy.market.legs[pair]
    skews = np.abs(2 * (leg @ policy.value.A) * y)
    return int(skews.argmax()) if skews.max() > abs(leg @ policy.value.B) + 1e-9 else None


def reasons(book: SpotBook, advice: Advice, pair: int) -> list[str]:
    quotes = [_skew_reason(book, advice, pair)] if book.setup.is_quoted(pair) else []
    if quotes and abs(book.spread[pair] - advice.spread[pair]) > 1.5 * book.setup.steps[pair]:
        quotes.append(
            "Your spread is too wide: it loses more in trades than it gains on each."
            if book.spread[pair] > advice.spread[pair]
            else "Your spread is too tight: each trade pays too little for its risk."
        )
    return [*quotes, _hedge_reason(book, advice)]


def _skew_reason(book: SpotBook, advice: Advice, pair: int) -> str:
    market, y, skew = book.policy.market, book.inventory, advice.skew[pair]
    name = market.pairs[pair]
    if not skew:
        return f"No skew in {name}: a client who buys helps you as much as one who sells."
    way, drawn = ("down", "buy") if skew < 0 else ("up", "sell")
    aim = f"Keep {name} skewed {way} by {plain(abs(skew))}, so that more clients {drawn} it."
    if (currency := main_position(book.policy, y, pair)) is None:
        cause = "The price is drifting" if market.drift.any() else "Client flow is one-way"
        return f"{cause}, so lean before you have a position. {aim}"
    held = book_text(market, y, [currency])
    if market.legs[pair, currency]:
        return f"You are {held}. {aim}"
    return f"You are {held}, and this pair can offset it through correlation. {aim}"


def _hedge_reason(book: SpotBook, advice: Advice) -> str:
    setup, market = book.setup, book.policy.market
    if not market.has_venue.any():
        return "There is nowhere to hedge in this round, so only clients can take your position."
    signals = book.policy.hedge_signals(book.inventory)
    pair = int((np.abs(signals) - market.psi).argmax())
    if abs(signals[pair]) <= market.psi[pair]:
        if advice.hedge.any():
            return (
                "Inside the region no hedge pays. Cancel your open one, by trading the other way."
            )
        return "Do not hedge. Inside the region, waiting for clients is cheaper."
    worth, cost = (
        each * setup.pips_per_bps[pair] for each in (abs(signals[pair]), market.psi[pair])
    )
    verb = "buying" if signals[pair] > 0 else "selling"
    why = (
        f"Outside the region, {verb} {market.pairs[pair]} sheds risk worth {rounded(worth, 2)} "
        f"pips. Its spread costs {rounded(cost, 2)}."
    )
    if advice.hedge.any():
        return f"{why} Speed adds to that, so hedge in clips."
    return f"{why} " + (
        "Your open hedge is fast enough."
        if book.orders.any()
        else f"That is not yet worth a clip of {plain(setup.clips[0])} M."
    )
