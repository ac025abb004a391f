"""Calibrates triangles, and prices their smiles on fresh paths."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from fxmm_core.options.triangle.blocks import PATHS, blocks, capping_of, paths_for
from fxmm_core.options.triangle.days import TriangleDays, require_days
from fxmm_core.options.triangle.fit import TriangleFit, smiles_table
from fxmm_core.options.triangle.local_vol import LocalVol, fit_local_vol
from fxmm_core.options.triangle.market import Triangle, load_triangle
from fxmm_core.options.triangle.model import CorrelationModel, ParticleJob
from fxmm_core.options.triangle.repricing import ForwardCheck, SmilePayoff
from fxmm_core.support.errors import InputError
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

Source = Triangle | str | os.PathLike[str]

_DAYS_AT_ONCE = 16  # this bounds a batch's memory
_LOCAL_VOL_WORK, _PARTICLE_WORK, _PRICING_WORK = 0.1, 0.35, 0.55  # shares of one day's progress


def calibrate_triangle(
    triangle: Source,
    *,
    paths: int | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
) -> TriangleFit:
    """Calibrate Reghaï's local correlation to a triangle, a quotes file or a bundled name.

    `paths` price the smiles, and half as many others calibrate. The default suits the vols.

    Inside the JSON of `fxmm triangle`:

    - `atm`: by `tenor` and `years`, each pair's ATM vol and the implied `correlation`.
    - `smiles`: for each `pair`, `tenor`, `years`, `point` and `strike`, the `market_vol`, and the
      `model_vol` and `constant_vol` with their standard errors, `model_error` and `constant_error`.
      `error_bps` is the model's miss, and `repair_bps` the local vol's own.
    - `local_vols`: the `vol` just before each expiry, by `pair`, `tenor`, `years`, `strike`,
      `stdevs` and `moneyness`, which is ln(K/F)/√T.
    - `surface`, `slices`: the local `correlation` by `years`, `stdevs` and `moneyness`, through
      time and at each `tenor`.
    - `forwards`: by `tenor` and `currency`, the mean path's `miss_bps` and `standard_error_bps`.
    - `accrual`: its `ranges`, `coupon`, `months`, `fixings`, `currency` and `bump`. In `prices`,
      each `model` has its `price` and `standard_error`, `over_reghai` and `over_reghai_error`,
      `max_cross_error_bps` and `capped_share`. `greeks` has, by `pair`, `method` and `spot`, the
      `delta`, `gamma` and `cross_gamma` in percent of the notional for moves of 1%, with
      `delta_error`, `gamma_error` and `cross_gamma_error`. `profiles` has them at each `move`.
    """
    workers = Workers(executor, progress)
    return _calibrate([_loaded(triangle)], paths, seed, workers)[0]


def calibrate_triangles(
    triangles: Sequence[Source],
    *,
    paths: int | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
) -> TriangleDays:
    """Calibrate one triangle on several dates. The result does not depend on the executor."""
    if isinstance(triangles, str | os.PathLike | Triangle):
        raise InputError("triangles: give a list of files. For one, call calibrate_triangle.")
    days = require_days([_loaded(each) for each in triangles])
    return TriangleDays(tuple(_calibrate(days, paths, seed, Workers(executor, progress))))


def cross_vanillas(triangle: Triangle, pairs: Sequence[LocalVol], models: int) -> list[SmilePayoff]:
    return [SmilePayoff.of(triangle, pairs, 2, smile, models) for smile in pairs[2].slices]


def _loaded(source: Source) -> Triangle:
    return source if isinstance(source, Triangle) else load_triangle(source)


def _calibrate(
    triangles: list[Triangle], paths: int | None, seed: int, workers: Workers
) -> list[TriangleFit]:
    if paths is None:
        paths = paths_for(max(each.atm[each.pairs[2].name].median() for each in triangles) / 100)
    paths, seed = 16 * round(PATHS.check(paths, "paths") / 16), checked_seed(seed)
    workers.plan(len(triangles))
    fits = []
    for first in range(0, len(triangles), _DAYS_AT_ONCE):
        fits += _calibrate_group(triangles[first : first + _DAYS_AT_ONCE], paths, seed, workers)
    workers.close()
    return fits


def _calibrate_group(
    triangles: list[Triangle], paths: int, seed: int, workers: Workers
) -> list[TriangleFit]:
    """Fit the local vols, calibrate the correlation, then reprice: each stage for all dates."""
    vols = [job.pairs for job in workers.finish([_LocalVolJob(each) for each in triangles])]
    constants = [
        CorrelationModel.with_constant_correlation(pairs, triangle.orientations)
        for triangle, pairs in zip(triangles, vols, strict=True)
    ]
    particles = [ParticleJob(model, paths // 2, seed, _PARTICLE_WORK) for model in constants]
    models = [job.model for job in workers.finish(particles)]
    vanillas, jobs = [], []
    for triangle, pairs, local, constant in zip(triangles, vols, models, constants, strict=True):
        options = [
            SmilePayoff.of(triangle, pairs, n, s, 1) for n in (0, 1) for s in pairs[n].slices
        ]
        options += cross_vanillas(triangle, pairs, 2)
        vanillas.append(options)
        forwards = [ForwardCheck(smile.years) for smile in pairs[2].slices]
        jobs += blocks([local, constant], [*options, *forwards], paths, seed, _PRICING_WORK)
    done, fits = workers.finish(jobs), []
    size, notes = len(done) // len(triangles), tuple(workers.warnings)
    for n, (triangle, pairs, options) in enumerate(zip(triangles, vols, vanillas, strict=True)):
        day_blocks = done[n * size : (n + 1) * size]
        sums = [np.sum(parts, axis=0) for parts in zip(*(x.sums for x in day_blocks), strict=True)]
        smiles = smiles_table(triangle, pairs, options, sums[: len(options)])
        results = smiles, np.array(sums[len(options) :]), capping_of(day_blocks, 0)
        fits.append(TriangleFit(triangle, tuple(pairs), models[n], *results, paths, seed, notes))
    return fits


class _LocalVolJob:
    """A job that fits a triangle's local vols, one pair at each step."""

    def __init__(self, triangle: Triangle) -> None:
        self.triangle, self.pairs = triangle, list[LocalVol]()

    @property
    def finished(self) -> bool:
        return len(self.pairs) == 3

    @property
    def work_done(self) -> float:
        return _LOCAL_VOL_WORK * len(self.pairs) / 3

    def step(self) -> None:
        self.pairs.append(fit_local_vol(self.triangle.surfaces[len(self.pairs)]))
