"""Finds butterfly and calendar arbitrage in a surface."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats
from fxmm_core.options.smile.curve import VolCurve
from fxmm_core.options.smile.smile import Smile

STDEVS = 4.0  # how far either side of the forward is searched
_GRID = np.linspace(-STDEVS, STDEVS, 321)
_TOLERANCE = 1e-6
_CAUSES = {
    "butterfly": "the implied density is negative. Check that tenor's risk reversals and "
    "butterflies",
    "calendar": "the later expiry has less total variance. Check both tenors' quotes",
}


@dataclass(frozen=True)
class Arbitrage:
    kind: str  # butterfly or calendar
    tenors: tuple[str, ...]
    low: float  # `low` and `high` are strikes of the last tenor
    high: float

    @property
    def message(self) -> str:
        return (
            f"{self.kind.title()} arbitrage in {' against '.join(self.tenors)}, at strikes from "
            f"{self.low:#.5g} to {self.high:#.5g}: {_CAUSES[self.kind]}."
        )


def find_arbitrage(smiles: Sequence[Smile]) -> list[Arbitrage]:
    """Search each smile for a negative density, and neighbours for falling variance at one K/F."""
    parts = zip(*((s.curve.knots, s.curve.vols, s.curve.years) for s in smiles), strict=True)
    stack = VolCurve(*map(np.array, parts))
    grids = _GRID * stack.stdev
    negative = stack.density_factor(grids) < -_TOLERANCE
    earlier = np.roll(grids, 1, axis=0)
    falls = stack.variance(earlier) < np.roll(stack.variance(grids), 1, axis=0) * (1 - _TOLERANCE)
    arbitrages = []
    for n, smile in enumerate(smiles):
        arbitrages += _strike_ranges("butterfly", [smile], grids[n], negative[n])
        if n:
            arbitrages += _strike_ranges("calendar", smiles[n - 1 : n + 1], earlier[n], falls[n])
    return arbitrages


def _strike_ranges(
    kind: str, smiles: Sequence[Smile], moneyness: Floats, violated: NDArray[np.bool_]
) -> list[Arbitrage]:
    if not violated.any():
        return []
    strikes = (smiles[-1].forward * np.exp(moneyness)).tolist()
    edges = np.flatnonzero(np.diff(violated, prepend=False, append=False)).reshape(-1, 2)
    tenors = tuple(smile.name for smile in smiles)
    return [Arbitrage(kind, tenors, strikes[start], strikes[end - 1]) for start, end in edges]
