"""A calibrated triangle: how well it fits, and whether it is admissible."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.options.triangle import views
from fxmm_core.options.triangle.blocks import Capping
from fxmm_core.options.triangle.local_vol import POINTS, LocalVol
from fxmm_core.options.triangle.market import Triangle
from fxmm_core.options.triangle.model import CorrelationModel
from fxmm_core.options.triangle.repricing import SmilePayoff
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__

TARGET_BPS = 10
MOST_CAPPED = 0.01  # of the paths, at any one time
MOST_REPAIR_BPS = 5
LEAST_REPAIR_BPS = 3  # a smaller miss is the fit's smoothing
_JUDGED_YEARS = (0.07, 1.05)  # 1M to 1Y, however their dates roll


@dataclass(frozen=True, eq=False, repr=False)
class TriangleFit:
    """A calibrated triangle. Vols are in percent, and correlations are of the majors as quoted."""

    triangle: Triangle
    local_vols: tuple[LocalVol, ...]
    model: CorrelationModel
    smiles: pd.DataFrame
    forward_sums: Floats
    capping: Capping
    paths: int
    seed: int
    notes: tuple[str, ...] = ()

    @property
    def implied_correlation(self) -> dict[str, float]:
        return self.triangle.implied_correlation

    @property
    def max_cross_error_bps(self) -> float:
        """The largest error in the cross's vols, from the 10Δ put to the 10Δ call and 1M to 1Y."""
        return float(self._judged_rows(2)["error_bps"].abs().max())

    @property
    def admissible(self) -> bool:
        return not self.faults

    @property
    def faults(self) -> list[str]:
        """The reasons why the model is not admissible, if any."""
        reasons = []
        if self.triangle.breaches:
            reasons.append("the ATM vols break the triangle inequality")
        if (peak := self.capping.peak) > MOST_CAPPED:
            worst = self.tables["capping"].nlargest(1, "share").iloc[0]
            reasons.append(
                f"ρ is capped on {peak:.1%} of paths at once, over {MOST_CAPPED:.0%}, most in the "
                f"period up to {worst['tenor']} with {self.triangle.pairs[2].name} from "
                f"{worst['low_strike']:#.5g} to {worst['high_strike']:#.5g}"
            )
        for n, pair in enumerate(self.triangle.pairs):
            if (repair := self._judged_rows(n)["repair_bps"].abs().max()) > MOST_REPAIR_BPS:
                reasons.append(
                    f"{pair.name}'s own quotes need a repair of {repair:.0f} bps, "
                    f"over {MOST_REPAIR_BPS}"
                )
        return reasons

    @property
    def facts(self) -> dict[str, Any]:
        cross, rho = self._judged_rows(2), self.tables["slices"]["correlation"]
        constant = (cross["constant_vol"] - cross["market_vol"]).abs().max() / 100 / BPS
        majors = max(self._judged_rows(n)["error_bps"].abs().max() for n in (0, 1))
        return {
            "triangle": self.triangle.name,
            "date": self.triangle.date,
            "max_cross_error_bps": self.max_cross_error_bps,
            "admissible": self.admissible,
            "max_constant_error_bps": float(constant),
            "max_major_error_bps": float(majors),
            "capped_share": self.capping.peak,
            "ever_capped_share": self.capping.ever,
            "lowest_correlation": float(rho.min()),
            "highest_correlation": float(rho.max()),
        }

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        triangle, vols = self.triangle, self.local_vols
        sizes = self.smiles.assign(size=self.smiles["repair_bps"].abs())
        worst = sizes.loc[sizes.groupby(["pair", "tenor"], sort=False)["size"].idxmax()]
        repairs = worst[worst["size"] > LEAST_REPAIR_BPS].reset_index(drop=True)
        return {
            "atm": triangle.atm,
            "smiles": self.smiles,
            "repairs": repairs[["pair", "tenor", "strike", "market_vol", "repair_bps"]],
            "local_vols": views.local_vols(triangle, vols),
            "surface": views.surface(triangle, vols[2], self.model),
            "slices": views.slices(triangle, vols[2], self.model),
            "capping": views.capping(vols[2], self.model, self.capping),
            "forwards": views.forwards(triangle, vols[2], self.forward_sums),
        }

    @property
    def warnings(self) -> list[str]:
        warnings = [*self.triangle.warnings, *self.notes]
        for pair, rows in self.tables["repairs"].groupby("pair", sort=False):
            warnings.append(
                f"{pair} {', '.join(rows['tenor'])}: no smooth surface free of arbitrage meets "
                f"these quotes, so they were moved by up to {rows['repair_bps'].abs().max():.0f} "
                "bps of vol. Check them, and the tenor before."
            )
        if self.faults:
            warnings.append(
                f"The model is not admissible: {'; '.join(self.faults)}. It does not reprice all "
                "three smiles, so do not rely on its prices."
            )
        elif self.max_cross_error_bps > TARGET_BPS:
            warnings.append(
                "The fitted vols of the cross miss its quotes by "
                f"{self.max_cross_error_bps:.0f} bps, and the target is {TARGET_BPS}. If the "
                "standard errors are as large, use more paths."
            )
        return warnings

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as the command prints them with `--json`.

        The three `max_…_error_bps` are the largest misses of the quoted vols: of the cross, of the
        cross under constant correlation, and of the majors. `capped_share` is the share of paths
        capped at the worst time, and `ever_capped_share` at any time. The lowest and highest
        correlation are before any cap, within 2.6 standard deviations.

        `surface` and `slices` give local correlation through time and at each expiry. `capping`
        says where paths were capped, and `forwards` sets each currency's mean path by its forward.
        """
        head = {"pairs": [pair.name for pair in self.triangle.pairs]}
        run = {"paths": self.paths, "seed": self.seed, "version": __version__}
        summary = {"implied_correlation": self.implied_correlation, **self.facts, **head, **run}
        return summary | plain_tables(self.tables) | {"warnings": self.warnings}

    def __repr__(self) -> str:
        facts = (f"{name}: {value}" for name, value in self.facts.items())
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join([f"<TriangleFit; tables: {', '.join(self.tables)}>", *facts, *warnings])

    def _judged_rows(self, pair: int) -> pd.DataFrame:
        return judged_rows(self.smiles[self.smiles["pair"] == self.triangle.pairs[pair].name])


def judged_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows on which a fit is judged: from 1M to 1Y, or all if none lies there."""
    inside = rows["years"].between(*_JUDGED_YEARS)
    return rows[inside] if inside.any() else rows


def smiles_table(
    triangle: Triangle,
    vols: Sequence[LocalVol],
    options: Sequence[SmilePayoff],
    sums: Sequence[Floats],
) -> pd.DataFrame:
    """Tabulate quoted and simulated vols. The constant correlation prices only the cross."""
    fitted = [(p.name, row) for p, v in zip(triangle.pairs, vols, strict=True) for row in v.fitted]
    tables = []
    for (pair, repaired), vanillas, by_model in zip(fitted, options, sums, strict=True):
        smile, (vol, error), *others = vanillas.smile, *map(vanillas.implied, by_model)
        constant, constant_error = others[0] if others else (np.nan, np.nan)
        columns = {
            "pair": pair,
            "tenor": smile.tenor,
            "years": smile.years,
            "point": POINTS,
            "strike": smile.forward * smile.strikes,
            "market_vol": 100 * smile.market.vol,
            "model_vol": 100 * vol,
            "model_error": 100 * error,
            "constant_vol": 100 * constant,
            "constant_error": 100 * constant_error,
            "error_bps": (vol - smile.market.vol) / BPS,
            "repair_bps": (repaired - smile.market.vol) / BPS,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
