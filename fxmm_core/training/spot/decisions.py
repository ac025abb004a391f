"""The trainee's mistakes, gathered into decisions and put into words."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import BID
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import fixed, plain, short
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.book import AnsweredRequest, SpotBook
from fxmm_core.training.spot.coach import best_orders, best_quotes, book_text
from fxmm_core.training.spot.costs import Costs

MISTAKES = {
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
_LULL = 12  # ticks without a mistake, after which the next is a new decision
_LONGEST = 40  # ticks of a run that count as its decision


@dataclass(frozen=True)
class Slip:
    """One request, or one tick of hedging."""

    kind: str
    pair: int
    tick: int
    cost: float
    asked: AnsweredRequest | None = None
    best: float = 0.0  # the model's markup for it


@dataclass(frozen=True)
class Decision:
    slips: list[Slip]

    @property
    def cost(self) -> float:
        return sum(slip.cost for slip in self.slips)


def slips_of(book: SpotBook, costs: Costs, model: Costs) -> list[Slip]:
    return [*_in_quotes(book, costs), *_in_hedges(book, costs, model)]


def decisions_of(slips: list[Slip]) -> list[Decision]:
    """The costliest first. A run of one mistake in one pair gives one: its worst stretch."""
    runs: list[list[Slip]] = []
    for (kind, _), same in groupby(sorted(slips, key=_sort_key), lambda slip: _sort_key(slip)[:2]):
        run: list[Slip] = []
        for slip in same:
            if not run or slip.tick - run[-1].tick > _LULL or kind.startswith("ticket"):
                runs.append(run := [])
            run.append(slip)
    return sorted(map(_worst_stretch, runs), key=lambda decision: -decision.cost)


def _worst_stretch(run: list[Slip]) -> Decision:
    ticks, so_far = np.array([s.tick for s in run]), np.cumsum([0, *(s.cost for s in run)])
    ends = ticks.searchsorted(ticks + _LONGEST)
    start = int((so_far[ends] - so_far[:-1]).argmax())
    return Decision(run[start : ends[start]])


def first_tick(book: SpotBook, decision: Decision) -> int:
    slip = decision.slips[0]
    return int(book.round.tick[slip.asked.request]) if slip.asked else slip.tick


def sentence(book: SpotBook, decision: Decision) -> str:
    """Of the moment at which it starts."""
    slip = decision.slips[0]
    policy = book.setup.phase_at(slip.tick).policy
    y = slip.asked.inventory if slip.asked else book.trail.held[slip.tick]
    held = book_text(policy.market, y)
    if not slip.asked:
        done, model = _of_hedging(book, decision, best_orders(book.setup, policy, y)[slip.pair])
    elif slip.asked.by_hand:
        done, model = _of_ticket(book, slip, slip.asked)
    else:
        done, model = _of_quoting(book, policy, slip.pair, slip.asked)
    seconds = round((decision.slips[-1].tick - slip.tick) / TICKS_PER_SECOND)
    lasted = f" That went on for {seconds} s." * (seconds > 1)
    return f"{held[0].upper()}{held[1:]}, you {done}; the model would have {model}.{lasted}"


def _of_hedging(book: SpotBook, decision: Decision, wanted: float) -> tuple[str, str]:
    pair = decision.slips[0].pair
    amount = round(sum(book.trail.hedged[slip.tick, pair] for slip in decision.slips), 1)
    done = f"hedged {short(amount)} M in" if amount else "did not hedge"
    model = "left it to clients"
    if order := round(abs(wanted), 1):
        model = f"been working an order to {'buy' if wanted > 0 else 'sell'} {short(order)} M"
    return f"{done} {book.setup.market.pairs[pair]}", model


def _of_ticket(book: SpotBook, slip: Slip, asked: AnsweredRequest) -> tuple[str, str]:
    market, per_bps = book.setup.market, book.setup.pips_per_bps[slip.pair]
    _, side, rung = book.round.parts(asked.request)
    wish = "sell" if side == BID else "buy"
    shown = "no price"
    if not np.isnan(asked.markup):
        shown = f"a markup of {_pips(asked.markup * per_bps)} pips"
    return (
        f"showed {shown} to a client who wanted to {wish} {market.pairs[slip.pair]} in "
        f"{plain(market.sizes[rung])} M",
        f"shown {_pips(slip.best * per_bps)} pips",
    )


def _of_quoting(
    book: SpotBook, policy: Policy, pair: int, asked: AnsweredRequest
) -> tuple[str, str]:
    def quote(spread: float, skew: float) -> str:
        return f"{_pips(spread)} pips wide with a skew of {_pips(skew, signed=True)}"

    spreads, skews = best_quotes(book.setup, policy, asked.inventory)
    return (
        f"quoted {policy.market.pairs[pair]} {quote(asked.spread, asked.skew)}",
        f"been {quote(spreads[pair], skews[pair])}",
    )


def _pips(value: float, *, signed: bool = False) -> str:
    return fixed(value, 2, signed=signed and abs(value) >= 0.005)


def _sort_key(slip: Slip) -> tuple[str, int, int]:
    return slip.kind, slip.pair, slip.tick


def _in_quotes(book: SpotBook, costs: Costs) -> Iterator[Slip]:
    setup, quoting = book.setup, costs.quoting
    ticks = np.array([each.tick for each in book.asked])
    for phase, span in setup.spans():
        among = range(*ticks.searchsorted([span.start, span.stop]))
        y = np.array([book.asked[n].inventory for n in among]).reshape(-1, len(setup.positions))
        for n, spreads, skews in zip(among, *best_quotes(setup, phase.policy, y), strict=True):
            asked, best = book.asked[n], float(quoting.best[n])
            pair = int(setup.market.stream_pair[book.round.parts(asked.request)[0]])
            kind = _kind(asked, best, spreads[pair], skews[pair])
            yield Slip(kind, pair, asked.tick, float(quoting.regret[n]), asked, best)


def _kind(asked: AnsweredRequest, best: float, spread: float, skew: float) -> str:
    if asked.by_hand:
        if np.isnan(asked.markup):
            return "ticket_passed"
        return "ticket_tight" if asked.markup < best else "ticket_wide"
    if abs(asked.spread - spread) / 2 > abs(asked.skew - skew):
        return "tight" if asked.spread < spread else "wide"
    return "much_skew" if abs(asked.skew) > abs(skew) and asked.skew * skew >= 0 else "little_skew"


def _in_hedges(book: SpotBook, costs: Costs, model: Costs) -> Iterator[Slip]:
    # Far out, the fitted value overstates both what a hedge would gain and what the book can earn.
    overstated = np.maximum(costs.hedging.carry - model.hedging.carry, 0)
    regret, too_much = costs.hedging.regret - overstated, costs.hedging.too_much
    for phase, span in book.setup.spans():
        wanted: Floats = np.abs(phase.policy.hedge_rates_at(book.trail.held[span]))
        for tick in span.start + np.flatnonzero(regret[span] > 1e-9):
            by_pair = book.trail.hedged[tick] if too_much[tick] else wanted[tick - span.start]
            kind = "over_hedged" if too_much[tick] else "under_hedged"
            yield Slip(kind, int(by_pair.argmax()), int(tick), float(regret[tick]))
