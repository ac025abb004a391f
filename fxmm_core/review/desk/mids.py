"""The mid of any pair, and the value of any currency, at any time."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmm_core.calibration.rates.clock import Microseconds, usual_step
from fxmm_core.conventions.units import Floats


@dataclass(frozen=True, eq=False)
class MidSeries:
    """One pair's mids, at ascending times."""

    times: Microseconds
    prices: Floats

    def at(self, times: Microseconds) -> Floats:
        """Return the latest mid at or before each time. Before the first, return the first."""
        return self.prices[(self.times.searchsorted(times, "right") - 1).clip(0)]

    @cached_property
    def step(self) -> int:
        return usual_step(self.times)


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
