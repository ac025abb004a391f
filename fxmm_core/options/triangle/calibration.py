"""Calibrates triangles, and prices their smiles on fresh paths."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from fxmm_core.options.triangle.blocks import PATHS, Payoff, blocks, capping_of, paths_for
from fxmm_core.options.triangle.days import TriangleDays, require_days
from fxmm_core.options.triangle.fit import TriangleFit, smiles_table
from fxmm_core.options.triangle.local_vol import LocalVol, fit_local_vol
from fxmm_core.options.triangle.market import Triangle, load_triangle
from fxmm_core.options.triangle.model import Model, Particles
from fxmm_core.options.triangle.repricing import Forwards, Vanillas
from fxmm_core.support.errors import InputError
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

Source = Triangle | str | os.PathLike[str]

_AT_ONCE = 16  # days, which bounds a batch's memory
_SHARES = (0.1, 0.35, 0.55)  # of a day's work: local vols, particles, and pricing


def calibrate_triangle(
    triangle: Source,
    *,
    paths: int | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
) -> TriangleFit:
    """Reghaï's local correlation, from a quotes file or a bundled name.

    `paths` price the smiles, and half as many others calibrate. Left out, it suits the vols.
    """
    return _calibrated([triangle], paths, seed, Workers(executor, progress))[0]


def calibrate_triangles(
    triangles: Sequence[Source],
    *,
    paths: int | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
) -> TriangleDays:
    """One triangle on several dates. The result does not depend on the executor."""
    if isinstance(triangles, str | os.PathLike | Triangle):
        raise InputError("triangles: give a list of files. For one, call calibrate_triangle.")
    days = require_days([_loaded(each) for each in triangles])
    return TriangleDays(tuple(_calibrated(days, paths, seed, Workers(executor, progress))))


def cross_vanillas(triangle: Triangle, pairs: Sequence[LocalVol], models: int) -> list[Vanillas]:
    return [Vanillas.of(triangle, pairs, 2, smile, models) for smile in pairs[2].slices]


def _loaded(source: Source) -> Triangle:
    return source if isinstance(source, Triangle) else load_triangle(source)


def _calibrated(
    sources: Sequence[Source], paths: int | None, seed: int, workers: Workers
) -> list[TriangleFit]:
    triangles = [_loaded(each) for each in sources]
    if paths is None:
        paths = paths_for(max(each.atm[each.pairs[2].name].median() for each in triangles) / 100)
    paths, seed = 16 * round(PATHS.check(paths, "paths") / 16), checked_seed(seed)
    workers.plan(len(triangles))
    groups = (triangles[first : first + _AT_ONCE] for first in range(0, len(triangles), _AT_ONCE))
    fits = [fit for group in groups for fit in _together(group, paths, seed, workers)]
    workers.close()
    return fits


def _together(
    triangles: list[Triangle], paths: int, seed: int, workers: Workers
) -> list[TriangleFit]:
    vols = workers.finish([_LocalVols(each) for each in triangles])
    flat = [
        Model.with_constant_correlation(each.pairs, each.triangle.orientations) for each in vols
    ]
    particles = workers.finish([Particles(model, paths // 2, seed, _SHARES[1]) for model in flat])
    payoffs, jobs = [], []
    for each, local, constant in zip(vols, particles, flat, strict=True):
        triangle, pairs = each.triangle, each.pairs
        options = [Vanillas.of(triangle, pairs, n, s, 1) for n in (0, 1) for s in pairs[n].slices]
        options += cross_vanillas(triangle, pairs, 2)
        payoffs.append(options)
        everything: list[Payoff] = [*options, *(Forwards(smile.years) for smile in pairs[2].slices)]
        jobs += blocks([local.model, constant], everything, paths, seed, _SHARES[2])
    done, fits = workers.finish(jobs), []
    size = len(done) // len(triangles)
    for n, (each, options) in enumerate(zip(vols, payoffs, strict=True)):
        own = done[n * size : (n + 1) * size]
        sums = [np.sum(parts, axis=0) for parts in zip(*(x.sums for x in own), strict=True)]
        fits.append(
            TriangleFit(
                triangles[n],
                tuple(each.pairs),
                particles[n].model,
                smiles_table(triangles[n], each.pairs, options, sums[: len(options)]),
                np.array(sums[len(options) :]),
                capping_of(own, 0),
                paths,
                seed,
                tuple(workers.warnings),
            )
        )
    return fits


class _LocalVols:
    """A job that fits a pair at each step."""

    def __init__(self, triangle: Triangle) -> None:
        self.triangle, self.pairs = triangle, list[LocalVol]()

    @property
    def finished(self) -> bool:
        return len(self.pairs) == 3

    @property
    def work_done(self) -> float:
        return _SHARES[0] * len(self.pairs) / 3

    def step(self) -> None:
        self.pairs.append(fit_local_vol(self.triangle.surfaces[len(self.pairs)]))
