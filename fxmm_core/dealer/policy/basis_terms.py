"""The terms by which a refined value function departs from a quadratic."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmm_core.conventions.units import Floats


@dataclass(frozen=True, eq=False)
class BasisTerms:
    """Terms √(width² + r), each a rounded |·|. `CurvedValue` subtracts a weighted sum.

    A *ridge* has r = (direction·y − centre)². A *bowl* has r = (y − centre)′·metric·(y − centre).
    Stored spot games use these field names as keys.
    """

    directions: Floats  # (directions, currencies)
    ridge_centres: Floats  # (directions, ridges)
    ridge_widths: Floats  # likewise
    metric: Floats
    bowl_centre: Floats
    bowl_widths: Floats

    @property
    def count(self) -> int:
        return self.ridge_widths.size + len(self.bowl_widths)

    def terms(self, y: Floats) -> Floats:
        """Evaluate the ridges and then the bowls at inventories (…, currencies): (…, count)."""
        rows = y.reshape(-1, y.shape[-1])
        # One product gives every term's r or its root, and the rest is done in place.
        squares = rows @ self._projection
        squares -= self._centres
        squares *= squares
        squares[:, self.ridge_widths.size :] = self._bowl_slope(rows)[1]
        squares += self._squared_widths
        return np.sqrt(squares, out=squares).reshape(*y.shape[:-1], self.count)

    def slopes(self, y: Floats) -> Floats:
        """Return the gradient of each term, shaped (…, count, currencies)."""
        ridges = (y @ self._projection - self._centres)[..., None] * self._projection.T
        ridges[..., self.ridge_widths.size :, :] = self._bowl_slope(y)[0][..., None, :]
        return ridges / self.terms(y)[..., None]

    def gradient(self, y: Floats, weights: Floats) -> Floats:
        """Return the gradient of the terms' weighted sum, shaped like `y`."""
        shares = weights / self.terms(y)
        on_bowls = shares[..., self.ridge_widths.size :].sum(axis=-1, keepdims=True)
        along = ((y @ self._projection - self._centres) * shares) @ self._projection.T
        return along + on_bowls * self._bowl_slope(y)[0]

    @cached_property
    def peaks(self) -> Floats:
        """Each term's greatest curvature: a matrix such that it curves no more than y′·matrix·y."""
        squares = self.directions[:, None, :, None] * self.directions[:, None, None, :]
        ridges = (squares / self.ridge_widths[..., None, None]).reshape(-1, *self.metric.shape)
        return np.concatenate([ridges, self.metric / self.bowl_widths[:, None, None]]) / 2

    def split(self, weights: Floats) -> tuple[Floats, Floats]:
        """Split weights into those of the ridges, by direction, and those of the bowls."""
        ridges = self.ridge_widths
        return weights[: ridges.size].reshape(ridges.shape), weights[ridges.size :]

    @cached_property
    def _projection(self) -> Floats:
        """Each ridge's direction, and zero for a bowl, shaped (currencies, count)."""
        ridges = self.directions.repeat(self.ridge_widths.shape[1], axis=0)
        return np.pad(ridges, ((0, len(self.bowl_widths)), (0, 0))).T.copy()

    @cached_property
    def _centres(self) -> Floats:
        return np.append(self.ridge_centres, 0 * self.bowl_widths)

    @cached_property
    def _squared_widths(self) -> Floats:
        return np.append(self.ridge_widths, self.bowl_widths) ** 2

    def _bowl_slope(self, y: Floats) -> tuple[Floats, Floats]:
        """Return half the gradient of the bowls' r, and r itself."""
        away = y - self.bowl_centre
        slope = away @ self.metric
        return slope, np.maximum(np.einsum("...i,...i->...", slope, away), 0)[..., None]
