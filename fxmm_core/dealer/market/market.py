"""A validated market: frozen, labelled, and comparable by value."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fxmm_core.conventions.pairs import CurrencyPair, parse_currency
from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import Close
from fxmm_core.dealer.market.day import TradingDay
from fxmm_core.dealer.market.desk import Desk, read_desk
from fxmm_core.dealer.market.events import MarketEvent
from fxmm_core.dealer.market.rules import Rules
from fxmm_core.support.errors import InputError, listed, shown, suggestion

BID, ASK = 0, 1
SIDE_SIGN = np.array([1.0, -1.0])  # of the dealer's trade in the base currency


class StatedFlow(NamedTuple):
    """What a dealer said of one stream, to which its clients were fitted."""

    pair: str
    tier: str
    volume: float  # M a day
    spread: float  # bps
    hit_ratio: float


@dataclass(frozen=True, eq=False, repr=False)
class Market:
    """Currencies, pairs and client flow. Get one from `load_market`.

    `currencies` leaves out the reference currency. A *stream* is the price ladder shown to one
    tier in one pair, and a *channel* is one side and size of a stream.
    """

    reference: str
    currencies: tuple[str, ...]
    pairs: tuple[str, ...]
    tiers: tuple[str, ...]
    sizes: Floats
    risk_aversion: float
    horizon: float | None
    # By currency.
    volatility: Floats
    impact: Floats
    drift: Floats
    correlation: Floats
    # By pair. The reference currency has the index len(currencies).
    base: Ints
    quote: Ints
    psi: Floats  # infinite where there is no hedge venue
    eta: Floats  # likewise
    phi: Floats  # 1 where there is no hedge venue
    spots: Floats  # NaN where not given
    # By stream.
    stream_pair: Ints
    stream_tier: Ints
    alpha: Floats  # (streams, sizes)
    beta: Floats  # (streams, sizes)
    intensity: Floats  # (streams, sides, sizes)
    markout: Floats  # (streams, sizes): ζ, the bps by which the mid follows a request
    markout_seconds: float = 60.0  # over which it does so
    rules: Rules = field(default_factory=Rules)
    desk: Desk | None = None  # the rule that the desk really follows, to set beside the model
    # What changes with the clock. `timetable` lays it out.
    close: Close | None = None
    day: TradingDay | None = None
    events: tuple[MarketEvent, ...] = ()
    assumed: tuple[str, ...] = ()  # values that no data gave, such as "EURUSD.hedge"
    method: str = "riccati"  # by which it is solved, unless another is asked for
    spots_date: date | None = None
    # For calibration: the summary behind the clients, and by currency what a rate history gave.
    summary: tuple[StatedFlow, ...] = ()
    measured: tuple[tuple[str, tuple[tuple[str, float], ...]], ...] = ()

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
        if self.follows_clock and self.horizon is not None:
            raise InputError(f"A market has either a horizon or {self.clock_in_words}. Remove one.")

    @cached_property
    def covariance(self) -> Floats:
        """Σ, in bps² a day. It includes the moves that follow informed requests, but no event."""
        return self.correlation * np.outer(self.volatility, self.volatility)

    @cached_property
    def informed_covariance(self) -> Floats:
        """The part of Σ that follows informed requests."""
        by_stream = (self.intensity.sum(axis=1) * self.markout**2).sum(axis=1)
        return np.asarray((self.informed_moves.T * by_stream) @ self.informed_moves)

    @property
    def shock_covariance(self) -> Floats:
        """The rest of Σ, which no client foresees."""
        return self.covariance - self.informed_covariance

    @cached_property
    def drift_by_tick(self) -> Floats:
        """μ, shaped (ticks from the open, currencies). With no close there is a single row."""
        return self.drift + (self.close.drift_by_tick(self.currencies) if self.close else [[0]])

    @cached_property
    def informed_moves(self) -> Floats:
        """The moves after a bid request, for each bps of markout: (streams, currencies).

        A cross's two legs share the move.
        """
        legs = self.stream_legs
        return np.asarray(-legs / np.abs(legs).sum(axis=1, keepdims=True))

    @cached_property
    def skew_shown(self) -> Floats:
        """The share of the skew that each stream is shown."""
        by_tier = dict(self.rules.skew_shown)
        return np.array([by_tier.get(tier, 1.0) for tier in self.tiers])[self.stream_tier]

    @cached_property
    def position_limits(self) -> Floats:
        """The limit in M of each currency and then the reference, infinite where there is none."""
        own, common = dict(self.rules.position_limits), self.rules.position_limit or np.inf
        return np.array([*(min(own.get(code, np.inf), common) for code in self.currencies), np.inf])

    @property
    def risk_charge(self) -> float:
        """What the objective loses for each unit of y′Σy."""
        return 0.5 * BPS * self.risk_aversion

    @property
    def is_long_run(self) -> bool:
        return self.horizon is None and not self.follows_clock

    @property
    def follows_clock(self) -> bool:
        return bool(self.close or self.day or self.events)

    @property
    def hours_differ(self) -> bool:
        """Whether clients or prices behave differently at different times of day."""
        return bool(self.day or self.events)

    @property
    def clock_in_words(self) -> str:
        """Name what follows the clock, such as "a close and events"."""
        parts = {"a close": self.close, "a trading day": self.day, "events": self.events}
        return " and ".join(words for words, part in parts.items() if part)

    @property
    def opens(self) -> int:
        """The seconds after midnight at which a simulated day starts."""
        return self.close.time if self.close else 0

    def averaged(self) -> "Market":
        """Return the market with a flat day, and with no close or events."""
        return replace(self, close=None, day=None, events=())

    def with_desk(self, table: object) -> "Market":
        """Return the market with the desk that a `[desk]` table describes."""
        tiers_of: dict[str, list[str]] = {pair: [] for pair in self.pairs}
        for pair, tier in self.stream_names:
            tiers_of[pair].append(tier)
        return replace(self, desk=read_desk(table, self.name_checks, tiers_of, len(self.sizes)))

    @property
    def has_limits(self) -> bool:
        return bool(self.rules.position_limit or self.rules.position_limits)

    @property
    def stream_names(self) -> list[tuple[str, str]]:
        """The pair and the tier of each stream."""
        indices = zip(self.stream_pair.tolist(), self.stream_tier.tolist(), strict=True)
        return [(self.pairs[pair], self.tiers[tier]) for pair, tier in indices]

    @cached_property
    def legs(self) -> Floats:
        """Row p is `e`, the change in inventory from buying 1 M of pair p's base currency."""
        unit = np.eye(len(self.currencies) + 1)[:, :-1]
        return unit[self.base] - unit[self.quote]

    @cached_property
    def stream_legs(self) -> Floats:
        return self.legs[self.stream_pair]

    @property
    def has_venue(self) -> np.ndarray:
        return np.isfinite(self.psi)

    @property
    def has_flow(self) -> np.ndarray:
        """Whether any client asks for a price, by pair."""
        return np.bincount(self.stream_pair, self.intensity.sum(axis=(1, 2)), len(self.pairs)) > 0

    @cached_property
    def has_quadratic_costs(self) -> bool:
        return bool((self.phi == 1).all())

    @property
    def hedges_everything(self) -> bool:
        """Whether the internalization region has no width: a venue has ψ = 0, and no clip."""
        return bool((self.psi == 0).any()) and not self.rules.min_clip

    @property
    def is_cross(self) -> np.ndarray:
        return np.maximum(self.base, self.quote) < len(self.currencies)

    def has_risk_of(self, other: "Market") -> bool:
        """Say whether both markets charge the same for holding any inventory."""
        is_as_averse = self.risk_aversion == other.risk_aversion
        is_as_averse &= (self.day, self.events) == (other.day, other.events)
        return is_as_averse and np.array_equal(self.covariance, other.covariance)

    def currency_index(self, name: str) -> int:
        code = parse_currency(name)
        if code == self.reference:
            raise InputError(
                f"{code} is the reference currency, in which the others are valued. "
                f"Choose from: {listed(self.currencies)}."
            )
        return _index(self.currencies, code, "currency")

    def currency_code(self, name: str) -> str:
        return self.currencies[self.currency_index(name)]

    def pair_name(self, name: str) -> str:
        return self.pairs[self.pair_index(name)]

    def pair_index(self, name: str) -> int:
        pair = CurrencyPair.parse(name)
        if pair.name not in self.pairs and pair.inverse.name in self.pairs:
            raise InputError(f"This market quotes {pair.inverse.name}. Name it that way round.")
        return _index(self.pairs, pair.name, "pair")

    def tier_index(self, name: str) -> int:
        return _index(self.tiers, name, "tier")

    def tier_name(self, name: str) -> str:
        return self.tiers[self.tier_index(name)]

    @property
    def name_checks(self) -> dict[str, Callable[[str], str]]:
        """By kind of name, a function that checks one and returns it as this market spells it."""
        return {"currency": self.currency_code, "pair": self.pair_name, "tier": self.tier_name}

    def inventory_vector(self, inventory: Mapping[str, float] | None) -> Floats:
        """Turn positions by name into `y`. The reference carries no risk, and drops out."""
        if inventory is not None and not hasattr(inventory, "items"):
            raise InputError(f"{shown(inventory)} is not an inventory. Write it as {{'EUR': -10}}.")
        y = np.zeros(len(self.currencies))
        for name, amount in {} if inventory is None else inventory.items():
            checked = limits.INVENTORY.check(amount, f"Inventory of {name}")
            if (code := parse_currency(str(name))) != self.reference:
                y[self.currency_index(code)] += checked
        return y

    def cut_off_currencies(self, usable_pairs: np.ndarray) -> list[str]:
        """List the currencies that no chain of the usable pairs links to the reference."""
        nodes = len(self.currencies) + 1
        links = (self.base[usable_pairs], self.quote[usable_pairs])
        graph = coo_array((np.ones(len(links[0])), links), shape=(nodes, nodes))
        _, group = connected_components(graph, directed=False)
        return [code for i, code in enumerate(self.currencies) if group[i] != group[-1]]

    @cached_property
    def fingerprint(self) -> bytes:
        digest = hashlib.sha256()
        for part in fields(self):
            value = getattr(self, part.name)
            digest.update(
                value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
            )
        return digest.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Market) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return (
            f"<Market in {self.reference}: {listed(self.currencies)}; pairs: {len(self.pairs)}, "
            f"tiers: {len(self.tiers)}, sizes: {len(self.sizes)}, γ = {self.risk_aversion:g}>"
        )


def require_market(market: object, caller: str) -> None:
    if not isinstance(market, Market):
        raise InputError(f"{caller} needs a Market, not {shown(market)}. Call load_market first.")


def _index(names: tuple[str, ...], name: str, kind: str) -> int:
    if name not in names:
        raise InputError(f"This market has no {kind} {shown(name)}. {suggestion(name, names)}")
    return names.index(name)
