"""Monte Carlo pricing, a block of paths at a time. A block's models all get the same shocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.triangle.model import CorrelationModel, Paths, Shocks
from fxmm_core.support.ranges import Range

_USUAL_PATHS, _USUAL_VOL = 131_072, 0.12
PATHS = Range(16_384, 4_194_304, "paths")
_FEWEST_BLOCKS, _LARGEST_BLOCK = 8, 8192


class Payoff(Protocol):
    @property
    def years(self) -> float: ...

    def sums(self, x: Floats, brownian: Floats) -> Floats:
        """Sum over a block. `x` is by model, leg and path, and `brownian` by shock and path."""


@dataclass(frozen=True, eq=False)
class Capping:
    """Shares of the paths on which a correlation was capped."""

    by_node: Floats  # by step and node of the cross
    ever: float

    @property
    def peak(self) -> float:
        return float(self.by_node.sum(axis=1).max())


class PathBlock:
    """A job that simulates paths independent of the calibration's, and keeps each payoff's sums."""

    def __init__(
        self,
        models: Sequence[CorrelationModel],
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
        brownian, sqrt_steps = np.zeros((2, self.count // 2)), np.sqrt(np.diff(model.times))
        sums: dict[int, Floats] = {}
        for number, payoff in sorted(enumerate(self._payoffs), key=lambda each: each[1].years):
            for sqrt_step in sqrt_steps[paths[0].step : model.step_of(payoff.years)]:
                shocks = source.next()
                brownian += sqrt_step * shocks
                for each in paths:
                    each.advance(shocks)
            x = np.array([each.x for each in paths])
            sums[number] = payoff.sums(x, np.hstack([brownian, -brownian]))
        self.sums = [sums[number] for number in range(len(sums))]
        self.cappings = [Capping(p.capped / self.count, float(p.ever_capped.mean())) for p in paths]
        self._models = self._payoffs = ()  # so that a worker does not send them back


def paths_for(vol: float) -> int:
    """Return the default number of paths. Errors grow with the vol, so a high one gets more."""
    return _USUAL_PATHS * min(max(round((vol / _USUAL_VOL) ** 2), 1), 8)


def blocks(
    models: Sequence[CorrelationModel],
    payoffs: Sequence[Payoff],
    paths: int,
    seed: int,
    work: float,
) -> list[PathBlock]:
    count = max(_FEWEST_BLOCKS, -(-paths // _LARGEST_BLOCK))
    size = 2 * -(-paths // (2 * count))
    return [
        PathBlock(models, payoffs, size, (seed, 1, number), work / count) for number in range(count)
    ]


def capping_of(done: Sequence[PathBlock], model: int) -> Capping:
    by_node = np.mean([block.cappings[model].by_node for block in done], 0)
    return Capping(by_node, float(np.mean([block.cappings[model].ever for block in done])))


def pair_means(values: Floats) -> Floats:
    """Average each antithetic pair along the last axis, which gives independent samples."""
    half = values.shape[-1] // 2
    return (values[..., :half] + values[..., half:]) / 2
