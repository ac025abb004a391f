"""A validated market: frozen, labelled, and comparable by value."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fxmm_core.conventions.pairs import CurrencyPair, parse_currency
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.errors import InputError, listed, shown, suggestion
from fxmm_core.market import limits

BID, ASK = 0, 1
SIDE_SIGN = np.array([1.0, -1.0])  # of the dealer's trade in the base currency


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
    spots: Floats  # NaN where not given
    # By stream.
    stream_pair: Ints
    stream_tier: Ints
    alpha: Floats  # (streams, sizes)
    beta: Floats  # (streams, sizes)
    intensity: Floats  # (streams, sides, sizes)

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @cached_property
    def covariance(self) -> Floats:
        """Σ, in bps² a day."""
        return self.correlation * np.outer(self.volatility, self.volatility)

    @cached_property
    def legs(self) -> Floats:
        """Row p is `e`, the change in inventory from buying 1 M of pair p's base currency."""
        unit = np.eye(len(self.currencies) + 1)[:, :-1]
        return unit[self.base] - unit[self.quote]

    @property
    def has_venue(self) -> np.ndarray:
        return np.isfinite(self.psi)

    @property
    def is_cross(self) -> np.ndarray:
        return np.maximum(self.base, self.quote) < len(self.currencies)

    def currency_index(self, name: str) -> int:
        code = parse_currency(name)
        if code == self.reference:
            raise InputError(
                f"{code} is the reference currency, in which the others are valued. "
                f"Choose from: {listed(self.currencies)}."
            )
        return _index(self.currencies, code, "currency")

    def pair_index(self, name: str) -> int:
        pair = CurrencyPair.parse(name)
        if pair.name not in self.pairs and pair.inverse.name in self.pairs:
            raise InputError(f"This market quotes {pair.inverse.name}. Name it that way round.")
        return _index(self.pairs, pair.name, "pair")

    def tier_index(self, name: str) -> int:
        return _index(self.tiers, name, "tier")

    def inventory_vector(self, inventory: Mapping[str, float] | None) -> Floats:
        """Positions by name, as `y`. The reference currency carries no risk and drops out."""
        if inventory is not None and not hasattr(inventory, "items"):
            raise InputError(f"{shown(inventory)} is not an inventory. Write it as {{'EUR': -10}}.")
        y = np.zeros(len(self.currencies))
        for name, amount in {} if inventory is None else inventory.items():
            checked = limits.INVENTORY.check(amount, f"Inventory of {name}")
            if (code := parse_currency(str(name))) != self.reference:
                y[self.currency_index(code)] += checked
        return y

    def cut_off_currencies(self, usable_pairs: np.ndarray) -> list[str]:
        """The currencies that no chain of the usable pairs links to the reference currency."""
        nodes = len(self.currencies) + 1
        links = (self.base[usable_pairs], self.quote[usable_pairs])
        graph = coo_array((np.ones(len(links[0])), links), shape=(nodes, nodes))
        _, group = connected_components(graph, directed=False)
        return [code for i, code in enumerate(self.currencies) if group[i] != group[-1]]

    @cached_property
    def fingerprint(self) -> bytes:
        digest = hashlib.sha256()
        for field in fields(self):
            value = getattr(self, field.name)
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


def _index(names: tuple[str, ...], name: str, kind: str) -> int:
    if name not in names:
        raise InputError(f"This market has no {kind} {shown(name)}. {suggestion(name, names)}")
    return names.index(name)
