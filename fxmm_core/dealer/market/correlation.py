"""Which correlations are jointly possible, and the nearest ones that are."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.support.errors import InputError, listed

_ROUNDING = 1e-9  # an eigenvalue this far below zero is rounding, as at ρ = ±1
_DECIMALS = 4


class CorrelationError(InputError):
    """A refusal of correlations that are not jointly possible, with the `nearest` that are."""

    def __init__(self, currencies: Sequence[str], matrix: Floats) -> None:
        self.matrix = matrix
        self.nearest = nearest_valid(matrix)
        moved = np.abs(self.nearest - matrix)
        entries = sorted(combinations(range(len(matrix)), 2), key=lambda at: -moved[at])
        changes = (
            f"{currencies[i]}{currencies[j]} = {self.nearest[i, j]:g}"
            for i, j in entries
            if moved[i, j] > 0
        )
        super().__init__(
            "These correlations are not jointly possible: some portfolio would have a negative "
            f"variance. The nearest valid set has {listed(changes, most=6)}."
        )


def is_valid(matrix: Floats) -> bool:
    return not np.linalg.eigvalsh(matrix)[0] < -_ROUNDING


def require_valid(currencies: Sequence[str], matrix: Floats) -> None:
    if not is_valid(matrix):
        raise CorrelationError(currencies, matrix)


def feasible_ranges(matrix: Floats) -> tuple[Floats, Floats]:
    """Return each entry's lowest and highest valid value with the others fixed, or NaN if none.

    Given the other currencies, i and j have a 2×2 conditional covariance S, the inverse of their
    block of the inverse matrix. Moving ρᵢⱼ moves Sᵢⱼ alone, which must stay within ±√(Sᵢᵢ·Sⱼⱼ).
    """
    values, vectors = np.linalg.eigh(matrix)
    values = values + _ROUNDING
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse = (vectors / values) @ vectors.T
        diagonal = np.diag(inverse)
        determinant = np.outer(diagonal, diagonal) - inverse**2
        variance = diagonal / determinant
        centre = matrix + inverse / determinant
        radius = np.sqrt(variance * variance.T)
    # The other currencies are consistent among themselves if S holds every negative eigenvalue.
    possible = (variance > 0) & (variance.T > 0) & ((values < 0).sum() == (determinant < 0))
    np.fill_diagonal(possible, False)
    radius = np.where(possible, radius, np.nan)
    return np.clip(centre - radius, -1, 1), np.clip(centre + radius, -1, 1)


def nearest_valid(matrix: Floats) -> Floats:
    """Return the closest correlation matrix in the least-squares sense, to four decimals.

    It uses Higham's alternating projections (2002), kept far enough inside the valid set to
    survive the rounding.
    """
    margin = len(matrix) * 10.0**-_DECIMALS
    nearest, correction = matrix, np.zeros_like(matrix)
    for _ in range(200):
        shifted = nearest - correction
        values, vectors = np.linalg.eigh(shifted)
        definite = (vectors * np.maximum(values, margin)) @ vectors.T
        correction = definite - shifted
        nearest = definite.copy()
        np.fill_diagonal(nearest, 1.0)
        if np.abs(np.diag(definite) - 1).max() < 1e-7:
            break
    scale = np.sqrt(np.diag(definite))
    return np.round((definite + definite.T) / 2 / np.outer(scale, scale), _DECIMALS)


def symmetric_root(covariance: Floats) -> Floats:
    """Return the symmetric root, which moves smoothly with the matrix and exists for a peg."""
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)
