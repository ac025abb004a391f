"""The trainee's mistakes, gathered into decisions and put into words."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import BID
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import fixed, plain, short
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.book import AnsweredRequest, SpotBook
from fxmm_core.training.spot.coach import best_orders, best_quotes, book_text
from fxmm_core.training.spot.costs import Costs

MISTAKE_LABELS = {
    "tight": "Spread too tight",
    "wide": "Spread too wide",
    "little_skew": "Too little skew, or the wrong way",
    "much_skew": "Too much skew",
    "ticket_tight": "Ticket priced too tight",
    "ticket_wide": "Ticket priced too wide",
    "ticket_passed": "Ticket not priced",
    "over_hedged": "Hedged too soon or too fast",
    "under_hedged": "Hedged too late or too slowly",
}
_LONGEST_GAP = 12  # ticks without a mistake, after which the next is a new decision
_LONGEST = 40  # the most ticks of consecutive mistakes that count as one decision


@dataclass(frozen=True)
class Mistake:
    """What one request, or one tick of hedging, cost against the model."""

    kind: str
    pair: int
    tick: int
    cost: float
    answered: AnsweredRequest | None = None  # None for hedging
    best: float = 0.0  # the model's markup for it


@dataclass(frozen=True)
class Decision:
    mistakes: list[Mistake]

    @property
    def cost(self) -> float:
        return sum(mistake.cost for mistake in self.mistakes)


def mistakes_of(book: SpotBook, costs: Costs, model: Costs) -> list[Mistake]:
    return [*_quoting_mistakes(book, costs), *_hedging_mistakes(book, costs, model)]


def decisions_of(mistakes: list[Mistake]) -> list[Decision]:
    """Reduce each run of one mistake in one pair to its worst stretch, and sort by cost."""
    runs: list[list[Mistake]] = []
    in_order = sorted(mistakes, key=attrgetter("kind", "pair", "tick"))
    for (kind, _), same in groupby(in_order, attrgetter("kind", "pair")):
        run: list[Mistake] = []
        for mistake in same:
            if not run or mistake.tick - run[-1].tick > _LONGEST_GAP or kind.startswith("ticket"):
                runs.append(run := [])
            run.append(mistake)
    return sorted(map(_worst_stretch, runs), key=lambda decision: -decision.cost)


def _worst_stretch(run: list[Mistake]) -> Decision:
    ticks, so_far = np.array([s.tick for s in run]), np.cumsum([0, *(s.cost for s in run)])
    ends = ticks.searchsorted(ticks + _LONGEST)
    start = int((so_far[ends] - so_far[:-1]).argmax())
    return Decision(run[start : ends[start]])


def first_tick(book: SpotBook, decision: Decision) -> int:
    mistake = decision.mistakes[0]
    return int(book.round.tick[mistake.answered.request]) if mistake.answered else mistake.tick


def sentence(book: SpotBook, decision: Decision) -> str:
    """Say what the trainee did as a decision began, and what the model would have done."""
    mistake = decision.mistakes[0]
    policy, answered = book.setup.phase_at(mistake.tick).policy, mistake.answered
    y = answered.inventory if answered else book.history.before_hedging[mistake.tick]
    held = book_text(policy.market, y)
    if not answered:
        wanted = best_orders(book.setup, policy, y)[mistake.pair]
        done, model = _hedging_words(book, decision, wanted)
    elif answered.by_hand:
        done, model = _ticket_words(book, mistake, answered)
    else:
        done, model = _quoting_words(book, policy, mistake.pair, answered)
    seconds = round((decision.mistakes[-1].tick - mistake.tick) / TICKS_PER_SECOND)
    lasted = f" That went on for {seconds} s." if seconds > 1 else ""
    return f"{held[0].upper()}{held[1:]}, you {done}; the model would have {model}.{lasted}"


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


def _quoting_mistakes(book: SpotBook, costs: Costs) -> Iterator[Mistake]:
    setup, quoting = book.setup, costs.quoting
    ticks = np.array([each.tick for each in book.requests])
    for phase, span in setup.spans():
        among = range(*ticks.searchsorted([span.start, span.stop]))
        y = np.array([book.requests[n].inventory for n in among]).reshape(-1, len(setup.positions))
        for n, spreads, skews in zip(among, *best_quotes(setup, phase.policy, y), strict=True):
            answered, best = book.requests[n], float(quoting.best[n])
            pair = int(setup.market.stream_pair[book.round.channel_of(answered.request)[0]])
            kind = _kind(answered, best, spreads[pair], skews[pair])
            yield Mistake(kind, pair, answered.tick, float(quoting.regret[n]), answered, best)


def _kind(answered: AnsweredRequest, best: float, spread: float, skew: float) -> str:
    if answered.by_hand:
        if np.isnan(answered.markup):
            return "ticket_passed"
        return "ticket_tight" if answered.markup < best else "ticket_wide"
    if abs(answered.spread - spread) / 2 > abs(answered.skew - skew):
        return "tight" if answered.spread < spread else "wide"
    overdone = abs(answered.skew) > abs(skew) and answered.skew * skew >= 0
    return "much_skew" if overdone else "little_skew"


def _hedging_mistakes(book: SpotBook, costs: Costs, model: Costs) -> Iterator[Mistake]:
    # At large positions the value function overstates a hedge's gain, so take that excess off.
    overstated = np.maximum(costs.hedging.carry - model.hedging.carry, 0)
    regret, too_much = costs.hedging.regret - overstated, costs.hedging.too_much
    for phase, span in book.setup.spans():
        wanted: Floats = np.abs(phase.policy.hedge_rates_at(book.history.before_hedging[span]))
        for tick in span.start + np.flatnonzero(regret[span] > 1e-9):
            by_pair = book.history.hedged[tick] if too_much[tick] else wanted[tick - span.start]
            kind = "over_hedged" if too_much[tick] else "under_hedged"
            yield Mistake(kind, int(by_pair.argmax()), int(tick), float(regret[tick]))
