"""A lesson with its policies solved, as text that a game stores.

A game is always played from that text, so a later solver or an edited lesson cannot change it.
"""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import BPS, SECONDS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.market.spots import complete_spots
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.policy.basis_terms import BasisTerms
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, QuadraticValue, Value, curvature_along
from fxmm_core.dealer.simulation.work import work_per_second
from fxmm_core.dealer.solvers import solve
from fxmm_core.support.errors import InputError
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.lesson import SpotLesson

_REQUESTS_PER_TICK = 0.6  # with one pair. It grows with the root of their number
_LONGEST_TICK = 3600  # seconds of market time
_MOST_REFINED = 4  # currencies at risk; more would keep the trainee waiting
_MOST_WORK = 5e9
_QUICKEST_HEDGE, _SLOWEST_HEDGE = 2, 24  # ticks


@dataclass(frozen=True, eq=False)
class Phase:
    """The part of a round from one piece of news to the next."""

    start: int  # a tick
    headline: str
    policy: Policy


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

    @property
    def market(self) -> Market:
        """The market at the open. Later phases have the same pairs, tiers and sizes."""
        return self.phases[0].policy.market

    @property
    def tick_days(self) -> float:
        return self.tick_seconds / SECONDS_PER_DAY

    def phase_at(self, tick: int) -> Phase:
        return next(phase for phase in reversed(self.phases) if phase.start <= tick)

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
    def top_streams(self) -> Ints:
        """Each pair's stream with the tightest quote, or −1 for a pair with no clients."""
        market, top = self.market, np.full(len(self.market.pairs), -1)
        for stream in np.argsort(-self.phases[0].policy.unskewed_markups[:, self.rung]):
            top[market.stream_pair[stream]] = stream
        return top

    def is_quoted(self, pair: int) -> bool:
        return bool(self.top_streams[pair] >= 0)

    @cached_property
    def model_spreads(self) -> Floats:
        """The model's unskewed spread of each pair at the open, in pips."""
        markups = self.phases[0].policy.unskewed_markups[self.top_streams, self.rung]
        return 2 * markups * self.pips_per_bps

    @cached_property
    def steps(self) -> Floats:
        """The pips that one key press adds to each pair's spread or skew."""
        return np.array([round_up(each / 10, (1, 2, 5, 10)) for each in self.model_spreads])

    @cached_property
    def clips(self) -> list[float]:
        """The amounts that one click can hedge. The second is the usual one."""
        market = self.market
        typical = np.average(market.sizes, weights=market.intensity.sum(axis=(0, 1)) * market.sizes)
        clips = [round_up(typical / 15, (1, 2, 5, 10))]
        for _ in range(3):
            clips.append(round_up(1.5 * clips[-1], (1, 2, 5, 10)))
        return clips

    @cached_property
    def hedge_days(self) -> Floats:
        """The time over which each pair works an order, about as long as the model would take."""
        policy = self.phases[0].policy
        market, slope = policy.market, 2 * policy.value.A - np.diag(policy.hedging_impact)
        phi, psi = market.phi, np.where(market.has_venue, np.maximum(market.psi, 0.1), 1)
        speed = (psi / ((1 + phi) * market.eta)) ** np.minimum(1 / phi, 10)  # at twice ψ
        days = psi / np.maximum(curvature_along(market.legs, slope) * speed, 1e-30)
        return days.clip(self.tick_days * _QUICKEST_HEDGE, self.tick_days * _SLOWEST_HEDGE)


def prepare(lesson: SpotLesson) -> str:
    """Solve a lesson's markets, and return the JSON that `read_setup` reads."""
    markets = [lesson.market, *(event.market for event in lesson.events)]
    ticks = round(lesson.minutes * 60 * TICKS_PER_SECOND)
    method = "refined" if len(lesson.market.currencies) <= _MOST_REFINED else "riccati"
    policies = [solve(market, method=method) for market in markets]
    wanted = _REQUESTS_PER_TICK * len(set(lesson.market.stream_pair.tolist())) ** 0.5
    busiest = max(market.intensity.sum() for market in markets)
    seconds = float(f"{min(wanted * SECONDS_PER_DAY / busiest, _LONGEST_TICK):.2g}")
    if max(work_per_second(each, each.market) for each in policies) * seconds * ticks > _MOST_WORK:
        raise InputError("Hedging in this market is too fast to play. Raise the smallest eta.")
    news = [(0.0, ""), *((event.minute, event.headline) for event in lesson.events)]
    phases = [
        {
            "start": round(minute * 60 * TICKS_PER_SECOND),
            "headline": headline,
            "market": market_to_toml(policy.market),
            "value": _stored_value(policy.value),
            "hedging_impact": policy.hedging_impact,
        }
        for (minute, headline), policy in zip(news, policies, strict=True)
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
    return json.dumps(stored, default=np.ndarray.tolist)


def read_setup(text: str) -> Setup:
    if "desk" in (stored := json.loads(text)):
        raise InputError("This game belongs to the derivatives desk. Resume it from Lessons.")
    phases = tuple(
        Phase(
            each["start"],
            each["headline"],
            Policy(
                parse_market(each["market"].encode(), "The game's market"),
                _value(each["value"]),
                np.array(each["hedging_impact"]),
            ),
        )
        for each in stored["phases"]
    )
    pips = stored.get("pips") or [_first_pip(pair) for pair in phases[0].policy.market.pairs]
    arrays = {"mids": np.array(stored["mids"]), "pips": np.array(pips)}
    return Setup(**stored | arrays | {"phases": phases})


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
