"""A lesson with its policies solved, as text that a game stores.

A game is always played from that text, so a later solver or an edited lesson cannot change it.
"""

import json
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import BPS, SECONDS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.market.spots import complete_spots
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.policy.basis_terms import BasisTerms
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, QuadraticValue, Value, curvature_along
from fxmm_core.dealer.simulation.work import work_per_second
from fxmm_core.dealer.solvers import solve
from fxmm_core.support.errors import InputError
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.lesson import SpotLesson
from fxmm_core.training.spot.trading_hours import Jump, TradingHours, flow_by_slot

_REQUESTS_PER_TICK = 0.6  # with one pair. It grows with the root of their number
_LONGEST_TICK = 3600  # seconds of market time
_MOST_REFINED = 4  # currencies at risk; more would keep the trainee waiting
_MOST_WORK = 5e9
_QUICKEST_HEDGE, _SLOWEST_HEDGE = 2, 24  # ticks
_GETTING_READY = 1.25  # a multiple of the usual cost of a position


@dataclass(frozen=True, eq=False)
class Phase:
    """A part of a round in which the market and the model's policy stay the same."""

    start: int  # a tick
    headline: str
    policy: Policy
    foreseen: bool = False  # it comes by the market's clock, and not with a piece of news

    @cached_property
    def hedge_days(self) -> Floats:
        """About how long the model would take over a hedge, by pair."""
        market = self.policy.market
        slope = 2 * self.policy.value.A - np.diag(self.policy.hedging_impact)
        phi, psi = market.phi, np.where(market.has_venue, np.maximum(market.psi, 0.1), 1)
        speed = (psi / ((1 + phi) * market.eta)) ** np.minimum(1 / phi, 10)  # at twice ψ
        return np.asarray(psi / np.maximum(curvature_along(market.legs, slope) * speed, 1e-30))


@dataclass(frozen=True, eq=False)
class Setup:
    title: str
    brief: str
    goal: str
    pass_mark: float | None
    ticks: int
    tick_seconds: float  # of market time
    opening_spread: float
    tickets: bool
    positions: list[float]
    mids: Floats  # by pair, at the open
    pips: Floats  # by pair. They are stored, since the actions are in pips
    phases: tuple[Phase, ...]
    shuffle_tiers: bool = False
    hours: TradingHours | None = None  # only in a market with a day or events
    jumps: tuple[Jump, ...] = ()

    @property
    def market(self) -> Market:
        """The market at the open. Later phases have the same pairs, tiers and sizes."""
        return self.phases[0].policy.market

    @property
    def tick_days(self) -> float:
        return self.tick_seconds / SECONDS_PER_DAY

    def phase_at(self, tick: int) -> Phase:
        return self.phases[bisect_right(self.phases, tick, key=lambda each: each.start) - 1]

    def jump_ending(self, tick: int) -> Jump | None:
        return next((jump for jump in self.jumps if jump.tick == tick + 1), None)

    def run_up(self, jump: Jump) -> int:
        """Return the tick from which the model is clearly getting ready for an event."""
        since = max((each.tick for each in self.jumps if each.tick < jump.tick), default=0)
        phases = [phase for phase in self.phases if since <= phase.start < jump.tick]
        caution = np.array([(phase.policy.value.A * jump.covariance).sum() for phase in phases])
        calm = np.flatnonzero(caution[:-1] <= _GETTING_READY * caution.min())
        return phases[calm[-1] + 1 if len(calm) else 0].start

    @cached_property
    def informed(self) -> np.ndarray:
        """Whether each stream has a markout at any time in the round."""
        return np.asarray(np.any([each.policy.market.markout for each in self.phases], axis=(0, 2)))

    def spans(self) -> list[tuple[Phase, slice]]:
        ends = [*(phase.start for phase in self.phases[1:]), self.ticks]
        return [(each, slice(each.start, end)) for each, end in zip(self.phases, ends, strict=True)]

    @cached_property
    def pips_per_bps(self) -> Floats:
        """The pips in a basis point of each pair's opening mid."""
        return BPS * self.mids / self.pips

    @cached_property
    def rung(self) -> int:
        """The index of the smallest size, whose quote the desk shows."""
        return int(self.market.sizes.argmin())

    @cached_property
    def _opening_markups(self) -> Floats:
        """Each stream's markup for the smallest size, before any skew or markout."""
        return self.phases[0].policy.uninformed().unskewed_markups[:, self.rung]

    @cached_property
    def top_streams(self) -> Ints:
        """Each pair's stream with the tightest quote, or −1 for a pair with no clients."""
        market, top = self.market, np.full(len(self.market.pairs), -1)
        for stream in np.argsort(-self._opening_markups):
            top[market.stream_pair[stream]] = stream
        return top

    def is_quoted(self, pair: int) -> bool:
        return bool(self.top_streams[pair] >= 0)

    @cached_property
    def model_spreads(self) -> Floats:
        """The model's unskewed spread of each pair at the open, in pips."""
        return 2 * self._opening_markups[self.top_streams] * self.pips_per_bps

    @cached_property
    def steps(self) -> Floats:
        """The pips that one key press adds to each pair's spread or skew."""
        return np.array([round_up(each / 10, (1, 2, 5, 10)) for each in self.model_spreads])

    @cached_property
    def clips(self) -> list[float]:
        """The amounts that one click can hedge. The second is the usual one."""
        market = self.market
        typical = np.average(market.sizes, weights=market.intensity.sum(axis=(0, 1)) * market.sizes)
        # Ahead of an event, a few clicks must clear a whole book.
        least = market.position_limits[:-1].min() / 100 if self.jumps else 0
        clips = [round_up(max(typical / 15, least), (1, 2, 5, 10))]
        for _ in range(3):
            clips.append(round_up(1.5 * clips[-1], (1, 2, 5, 10)))
        return clips

    def hedge_days_at(self, tick: int) -> Floats:
        """Return the time over which each pair works an order.

        Only a market's clock changes it. An order is always done by the next event.
        """
        ticks_left = min(
            (jump.tick - tick for jump in self.jumps if jump.tick > tick), default=np.inf
        )
        days = self.phase_at(tick if self.hours else 0).hedge_days
        return days.clip(
            *self.tick_days * np.minimum([_QUICKEST_HEDGE, _SLOWEST_HEDGE], ticks_left)
        )


def prepare(lesson: SpotLesson) -> str:
    """Solve a lesson's markets, and return the JSON that `read_setup` reads."""
    markets = [lesson.market, *(event.market for event in lesson.events)]
    ticks = round(lesson.minutes * 60 * TICKS_PER_SECOND)
    method = "refined" if len(lesson.market.currencies) <= _MOST_REFINED else "riccati"
    policies = [solve(market, method=method) for market in markets]
    wanted = _REQUESTS_PER_TICK * len(set(lesson.market.stream_pair.tolist())) ** 0.5
    busiest = max(flow_by_slot(market).max() for market in markets)
    seconds = float(f"{min(wanted * SECONDS_PER_DAY / busiest, _LONGEST_TICK):.2g}")
    if max(work_per_second(each, each.market) for each in policies) * seconds * ticks > _MOST_WORK:
        raise InputError("Hedging in this market is too fast to play. Raise the smallest eta.")
    starts = [0, *(round(event.minute * 60 * TICKS_PER_SECOND) for event in lesson.events)]
    spans = list(map(range, starts, [*starts[1:], ticks]))
    headlines = ["", *(event.headline for event in lesson.events)]
    hours = TradingHours.of(lesson.market, ticks, seconds) if lesson.market.follows_clock else None
    phases = [
        phase
        for policy, span, headline in zip(policies, spans, headlines, strict=True)
        for phase in _stored_phases(policy, span, headline, hours)
    ]
    kept = ("title", "brief", "goal", "pass_mark", "opening_spread", "tickets")
    stored = {key: getattr(lesson, key) for key in kept} | {
        "ticks": ticks,
        "tick_seconds": seconds,
        "positions": lesson.market.inventory_vector(dict(lesson.positions)),
        "mids": np.nan_to_num(complete_spots(lesson.market).mids, nan=1.0),
        "pips": [pip_size(CurrencyPair.parse(pair)) for pair in lesson.market.pairs],
        "phases": phases,
    }
    if lesson.shuffle_tiers:
        stored["shuffle_tiers"] = True
    if hours:
        jumps = (jump for each in zip(markets, spans, strict=True) for jump in hours.jumps(*each))
        stored["hours"] = asdict(hours)
        stored["jumps"] = [asdict(jump) for jump in jumps if jump.tick < ticks]
    return json.dumps(stored, default=np.ndarray.tolist)


def _stored_phases(
    policy: Policy, span: range, headline: str, hours: TradingHours | None
) -> Iterator[dict[str, Any]]:
    """Yield the phases from one piece of news to the next. Only the first has what they share."""
    for tick, slot, now in hours.changes(policy, span) if hours else [(span.start, 0, policy)]:
        phase: dict[str, Any] = {"start": tick} | ({"slot": slot} if hours else {})
        value = _stored_value(now.value)
        if tick == span.start:
            phase |= {"headline": headline, "market": market_to_toml(policy.market)}
        else:
            value.pop("bends", None)
        yield phase | {"value": value, "hedging_impact": now.hedging_impact}


def read_setup(text: str) -> Setup:
    if "desk" in (stored := json.loads(text)):
        raise InputError("This game belongs to the derivatives desk. Resume it from Lessons.")
    phases = tuple(_read_phases(stored["phases"]))
    pips = stored.get("pips") or [_first_pip(pair) for pair in phases[0].policy.market.pairs]
    arrays = {"mids": np.array(stored["mids"]), "pips": np.array(pips)}
    if "hours" in stored:
        stored["hours"] = TradingHours(**stored["hours"])
        jumps = (each | {"covariance": np.array(each["covariance"])} for each in stored["jumps"])
        stored["jumps"] = tuple(Jump(**each) for each in jumps)
    return Setup(**stored | arrays | {"phases": phases})


def _read_phases(stored: list[dict[str, Any]]) -> Iterator[Phase]:
    @cache
    def market_of(text: str, slot: int | None) -> Market:
        if slot is None:
            return parse_market(text.encode(), "The game's market")
        return timetable(market_of(text, None)).market_in(slot)

    news = stored[0]
    for each in stored:
        news = each if "market" in each else news
        market, value = market_of(news["market"], each.get("slot")), news["value"] | each["value"]
        policy = Policy(market, _value(value), np.array(each["hedging_impact"]))
        yield Phase(each["start"], news["headline"], policy, foreseen=each is not news)


def _first_pip(pair: str) -> float:
    """Return the pip that a game was played in, if it dates from before pips were stored."""
    if pair[3:] in ("JPY", "HUF", "KRW", "INR", "CLP", "COP", "IDR"):
        return 1e-2
    return 1e-3 if pair[3:] in ("CZK", "THB", "TWD", "PHP") else 1e-4


def _stored_value(value: Value) -> dict[str, Any]:
    """Return a value function's fields. The stored format calls the basis terms `bends`."""
    return {"bends" if key == "basis_terms" else key: part for key, part in asdict(value).items()}


def _value(stored: dict[str, Any]) -> Value:
    A, B = np.array(stored["A"]), np.array(stored["B"])
    if "far" not in stored:
        return QuadraticValue(A, B)
    far = QuadraticValue(*(np.array(stored["far"][name]) for name in "AB"))
    terms = BasisTerms(**{name: np.array(part) for name, part in stored["bends"].items()})
    return CurvedValue(far, terms, np.array(stored["weights"]), A, B)
