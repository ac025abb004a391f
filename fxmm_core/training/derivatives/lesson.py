"""A lesson of the derivatives desk, and the text in which a game stores it."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fxmm_core.calibration.rates.history import RateHistory
from fxmm_core.conventions.calendars import CURRENCIES, known_pair
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.books.valuation import DAYS_IN_YEAR
from fxmm_core.options.smile import example
from fxmm_core.support.errors import InputError, listed
from fxmm_core.support.ranges import Range

DESK = "derivatives"
VERSION = 2
TENORS = {"1W": 7, "2W": 14, "1M": 30, "3M": 91, "6M": 182, "1Y": 365, "2Y": 730, "3Y": 1095}
TENORS |= {"5Y": 5 * DAYS_IN_YEAR}
PRODUCTS = ("forward", "call", "put")
PADS = ("filled", "partial", "empty")
HEDGING = ("automatic", "spot", "all")
SKILLS = ("funding", "rehedging", "gamma", "smile")
VOL = Range(3, 40, "%")
PATIENCE = Range(10, 120, "seconds")
STEP_TICKS = 250  # a step's share of a game's clock: more than any client waits
_MOST_HISTORY = 1000  # days
_LONGEST_GAP = 7  # days

OpeningTrade = tuple[
    str, str, float, float
]  # product, tenor, M bought, and strike over the forward


@dataclass(frozen=True)
class DerivativesLesson:
    """A lesson's terms, with rates and vols as decimals. Field names are stored with each game."""

    title: str
    brief: str
    goal: str
    pair_name: str
    spot: float
    domestic_rate: float
    foreign_rate: float
    vol: float  # ATM, for a year
    pass_mark: float | None = None
    days: int = 10
    clients_a_day: int = 2
    products: tuple[str, ...] = PRODUCTS
    tenors: tuple[str, ...] = tuple(TENORS)
    patience: float = 60
    pad: str = "filled"
    hedging: str = "all"
    smile: bool = False
    teaches: tuple[str, ...] = ()  # skills that are marked, beside widening and hedging delta
    realised_vol: float | None = None  # or else each day's 1-year vol
    trades: tuple[OpeningTrade, ...] = ()
    history: tuple[tuple[int, float], ...] = ()  # day and spot

    @classmethod
    def for_pair(cls, pair: str, **terms: Any) -> "DerivativesLesson":
        """Build a lesson on the pair's illustrative spot, rates and vol, or those in `terms`."""
        known = known_pair(pair)
        if lacking := [code for code in (known.base, known.quote) if code not in CURRENCIES]:
            raise InputError(
                f"{lacking[0]!r} has no calendar. Choose from: {', '.join(CURRENCIES)}."
            )
        vol = 0.13 if {"MXN", "ZAR"} & {known.base, known.quote} else 0.09
        opening: dict[str, Any] = {"pair_name": known.name, "vol": vol}
        opening |= example.market(known)
        return cls(**opening | terms)

    @cached_property
    def pair(self) -> CurrencyPair:
        return CurrencyPair.parse(self.pair_name)

    @property
    def steps_a_day(self) -> int:
        """One step for the opening, and one for each client."""
        return 1 + self.clients_a_day

    @property
    def steps(self) -> int:
        """The steps of a game. The last is a morning with no clients, to show the final P&L."""
        return self.days * self.steps_a_day + 1

    @property
    def ticks(self) -> int:
        return self.steps * STEP_TICKS

    def with_history(self, history: RateHistory) -> "DerivativesLesson":
        """Return the lesson on the longest unbroken run of a history's weekday spots.

        The history's reference must be the quote currency. Implied vol opens at the realised vol.
        """
        base = self.pair.base
        if base not in history.paths:
            raise InputError(
                f"The rate history has {listed(history.paths)} and {history.reference}, but no "
                f"{base}. Choose another pair, or add a file that has it."
            )
        prices = history.prices[base].dropna()
        daily = prices.groupby(prices.index.to_numpy().astype("M8[D]")).last()
        dates = daily.index.to_numpy().astype("M8[D]")
        weekdays = np.is_busday(dates)
        days, spots = dates[weekdays].astype(int), daily.to_numpy()[weekdays]
        runs = np.split(np.arange(len(days)), np.flatnonzero(np.diff(days) > _LONGEST_GAP) + 1)
        run = max(reversed(runs), key=len)[-_MOST_HISTORY:]
        if len(run) <= self.days:
            raise InputError(
                f"This game needs {self.days + 1} daily rates of {self.pair_name} in a row, and "
                f"the history has {len(run)}. Give a longer daily history."
            )
        days, spots = days[run], spots[run]
        variance = (np.diff(np.log(spots)) ** 2).sum() * DAYS_IN_YEAR / (days[-1] - days[0])
        vol = float(np.clip(np.sqrt(variance), VOL.low / 100, VOL.high / 100))
        path = tuple(zip(days.tolist(), spots.tolist(), strict=True))
        return replace(self, vol=vol, history=path)


def free_play(pair: str, level: str) -> DerivativesLesson:
    levels: dict[str, dict[str, Any]] = {
        "easy": {"pad": "filled"},
        "medium": {"pad": "partial", "patience": 90},
        "hard": {"pad": "empty", "patience": 90, "smile": True},
    }
    if level not in levels:
        raise InputError(f"There is no such level. Choose from: {listed(levels)}.")
    return DerivativesLesson.for_pair(
        pair,
        title=f"Free play: {known_pair(pair).name} derivatives, {level}",
        brief="Quote and hedge as you see fit. The debrief sets you beside the reference dealer.",
        goal="Earn as much edge as the reference dealer, with as little risk.",
        **levels[level],
    )


def prepare(lesson: DerivativesLesson) -> str:
    """Return the lesson as the JSON that is stored with a game, which `read_setup` reads."""
    return json.dumps({"desk": DESK, "version": VERSION, "ticks": lesson.ticks} | asdict(lesson))


def read_setup(text: str) -> DerivativesLesson:
    stored = json.loads(text)
    if stored.pop("desk", None) != DESK:
        raise InputError("This game belongs to the spot desk. Resume it from Lessons.")
    if stored.pop("version") > VERSION:
        raise InputError("A later release of fxmm started this game. Upgrade, to play it.")
    del stored["ticks"]
    return DerivativesLesson(**{key: _frozen(value) for key, value in stored.items()})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
