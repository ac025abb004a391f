"""The mid of any pair, and the value of any currency, at any time."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmm_core.calibration.rates.clock import DAY, MINUTE, Microseconds, usual_step
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.cells import Flags

COARSEST = 15 * MINUTE  # mids that lie further apart show no spread
_SHORTEST_HOLE, _GAPS_IN_A_HOLE = 2 * MINUTE, 3


@dataclass(frozen=True, eq=False)
class MidSeries:
    """One pair's mids, at ascending times."""

    times: Microseconds
    prices: Floats
    stand_ins: Flags | None = None  # trades' prices, which value positions where no mid does

    def at(self, times: Microseconds) -> Floats:
        """Return the latest mid at or before each time. Before the first, return the first."""
        return self.prices[(self.times.searchsorted(times, "right") - 1).clip(0)]

    @cached_property
    def measured(self) -> "MidSeries":
        """The true mids alone. There may be none."""
        if self.stand_ins is None:
            return self
        return MidSeries(self.times[~self.stand_ins], self.prices[~self.stand_ins])

    @cached_property
    def step(self) -> int:
        return usual_step(self.measured.times)

    @cached_property
    def gap(self) -> int:
        """The wait for the next mid that nine in ten do not exceed. Even mids have their step."""
        times = self.measured.times
        if self.step >= DAY:
            return self.step
        rows = np.arange(1, len(times), len(times) // 5001 + 1)
        waits = times[rows] - times[rows - 1]
        return max(self.step, int(np.quantile(waits, 0.9, method="lower")))

    @property
    def longest_wait(self) -> int:
        """The age beyond which a mid is stale."""
        return max(_SHORTEST_HOLE, _GAPS_IN_A_HOLE * self.gap)

    def covers(self, times: Microseconds, oldest: float | None = None) -> Flags:
        known = self.measured.times
        if not len(known):
            return np.zeros(len(times), bool)
        latest = known.searchsorted(times, "right") - 1
        return (latest >= 0) & (times - known[latest] <= (oldest or self.longest_wait))


@dataclass(frozen=True, eq=False)
class Mids:
    """Mids by pair. A pair that has none of its own is crossed through the fewest that do."""

    reference: str
    series: Mapping[str, MidSeries]

    def at(self, pair: str, times: Microseconds) -> Floats:
        mids = np.ones(len(times))
        for name, is_forward in self.route(pair) or ():
            leg = self.series[name].at(times)
            mids = mids * leg if is_forward else mids / leg
        return mids

    def value(self, currency: str, times: Microseconds) -> Floats:
        """Return what a unit of a currency is worth in the reference currency."""
        return self.at(currency + self.reference, times)

    def legs(self, pair: str) -> list[MidSeries]:
        return [self.series[name] for name, _ in self.route(pair) or ()]

    def step(self, pair: str) -> int:
        """Return the usual microseconds between a pair's mids. A cross has its slowest leg's."""
        return max((leg.step for leg in self.legs(pair)), default=0)

    def gap(self, pair: str) -> int:
        """Return the microseconds within which a pair nearly always has another mid."""
        return max((leg.gap for leg in self.legs(pair)), default=DAY)

    def covers(self, pair: str, times: Microseconds, oldest: float | None = None) -> Flags:
        """Say which times have a true mid: not before the first, in a hole, or after the end.

        `oldest` sets the microseconds after which a mid is stale.
        """
        legs = self.legs(pair)
        covered = np.full(len(times), bool(legs))
        for leg in legs:
            covered &= leg.covers(times, oldest)
        return covered

    def route(self, pair: str) -> list[tuple[str, bool]] | None:
        """Return the series to multiply (True) or divide by for a pair, or None if none link it."""
        routes: dict[str, list[tuple[str, bool]]] = {pair[:3]: []}
        for code in (reached := [pair[:3]]):
            for name in self.series:
                for start, end, is_forward in (
                    (name[:3], name[3:], True),
                    (name[3:], name[:3], False),
                ):
                    if start == code and end not in routes:
                        routes[end] = [*routes[code], (name, is_forward)]
                        reached.append(end)
        return routes.get(pair[3:])
