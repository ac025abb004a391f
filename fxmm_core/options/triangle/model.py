"""The local-vol, local-correlation model as tables by time step, and its particle calibration."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.triangle import kernels
from fxmm_core.options.triangle.kernels import SCRATCH
from fxmm_core.options.triangle.local_vol import LocalVol
from fxmm_core.options.triangle.market import correlation_of

CROSS_Z = np.linspace(-kernels.CROSS_REACH, kernels.CROSS_REACH, 41)
_VOL_Z = np.linspace(-kernels.VOL_REACH, kernels.VOL_REACH, 201)
_STEPS = 360  # in the first year. They are even in √t, as the smile's width grows with √t
_FEWEST_STEPS = 40  # to the first date
_DRAWN_AT_ONCE = 32_768  # pairs of shocks, since passing a generator to numba is slow
_FEWEST_PATHS = 25  # near a node, for it to have an f of its own
_MOST_CORRELATION = 1 + 1e-9  # rounding alone is no reason to cap


@dataclass(frozen=True, eq=False)
class CorrelationModel:
    """Local vols and correlation by time step. The legs' correlation is Guyon's a + b·f.

    a comes from `tilts`, b = 1 − |a|, and f is a function of the cross. Reghaï's model has a = 0.
    Throughout, z is a pair's ln(S/F) over its ATM standard deviation.
    """

    times: Floats  # the ends of the steps, from 0
    scales: Floats  # by step and pair: its orientation over its ATM standard deviation
    vols: Floats  # by step and pair, on `_VOL_Z`
    tilts: Floats  # by step and both majors' z. A single cell stands for a = 0
    f: Floats  # by step, on `CROSS_Z`

    @classmethod
    def with_constant_correlation(
        cls, pairs: Sequence[LocalVol], orientations: Sequence[int], dates: Iterable[float] = ()
    ) -> "CorrelationModel":
        """Build the model whose correlation follows from the ATM forward vols, whatever spot is."""
        times = _times({*dates, *(year for each in pairs for year in each.times.tolist())})
        middles, starts = (times[:-1] + times[1:]) / 2, np.maximum(times[:-1], times[1])
        scales = np.array([each.stdev(starts) for each in pairs]).T ** -1 * orientations
        vols = np.stack([each.vol(middles, _VOL_Z) for each in pairs], axis=1)
        rho = np.asarray(correlation_of(*(each.forward_vol(middles) for each in pairs)))
        f = np.repeat(_clip_rounding_error(rho)[:, None], len(CROSS_Z), axis=1)
        return cls(times, np.ascontiguousarray(scales), vols, np.zeros((len(f), 1, 1)), f)

    @property
    def steps(self) -> int:
        return len(self.f)

    def step_of(self, years: float) -> int:
        """Return the number of steps that reach a time."""
        return int(np.abs(self.times - years).argmin())


class Shocks:
    """A source of two normals a step for half of the paths, from SFC64, which is fast."""

    def __init__(self, seed: Sequence[int], count: int) -> None:
        self._random, self._half = np.random.Generator(np.random.SFC64(seed)), count // 2
        self._drawn: list[Floats] = []

    def next(self) -> Floats:
        if not self._drawn:
            shocks = np.empty((-(-_DRAWN_AT_ONCE // self._half), 2, self._half))
            kernels.draw(self._random, shocks.ravel())
            self._drawn = list(shocks)
        return self._drawn.pop()


class Paths:
    """Antithetic paths of one model, at one step."""

    def __init__(self, model: CorrelationModel, count: int) -> None:
        self.model, self.step = model, 0
        self.x, self.ever_capped = np.zeros((2, count)), np.zeros(count)
        self.capped, self._scratch = np.zeros_like(model.f), np.empty(SCRATCH)

    def advance(self, shocks: Floats) -> None:
        model, n = self.model, self.step
        tables = model.scales[n], model.vols[n], model.tilts[n], model.f[n]
        years = model.times[n + 1] - model.times[n]
        counts = self.capped[n], self.ever_capped
        kernels.advance(self.x, shocks, years, *tables, *counts, self._scratch)
        self.step += 1


class ParticleJob:
    """A job that finds f by Guyon's particle method, one time step at a time.

    With the legs' local vols σ₁ and σ₂ and the cross's σ, the cross's smile is repriced if
    f = E[σ₁² + σ₂² − 2aσ₁σ₂ − σ² | cross] / E[2bσ₁σ₂ | cross].
    """

    def __init__(self, start: CorrelationModel, count: int, seed: int, work: float) -> None:
        self.model = replace(start, f=start.f.copy())
        self._paths, self._shocks = Paths(self.model, count), Shocks((seed, 0), count)
        self.work = work

    @property
    def finished(self) -> bool:
        return self._paths.step == self.model.steps

    @property
    def work_done(self) -> float:
        return self.work * self._paths.step / self.model.steps

    def step(self) -> None:
        model, paths, n = self.model, self._paths, self._paths.step
        tables = model.scales[n], model.vols[n], model.tilts[n]
        # Weighting by the second leg moves the expectation to the cross's own measure.
        kernels.gather(paths.x, np.exp(paths.x[1]), *tables, sums := np.zeros((len(CROSS_Z), 3)))
        numerator, denominator, path_counts = sums.T
        if (enough := path_counts >= _FEWEST_PATHS).any():
            f = np.interp(CROSS_Z, CROSS_Z[enough], numerator[enough] / denominator[enough])
            model.f[n] = _clip_rounding_error(f)
        paths.advance(self._shocks.next())
        if self.finished:
            paths.x, paths.ever_capped = np.empty((2, 0)), np.empty(0)  # less to send back


def _clip_rounding_error(rho: Floats) -> Floats:
    return np.where(np.abs(rho) > _MOST_CORRELATION, rho, rho.clip(-1, 1))


def _times(dates: set[float]) -> Floats:
    """Return the ends of the time steps, which are even in √t and land on every date."""
    pieces = [np.zeros(1)]
    for start, end in pairwise(sorted(dates)):
        count = max(math.ceil(_STEPS * (end**0.5 - start**0.5)), 1 if start else _FEWEST_STEPS)
        pieces.append(np.append(np.linspace(start**0.5, end**0.5, count + 1)[1:-1] ** 2, end))
    return np.concatenate(pieces)
