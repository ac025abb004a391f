"""The dearest moments of a kind of mistake, put into words."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.dealer.market.market import BID
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import fixed, plain, short
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.book import AnsweredRequest, SpotBook
from fxmm_core.training.spot.coach import (
    best_extras,
    best_orders,
    best_quotes,
    book_text,
    jump_risk,
)
from fxmm_core.training.spot.mistakes import Mistake

MOMENT_SECONDS = 10


@dataclass(frozen=True)
class Decision:
    """One ticket, or the mistakes of one kind in one pair during a moment."""

    mistakes: list[Mistake]

    @property
    def cost(self) -> float:
        return sum(mistake.cost for mistake in self.mistakes)


def dearest_decisions(mistakes: list[Mistake], most: int) -> list[Decision]:
    """Return the dearest separate decisions among one kind's mistakes, given in time order."""
    by_hand = any(each.answered and each.answered.by_hand for each in mistakes)
    ticks_long = 1 if by_hand else MOMENT_SECONDS * TICKS_PER_SECOND
    pairs = sorted({each.pair for each in mistakes})
    runs = [[each for each in mistakes if each.pair == pair] for pair in pairs]
    found: list[Decision] = []
    while runs and len(found) < most:
        spans = [_dearest_span(run, ticks_long) for run in runs]
        options = [Decision(run[span]) for run, span in zip(runs, spans, strict=True)]
        chosen = int(np.argmax([each.cost for each in options]))
        found.append(options[chosen])
        run, span = runs.pop(chosen), spans[chosen]
        runs += [part for part in (run[: span.start], run[span.stop :]) if part]
    return found


def _dearest_span(run: list[Mistake], ticks_long: int) -> slice:
    ticks, so_far = np.array([s.tick for s in run]), np.cumsum([0, *(s.cost for s in run)])
    ends = ticks.searchsorted(ticks + ticks_long)
    start = int((so_far[ends] - so_far[:-1]).argmax())
    return slice(start, int(ends[start]))


def first_tick(book: SpotBook, decision: Decision) -> int:
    mistake = decision.mistakes[0]
    return int(book.round.tick[mistake.answered.request]) if mistake.answered else mistake.tick


def replay_tick(book: SpotBook, decision: Decision) -> int:
    """Return the tick from which to try a decision again. Getting flat for an event takes time."""
    mistake = decision.mistakes[0]
    if mistake.kind == "into_event" and (jump := book.setup.jump_ending(mistake.tick)):
        return book.setup.run_up(jump)
    return first_tick(book, decision)


def sentence(book: SpotBook, decision: Decision) -> str:
    """Say what the trainee did as a decision began, and what the model would have done."""
    mistake = decision.mistakes[0]
    policy, answered = book.setup.phase_at(mistake.tick).policy, mistake.answered
    y = answered.inventory if answered else book.history.before_hedging[mistake.tick]
    held = book_text(policy.market, y)
    if mistake.kind == "into_event" and (jump := book.setup.jump_ending(mistake.tick)):
        y = book.history.after_hedging[mistake.tick]
        held, risk = (
            book_text(policy.market, y),
            f"{fixed(jump_risk(jump, y), 0)} {policy.market.reference}",
        )
        done = f"met {jump.name}, whose jump typically makes or loses {risk} on that"
        model = "hedged and skewed the position away first"
    elif answered and mistake.kind.endswith("extra"):
        return _client_sentence(book, policy, answered)
    elif not answered:
        wanted = best_orders(book.setup, policy, y, mistake.tick)[mistake.pair]
        done, model = _hedging_words(book, decision, wanted)
    elif answered.by_hand:
        done, model = _ticket_words(book, mistake, answered)
    else:
        done, model = _quoting_words(book, policy, mistake.pair, answered)
    return f"{held[0].upper()}{held[1:]}, you {done}; the model would have {model}."


def _client_sentence(book: SpotBook, policy: Policy, answered: AnsweredRequest) -> str:
    stream, _, rung = book.round.channel_of(answered.request)
    market, name = policy.market, book.round.tier_name(stream)
    pair = market.stream_pair[stream]
    added = f"{_pips(answered.extra)} pips" if answered.extra else "nothing"
    done = f"You added {added} to {name}'s markup in {market.pairs[pair]}"
    if not (markout := market.markout[stream, rung] * book.setup.pips_per_bps[pair]):
        return f"{done}, though the mid does not follow its requests. That only lost you trades."
    wanted = best_extras(book.round, policy, answered.tick)[stream]
    return (
        f"{done}, and the mid follows its requests by {_pips(markout)} pips; the model would have "
        f"added {_pips(wanted)}."
    )


def _hedging_words(book: SpotBook, decision: Decision, wanted: float) -> tuple[str, str]:
    pair = decision.mistakes[0].pair
    amount = round(sum(book.history.hedged[mistake.tick, pair] for mistake in decision.mistakes), 1)
    done = f"hedged {short(amount)} M in" if amount else "did not hedge"
    model = "left it to clients"
    if order := round(abs(wanted), 1):
        model = f"been working an order to {'buy' if wanted > 0 else 'sell'} {short(order)} M"
    return f"{done} {book.setup.market.pairs[pair]}", model


def _ticket_words(book: SpotBook, mistake: Mistake, answered: AnsweredRequest) -> tuple[str, str]:
    market, per_bps = book.setup.market, book.setup.pips_per_bps[mistake.pair]
    _, side, rung = book.round.channel_of(answered.request)
    wish = "sell" if side == BID else "buy"
    shown = "no price"
    if not np.isnan(answered.markup):
        shown = f"a markup of {_pips(answered.markup * per_bps)} pips"
    return (
        f"showed {shown} to a client who wanted to {wish} {market.pairs[mistake.pair]} in "
        f"{plain(market.sizes[rung])} M",
        f"shown {_pips(mistake.best * per_bps)} pips",
    )


def _quoting_words(
    book: SpotBook, policy: Policy, pair: int, answered: AnsweredRequest
) -> tuple[str, str]:
    def quote(spread: float, skew: float) -> str:
        return f"{_pips(spread)} pips wide with a skew of {_pips(skew, signed=True)}"

    spreads, skews = best_quotes(book.setup, policy, answered.inventory)
    return (
        f"quoted {policy.market.pairs[pair]} {quote(answered.spread, answered.skew)}",
        f"been {quote(spreads[pair], skews[pair])}",
    )


def _pips(value: float, *, signed: bool = False) -> str:
    return fixed(value, 2, signed=signed and abs(value) >= 0.005)
