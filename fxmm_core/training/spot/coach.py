"""What the model would do with the trainee's book, and why."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import fixed, plain, rounded, short
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.informed import extra_markups
from fxmm_core.training.spot.round import Round
from fxmm_core.training.spot.setup import Setup
from fxmm_core.training.spot.trading_hours import Jump

_MOST_CLIENTS = 3  # that the coach speaks of at once


@dataclass(frozen=True)
class Advice:
    """The model's quotes in pips and its hedges in M, by pair."""

    spread: Floats
    skew: Floats
    hedge: Floats  # to add to the open order
    ticket: float | None  # the markup for the open ticket
    extra: Floats  # by stream


def best_quotes(setup: Setup, policy: Policy, y: Floats) -> tuple[Floats, Floats]:
    """Return the model's spreads and skews in pips at inventories (…, currencies): (…, pairs)."""
    top = policy.uninformed().free_markups_at(y, setup.top_streams)[..., setup.rung]
    bid, ask = top[..., BID] * setup.pips_per_bps, top[..., ASK] * setup.pips_per_bps
    return np.maximum(bid + ask, 0), (ask - bid) / 2


def best_extras(round_: Round, policy: Policy, tick: int) -> Floats:
    """Return the pips to add to each stream's markups, for the markouts that are known by now."""
    setup = round_.setup
    pips = extra_markups(policy, setup.rung) * setup.pips_per_bps[setup.market.stream_pair]
    return pips * (round_.exposed_at <= tick)


def jump_risk(jump: Jump, y: Floats) -> float:
    """Return the standard deviation of what an event's jump would make on a book, in money."""
    return MONEY_PER_BPS_M * max(float(y @ jump.covariance @ y), 0) ** 0.5


def best_orders(setup: Setup, policy: Policy, y: Floats, tick: int) -> Floats:
    """Return the orders that would hedge at the model's speed, up to the largest position."""
    most, market = max(np.abs(y).max(), setup.clips[-1]), policy.market
    orders = (policy.hedge_rates_at(y) * setup.hedge_days_at(tick)).clip(-most, most)
    if not setup.hours:
        return orders
    # Near an event that speed would overshoot, so each order stops where it would cease to pay.
    before, after = (
        policy.hedge_signals(each) * np.sign(orders) for each in (y, y + orders @ market.legs)
    )
    overshoots = (orders != 0) & (after < market.psi)
    shares = np.divide(before - market.psi, before - after, np.ones_like(orders), where=overshoots)
    return np.asarray(orders * shares)


def advise(book: SpotBook, policy: Policy | None = None) -> Advice:
    """Return what a policy would do with the book. By default it is the model's present one."""
    setup, policy, y = book.setup, policy or book.policy, book.inventory
    spread, skew = map(book.rounded, best_quotes(setup, policy, y))
    wanted = best_orders(setup, policy, y, book.tick) - book.orders
    hedge = np.round(wanted / setup.clips[0]) * setup.clips[0] + 0.0
    markup = None
    if book.ticket is not None:
        stream, side, rung = book.round.channel_of(book.ticket)
        knowing = policy if book.round.exposed_at[stream] <= book.tick else policy.uninformed()
        best = knowing.free_markups_at(y, np.array([stream]))[0, side, rung]
        pair = policy.market.stream_pair[stream]
        markup = float(book.rounded(best * setup.pips_per_bps)[pair])
    extra = book.rounded(best_extras(book.round, policy, book.tick), setup.market.stream_pair)
    return Advice(spread, skew, hedge, markup, extra)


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
    clients = _client_reasons(book, advice, pair) if book.setup.informed.any() else []
    return [*_event_reasons(book), *clients, *quotes, _hedge_reason(book, advice)]


def _event_reasons(book: SpotBook) -> list[str]:
    setup = book.setup
    if not (jump := next((each for each in setup.jumps if each.tick > book.tick), None)):
        return []
    if book.tick < setup.run_up(jump):
        return [f"{jump.title} is far enough off to trade as usual. Plan to be flat for it."]
    if book_text(setup.market, book.inventory, np.flatnonzero(np.diag(jump.covariance))) == "flat":
        return [f"You are flat for {jump.name}. Quote wider as it nears, so as to stay flat."]
    return [
        f"{jump.title} is near, and nobody knows which way it will go. Its jump pays nothing "
        "for the risk, so work your position off before it, and quote wider at the end."
    ]


def _client_reasons(book: SpotBook, advice: Advice, pair: int) -> list[str]:
    round_, step, said = book.round, book.setup.steps[pair], []
    streams = round_.streams_of(pair).values()
    for stream in streams:
        name, wanted = round_.tier_name(stream), advice.extra[stream]
        if wanted:
            seen = "The mid follows its requests"
            if book.setup.shuffle_tiers and (tally := round_.tallies[stream].at(book.tick)):
                pips = fixed(tally[0] * book.setup.pips_per_bps[pair], 2)
                seen = f"Its markouts average {pips} pips, which is more than chance"
            said.append(f"{name} is informed. {seen}, so widen it by {fixed(wanted, 2)} pips.")
        elif book.extra[stream] > step / 2:
            said.append(f"Nothing shows that {name} is informed. Widening it only loses trades.")
    if streams and book.setup.shuffle_tiers and not advice.extra.any():
        said.insert(0, "No client's markout is well clear of its margin of error yet. Wait.")
    return said[:_MOST_CLIENTS]


def _skew_reason(book: SpotBook, advice: Advice, pair: int) -> str:
    market, y, skew = book.policy.market, book.inventory, advice.skew[pair]
    name = market.pairs[pair]
    currency = main_position(book.policy, y, pair)
    if not skew and currency is not None:
        return f"You are {book_text(market, y, [currency])}, too little to need a skew in {name}."
    if not skew:
        return f"No skew in {name}: a client who buys helps you as much as one who sells."
    way, drawn = ("down", "buy") if skew < 0 else ("up", "sell")
    aim = f"Keep {name} skewed {way} by {plain(abs(skew))}, so that more clients {drawn} it."
    if currency is None:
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
