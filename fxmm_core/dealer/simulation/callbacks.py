"""Puts the engine's questions to a strategy, and checks its answers.

The strategy is given only the time, a copy of the positions and the request of the moment.
"""

import ctypes
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any, NoReturn

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.strategy import HEDGE_SECONDS, Request, requests_by_channel
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.strategies import StrategyPolicy, described
from fxmm_core.support.errors import InputError, listed, shown, suggestion

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)
_MOST_MARKUP, _MOST_AMOUNT = limits.DESK_MARKUP.high, limits.INVENTORY.high
_PLAIN_NUMBERS = (float, int)  # which need no slower check
_STEPS_PER_HEDGE = 5  # so that the risk of a position that is being worked off is measured well

# It is sent the engine's time, and yields a number. A function would not do: Ctrl+C can strike as
# one starts, outside any `try`, and ctypes would then drop the interrupt and answer with garbage.
Replies = Generator[float, float, None]


class _BadAnswer(Exception):
    """A strategy returned something that cannot be used."""


def paced_for_strategy(dealer: Dealer) -> Dealer:
    step = HEDGE_SECONDS / _STEPS_PER_HEDGE
    return dealer._replace(adaptive_steps=False, step_seconds=step, answer_seconds=HEDGE_SECONDS)


class Callbacks:
    """One run's own copy of a strategy, which the engine calls as it trades."""

    def __init__(self, policy: StrategyPolicy, market: Market) -> None:
        self._strategy, self._name, self._market = policy.fresh(), policy.name, market
        self._codes = (*market.currencies, market.reference)
        self._names = {*self._codes, *market.pairs}
        self._requests, self._venues = requests_by_channel(market), _venues_by_name(market)
        self._failure: BaseException | None = None

    @contextmanager
    def attached(
        self, dealer: Dealer, inventory: Floats, channels: list[int], rates: Floats, clock: float
    ) -> Iterator[Dealer]:
        """Yield a dealer for one call of the engine, after which any failure is raised.

        The engine keeps `inventory` and reads `rates`. `clock` turns its time into the strategy's.
        """
        replies = self._markups(inventory, channels, clock), self._hedges(inventory, rates, clock)
        callbacks = [_CALLBACK(_started(self._guarded(each))) for each in replies]
        markup, hedges = (ctypes.cast(each, ctypes.c_void_p).value or 0 for each in callbacks)
        yield dealer._replace(markup_callback=markup, hedges_callback=hedges)
        if self._failure:
            raise self._failure

    def _guarded(self, replies: Replies) -> Replies:
        """Hold a failure, which cannot pass through the engine, and do nothing more after it."""
        try:
            yield from replies
        except GeneratorExit:
            return
        except BaseException as failure:
            self._failure = failure
        while True:
            yield math.nan

    def _markups(self, inventory: Floats, channels: list[int], clock: float) -> Replies:
        markup, codes = self._strategy.markup, self._codes
        answer: Any = math.nan
        for request in map(self._requests.__getitem__, channels):
            time = clock + (yield answer)
            if self._failure:
                return
            held = inventory.tolist()
            held[-1] = 0.0
            try:
                answer = markup(time, dict(zip(codes, held)), request)  # noqa: B905 (it is slower)
                if answer is None:
                    answer = math.nan
                elif type(answer) not in _PLAIN_NUMBERS or not abs(answer) <= _MOST_MARKUP:
                    answer = _number(answer, _MOST_MARKUP, "None to decline, or a markup in bps")
            except (Exception, SystemExit) as error:
                self._fail(error, time, held, request)
        yield answer

    def _hedges(self, inventory: Floats, rates: Floats, clock: float) -> Replies:
        hedges, codes, trades = self._strategy.hedges, self._codes, False
        while True:
            time = clock + (yield trades)
            if self._failure:
                return
            held = inventory.tolist()
            held[-1] = 0.0
            try:
                answer = hedges(time, dict(zip(codes, held)))  # noqa: B905
                trades = answer is not None and self._set_rates(answer, rates)
            except (Exception, SystemExit) as error:
                self._fail(error, time, held)

    def _set_rates(self, answer: Any, rates: Floats) -> bool:
        if not hasattr(answer, "items"):
            example = {next(iter(self._venues), self._market.pairs[0]): -5}
            raise _BadAnswer(f"{shown(answer)}. Return M by pair, such as {example}, or None")
        trades = False
        for name, amount in answer.items():
            if type(amount) not in _PLAIN_NUMBERS or not abs(amount) <= _MOST_AMOUNT:
                amount = _number(amount, _MOST_AMOUNT, "an amount in M", f" for {shown(name)}")
            if amount and name in self._venues:
                venue, rate_per_m = self._venues[name]
                rates[venue] += amount * rate_per_m
                trades = True
            elif amount or name not in self._names:
                raise _BadAnswer(f"a hedge in {shown(name)}, {self._why_no_venue(name)}")
        return trades

    def _why_no_venue(self, name: object) -> str:
        market = self._market
        if name == market.reference:
            return "which is the reference currency. Name the other side of the trade"
        if name in market.pairs or name in market.currencies:
            others = listed(each for each in market.pairs if each in self._venues)
            return f"which has no hedge venue. The market has {others or 'none'}"
        if isinstance(name, str) and (inverse := name[3:] + name[:3]) in market.pairs:
            return f"which this market quotes as {inverse}. Name it so, and reverse the sign"
        remedy = suggestion(str(name), self._venues or market.pairs)
        return f"which is no pair or currency of this market. {remedy.rstrip('.')}"

    def _fail(
        self, error: BaseException, time: float, held: list[float], request: Request | None = None
    ) -> NoReturn:
        positions = ", ".join(
            f"{code!r}: {amount:.6g}" for code, amount in zip(self._codes, held, strict=True)
        )
        call = f"markup({time:.3f}, {{{positions}}}, {request})"
        call = call if request else f"hedges({time:.3f}, {{{positions}}})"
        day, seconds = divmod(int(time), int(SECONDS_PER_DAY))
        when = f"On day {day + 1} at {clock_text(seconds)}, {self._name}.{call}"
        if isinstance(error, _BadAnswer):
            raise InputError(f"{when} returned {error}{'.' * (str(error)[-1] != '?')}") from None
        raise InputError(f"{when} raised {described(error)}") from error


def _started(replies: Replies) -> Callable[[float], float]:
    next(replies)
    return replies.send


def _number(value: Any, most: float, expected: str, place: str = "") -> float:
    is_number = isinstance(value, float) or (
        not isinstance(value, bool) and isinstance(value, Real)
    )
    if is_number and abs(value) <= most:
        return float(value)
    raise _BadAnswer(f"{shown(value)}{place}. Return {expected} within ±{most:,.0f}")


def _venues_by_name(market: Market) -> dict[str, tuple[int, float]]:
    """Map each pair or currency that can be hedged to its venue, and the M a day that buy 1 M."""
    venues, rate = {}, SECONDS_PER_DAY / HEDGE_SECONDS
    pairs = (pair for pair, has in zip(market.pairs, market.has_venue, strict=True) if has)
    for venue, pair in enumerate(pairs):
        venues[pair] = venue, rate
        if pair[3:] == market.reference:
            venues[pair[:3]] = venue, rate
        elif pair[:3] == market.reference:
            venues[pair[3:]] = venue, -rate
    return venues
