"""A dual range accrual's price under four correlations, and its Greeks under Reghaï's."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.calendars import calendar_warnings
from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.options.triangle import accrual_terms as terms
from fxmm_core.options.triangle.accrual_terms import Accrual, Fixing
from fxmm_core.options.triangle.blocks import PathBlock, blocks, capping_of, pair_means
from fxmm_core.options.triangle.calibration import cross_vanillas
from fxmm_core.options.triangle.chebyshev import CENTRE, SpotBumps, profiles
from fxmm_core.options.triangle.fit import MOST_CAPPED, TriangleFit, judged_rows
from fxmm_core.options.triangle.model import CorrelationModel, ParticleJob
from fxmm_core.options.triangle.repricing import SmilePayoff
from fxmm_core.options.triangle.tilts import raising_tilts
from fxmm_core.support.errors import InputError, shown
from fxmm_core.support.ranges import Range
from fxmm_core.support.records import plain_tables
from fxmm_core.support.workers import Progress, Workers

MODELS = ("constant", "reghai", "up", "down")
BUMP, USUAL_BUMP = Range(0.01, 5, "%"), 0.25
_REGHAI = MODELS.index("reghai")
_METHODS = ("chebyshev", "differences")


@dataclass(frozen=True, eq=False, repr=False)
class AccrualPrice:
    """An accrual's prices in percent of the notional, and its Greeks for moves of 1% in spot."""

    terms: dict[str, Any]
    tables: dict[str, pd.DataFrame]  # prices, greeks, profiles
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return self.terms | plain_tables(self.tables) | {"warnings": self.warnings}

    def __repr__(self) -> str:
        return f"<AccrualPrice; tables: {', '.join(self.tables)}>\n{self.tables['prices']!r}"


@dataclass(frozen=True, eq=False)
class _Coupon:
    fixing: Fixing
    orientations: Floats

    @property
    def years(self) -> float:
        return self.fixing.years

    def sums(self, x: Floats, brownian: Floats) -> Floats:
        """Return the share of each antithetic pair that earns the coupon, by model.

        Pairs are kept apart for the standard error, since one path's fixings are not independent.
        """
        quoted, (low, high) = x * self.orientations[:, None], self.fixing.bounds.T[..., None]
        inside = ((quoted >= low) & (quoted <= high)).all(axis=1)
        return pair_means(inside.astype(np.float16))


@dataclass(frozen=True, eq=False)
class _BumpedCoupon(_Coupon):
    bumps: Sequence[SpotBumps]

    def sums(self, x: Floats, brownian: Floats) -> Floats:
        """Return the coupon's price under Reghaï's model, on a grid of both majors' bumps."""
        inside = []
        legs = zip(x[_REGHAI], self.orientations, self.fixing.bounds, self.bumps, strict=True)
        for leg, orientation, (low, high), bumps in legs:
            moved = np.add.outer(np.log1p(bumps.moves), orientation * leg)
            inside.append(((moved >= low) & (moved <= high)).astype(np.float32))
        return self.fixing.present_value * (inside[0] @ inside[1].T).astype(float) / x.shape[-1]


def price_accrual(
    fit: TriangleFit,
    ranges: terms.Ranges | None = None,
    *,
    coupon: float = terms.USUAL_COUPON,
    months: int = terms.USUAL_MONTHS,
    fixings: int = terms.USUAL_FIXINGS,
    bump: float = USUAL_BUMP,
    executor: Executor | None = None,
    progress: Progress = None,
) -> AccrualPrice:
    """Price `coupon` percent, paid at each fixing on which both majors are in `ranges`.

    Fixings are `months` apart. `bump` is the step of the finite differences, in percent of spot.
    The paths and the seed are the fit's.
    """
    if not isinstance(fit, TriangleFit):
        raise InputError(f"fit: {shown(fit)} is not calibrated. Pass it to calibrate_triangle.")
    triangle, vols, workers = fit.triangle, fit.local_vols, Workers(executor, progress)
    accrual, step = Accrual.on(triangle, ranges, coupon, months, fixings), BUMP.check(bump, "bump")
    workers.plan(2)
    models = _models(fit, accrual, workers)
    first_fixing = np.array([accrual.fixings[0].years])
    bumps = [SpotBumps.around(float(each.stdev(first_fixing)[0]), step / 100) for each in vols[:2]]
    signs, smiles = np.array(triangle.orientations[:2]), cross_vanillas(triangle, vols, len(MODELS))
    coupons = [_Coupon(each, signs) for each in accrual.fixings]
    bumped = [_BumpedCoupon(each, signs, bumps) for each in accrual.fixings]
    done = workers.finish(blocks(models, [*coupons, *bumped, *smiles], fit.paths, fit.seed, 1))
    count = len(coupons)
    grids = np.array([np.sum(block.sums[count : 2 * count], axis=0) for block in done])
    profile_table = _profiles(fit, grids, bumps)
    prices = _prices(accrual, done, smiles)
    workers.close()
    greeks = profile_table[profile_table["move"] == 0].drop(columns="move").reset_index(drop=True)
    given = {"ranges": accrual.ranges, "coupon": accrual.coupon, "months": accrual.months}
    return AccrualPrice(
        given | {"fixings": count, "currency": triangle.shared, "bump": step},
        {"prices": prices, "greeks": greeks, "profiles": profile_table},
        [*_warnings(fit, accrual, prices), *workers.warnings],
    )


def _models(fit: TriangleFit, accrual: Accrual, workers: Workers) -> list[CorrelationModel]:
    """Calibrate each of `MODELS`, on time steps that end on the fixings."""
    vols, dates = fit.local_vols, [each.years for each in accrual.fixings]
    constant = CorrelationModel.with_constant_correlation(vols, fit.triangle.orientations, dates)
    tilts = raising_tilts(constant, vols, accrual, fit.triangle.sign)
    starts = constant, replace(constant, tilts=tilts), replace(constant, tilts=-tilts)
    jobs = [ParticleJob(each, fit.paths // 2, fit.seed, 1 / len(starts)) for each in starts]
    # Jobs may come back as copies. Keeping the one table of vols makes each block smaller.
    done = zip(starts, workers.finish(jobs), strict=True)
    return [constant, *(replace(start, f=job.model.f) for start, job in done)]


def _prices(
    accrual: Accrual, done: Sequence[PathBlock], smiles: Sequence[SmilePayoff]
) -> pd.DataFrame:
    values = np.array([each.present_value for each in accrual.fixings])
    paid = np.hstack([np.tensordot(values, block.sums[: len(values)], 1) for block in done])
    over_reghai, sqrt_count = paid - paid[_REGHAI], paid.shape[1] ** 0.5
    sums = np.sum([block.sums[-len(smiles) :] for block in done], axis=0)
    errors = pd.DataFrame(
        [np.abs(each.implied(model)[0] - each.smile.market.vol).max() / BPS for model in by_model]
        for each, by_model in zip(smiles, sums, strict=True)
    ).assign(years=[each.years for each in smiles])
    columns = {
        "model": MODELS,
        "price": paid.mean(axis=1),
        "standard_error": paid.std(axis=1) / sqrt_count,
        "over_reghai": over_reghai.mean(axis=1),
        "over_reghai_error": over_reghai.std(axis=1) / sqrt_count,
        "max_cross_error_bps": judged_rows(errors).drop(columns="years").max().to_numpy(),
        "capped_share": [capping_of(done, n).peak for n in range(len(MODELS))],
    }
    return pd.DataFrame(columns)


def _profiles(fit: TriangleFit, grids: Floats, bumps: Sequence[SpotBumps]) -> pd.DataFrame:
    """Tabulate the Greeks along each major's spot, with errors from the scatter between blocks."""
    tables = []
    for surface, prices, (own, other) in zip(
        fit.triangle.surfaces, (grids, grids.mT), (bumps, bumps[::-1]), strict=False
    ):
        moves = own.shown - own.shown[CENTRE]
        for method in _METHODS:
            columns = {"pair": surface.pair.name, "method": method, "move": 100 * moves}
            columns["spot"] = surface.spot * (1 + moves)
            for name, blockwise in profiles(prices, own, other, method).items():
                columns[name] = blockwise.mean(axis=0)
                columns[f"{name}_error"] = blockwise.std(axis=0, ddof=1) / len(grids) ** 0.5
            tables.append(pd.DataFrame(columns).drop(columns="price_error"))  # `prices` has it
    return pd.concat(tables, ignore_index=True)


def _warnings(fit: TriangleFit, accrual: Accrual, prices: pd.DataFrame) -> list[str]:
    warnings, last = [], min(each.times[-1] for each in fit.local_vols)
    if accrual.fixings[-1].years > last + 0.02:
        warnings.append(
            "The last fixing is after a pair's last quote, so its last local vols are kept."
        )
    for surface in fit.triangle.surfaces[:2]:
        end = surface.date + timedelta(round(365 * accrual.fixings[-1].years))
        gaps = calendar_warnings(surface.pair, end)
        warnings += [gap for gap in gaps if gap not in fit.triangle.warnings]
    if not prices["price"].any():
        warnings.append("No path ever earns a coupon. Check that the ranges are near the spots.")
    if not fit.admissible:
        warnings.append("The model is not admissible, so these prices do not respect the quotes.")
    elif pushed := list(prices["model"][prices["capped_share"] > MOST_CAPPED]):
        warnings.append(
            f"Pushing the price {' and '.join(pushed)} caps ρ on over {MOST_CAPPED:.0%} of paths. "
            "Check how far that misses the cross."
        )
    return warnings
