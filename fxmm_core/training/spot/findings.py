"""What a debrief reveals about a round's informed clients and its events, in sentences."""

import numpy as np

from fxmm_core.conventions.units import MONEY_PER_BPS_M
from fxmm_core.dealer.market.markouts import tier_markout
from fxmm_core.figures.common.text import fixed, money
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.coach import book_text
from fxmm_core.training.spot.trading_hours import Jump

_MOST = 3  # of each kind


def findings(book: SpotBook, model: SpotBook) -> list[str]:
    market = book.setup.phases[-1].policy.market
    by_tier = {n: tier_markout(market, tier) for n, tier in enumerate(market.tiers)}
    informed = sorted((n for n in by_tier if by_tier[n]), key=lambda n: -by_tier[n])
    largest = sorted(book.setup.jumps, key=lambda jump: -np.trace(jump.covariance))[:_MOST]
    return [
        *(_informed_tier(book, model, tier) for tier in informed[:_MOST]),
        *(_event(book, model, jump) for jump in book.setup.jumps if jump in largest),
    ]


def _informed_tier(book: SpotBook, model: SpotBook, tier: int) -> str:
    setup, round_, market = book.setup, book.round, book.setup.phases[-1].policy.market
    own = market.stream_tier == tier
    stream = int((own * market.intensity.sum(axis=(1, 2)) + own).argmax())
    pair = market.stream_pair[stream]
    pips = market.markout[stream, setup.rung] * setup.pips_per_bps[pair]
    said = [
        f"{round_.tier_name(stream)} was informed: on average, {market.pairs[pair]} followed its "
        f"smallest requests by {fixed(pips, 2)} pips."
    ]
    if (clear := int(round_.exposed_at[stream])) == setup.ticks:
        said.append("Its markouts never showed that clearly, so its prices are not scored.")
    elif clear:
        said.append(f"Its markouts showed that by {_time(clear)}, and its prices count from then.")
    widened = np.flatnonzero(book.history.extra[:, own].any(axis=1))
    said.append(
        f"You widened it at {_time(widened[0])}." if len(widened) else "You never widened it."
    )
    said.append(
        f"Net of markouts, its trades came to {money(_net(book, own))} {market.reference} for "
        f"you, and {money(_net(model, own))} for the model."
    )
    return " ".join(said)


def _net(book: SpotBook, streams: np.ndarray) -> float:
    """Return the spread earned on some streams, less the moves to be expected after those fills."""
    net = 0.0
    for answered in book.requests:
        stream, _, rung = book.round.channel_of(answered.request)
        if answered.dealt and streams[stream]:
            market = book.setup.phase_at(answered.tick).policy.market
            net += market.sizes[rung] * (answered.markup - market.markout[stream, rung])
    return MONEY_PER_BPS_M * float(net)


def _event(book: SpotBook, model: SpotBook, jump: Jump) -> str:
    market, moved = book.setup.market, np.flatnonzero(np.diag(jump.covariance))
    yours, models = (each.history.after_hedging[jump.tick - 1] for each in (book, model))
    made = MONEY_PER_BPS_M * book.history.price_pnl[jump.tick - 1]
    return (
        f"You went into {jump.title} {book_text(market, yours, moved[:_MOST])}, and the model "
        f"{book_text(market, models, moved[:_MOST])}. The jump {'lost' if made < 0 else 'made'} "
        f"you {fixed(abs(made), 0)} {market.reference}. That is luck: only the risk is scored."
    )


def _time(tick: int) -> str:
    minutes, seconds = divmod(int(tick) // TICKS_PER_SECOND, 60)
    return f"{minutes}:{seconds:02}"
