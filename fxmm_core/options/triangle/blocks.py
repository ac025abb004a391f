"""Pricing paths, a block at a time. Every model in a block meets the same shocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.triangle.model import Model, Paths, Shocks
from fxmm_core.support.ranges import Range

_USUAL_PATHS, _USUAL_VOL = 131_072, 0.12
PATHS = Range(16_384, 4_194_304, "paths")
_FEWEST_BLOCKS, _LARGEST_BLOCK = 8, 8192


class Payoff(Protocol):
    @property
    def years(self) -> float: ...

    def sums(self, x: Floats, brownian: Floats) -> Floats:
        """Over a block. `x` is by model, leg and path, and `brownian` by shock and path."""


@dataclass(frozen=True, eq=False)
class Capping:
    """Shares of the paths on which a correlation was capped."""

    by_node: Floats  # by step and node of the cross
    ever: float

    @property
    def peak(self) -> float:
        return float(self.by_node.sum(axis=1).max())


class Block:
    """A job. Its paths are never those of the calibration, and only their sums are kept."""

    def __init__(
        self,
        models: Sequence[Model],
        payoffs: Sequence[Payoff],
        count: int,
        seed: Sequence[int],
        work: float,
    ) -> None:
        self._models, self._payoffs, self.count, self._seed = models, payoffs, count, seed
        self.work = work
        self.sums: list[Floats] = []
        self.cappings: list[Capping] = []

    @property
    def finished(self) -> bool:
        return bool(self.cappings)

    @property
    def work_done(self) -> float:
        return self.work * self.finished

    def step(self) -> None:
        source, model = Shocks(self._seed, self.count), self._models[0]
        paths = [Paths(each, self.count) for each in self._models]
        brownian, roots = np.zeros((2, self.count // 2)), np.sqrt(np.diff(model.times))
        sums: dict[int, Floats] = {}
        for number, payoff in sorted(enumerate(self._payoffs), key=lambda each: each[1].years):
            for root in roots[paths[0].step : model.step_of(payoff.years)]:
                shocks = source.next()
                brownian += root * shocks
                for each in paths:
                    each.advance(shocks)
            x = np.array([each.x for each in paths])
            sums[number] = payoff.sums(x, np.hstack([brownian, -brownian]))
        self.sums = [sums[number] for number in range(len(sums))]
        self.cappings = [Capping(p.capped / self.count, float(p.ever_capped.mean())) for p in paths]
        self._models = self._payoffs = ()  # they need not travel back


def paths_for(vol: float) -> int:
    """Errors grow with the vol, so a wild triangle gets more paths."""
    return _USUAL_PATHS * min(max(round((vol / _USUAL_VOL) ** 2), 1), 8)


def blocks(
    models: Sequence[Model], payoffs: Sequence[Payoff], paths: int, seed: int, work: float
) -> list[Block]:
    count = max(_FEWEST_BLOCKS, -(-paths // _LARGEST_BLOCK))
    size = 2 * -(-paths // (2 * count))
    return [
        Block(models, payoffs, size, (seed, 1, number), work / count) for number in range(count)
    ]


def capping_of(done: Sequence[Block], model: int) -> Capping:
    each = [block.cappings[model] for block in done]
    return Capping(np.mean([x.by_node for x in each], 0), float(np.mean([x.ever for x in each])))


def paired(values: Floats) -> Floats:
    """The mean of each path and its mirror, along the last axis. These are independent."""
    half = values.shape[-1] // 2
    return (values[..., :half] + values[..., half:]) / 2
