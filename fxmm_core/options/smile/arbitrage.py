"""Finds the strikes at which a surface gives something for nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats
from fxmm_core.options.smile.curve import VolCurve
from fxmm_core.options.smile.smile import Smile

STDEVS = 4.0  # how far either side of the forward is searched
_GRID = np.linspace(-STDEVS, STDEVS, 321)
_NOISE = 1e-6
_CAUSES = {
    "butterfly": "the implied density is negative. Check that tenor's risk reversals and "
    "butterflies",
    "calendar": "the later expiry has less total variance. Check both tenors' quotes",
}


@dataclass(frozen=True)
class Arbitrage:
    kind: str  # butterfly or calendar
    tenors: tuple[str, ...]
    low: float  # strikes, of the last of the tenors
    high: float

    @property
    def message(self) -> str:
        return (
            f"{self.kind.title()} arbitrage in {' against '.join(self.tenors)}, at strikes from "
            f"{self.low:#.5g} to {self.high:#.5g}: {_CAUSES[self.kind]}."
        )


def find_arbitrage(smiles: Sequence[Smile]) -> list[Arbitrage]:
    """In each smile, and between neighbours at the same ratio of strike to forward."""
    parts = zip(*((s.curve.knots, s.curve.vols, s.curve.years) for s in smiles), strict=True)
    stack = VolCurve(*map(np.array, parts))
    grids = _GRID * stack.stdev
    negative = stack.density_factor(grids) < -_NOISE
    earlier = np.roll(grids, 1, axis=0)
    falls = stack.variance(earlier) < np.roll(stack.variance(grids), 1, axis=0) * (1 - _NOISE)
    found = []
    for n, smile in enumerate(smiles):
        found += _stretches("butterfly", [smile], grids[n], negative[n])
        if n:
            found += _stretches("calendar", smiles[n - 1 : n + 1], earlier[n], falls[n])
    return found


def _stretches(
    kind: str, smiles: Sequence[Smile], moneyness: Floats, wrong: NDArray[np.bool_]
) -> list[Arbitrage]:
    if not wrong.any():
        return []
    strikes = (smiles[-1].forward * np.exp(moneyness)).tolist()
    edges = np.flatnonzero(np.diff(wrong, prepend=False, append=False)).reshape(-1, 2)
    tenors = tuple(smile.name for smile in smiles)
    return [Arbitrage(kind, tenors, strikes[start], strikes[end - 1]) for start, end in edges]
