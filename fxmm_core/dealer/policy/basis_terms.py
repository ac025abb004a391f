"""Terms that bend a value function away from a quadratic, as hedging and lopsided flow do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmm_core.conventions.units import Floats


@dataclass(frozen=True, eq=False)
class BasisTerms:
    """Terms √(width² + r), each a rounded |·|. A value function loses a weighted sum of them.

    A *ridge* has r = (direction·y − centre)². A *bowl* has r = (y − centre)′·metric·(y − centre).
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
        """Shaped (…, count): the ridges, then the bowls."""
        rows = y.reshape(-1, y.shape[-1])
        # One product gives every term's r or its root, and the rest is done in place.
        squares = rows @ self._projection
        squares -= self._centres
        squares *= squares
        squares[:, self.ridge_widths.size :] = self._bowl_pull(rows)[1]
        squares += self._squared_widths
        return np.sqrt(squares, out=squares).reshape(*y.shape[:-1], self.count)

    def slopes(self, y: Floats) -> Floats:
        """The gradient of each term, shaped (…, count, currencies)."""
        ridges = (y @ self._projection - self._centres)[..., None] * self._projection.T
        ridges[..., self.ridge_widths.size :, :] = self._bowl_pull(y)[0][..., None, :]
        return ridges / self.terms(y)[..., None]

    def gradient(self, y: Floats, weights: Floats) -> Floats:
        """Of the weighted sum."""
        shares = weights / self.terms(y)
        on_bowls = shares[..., self.ridge_widths.size :].sum(axis=-1, keepdims=True)
        along = ((y @ self._projection - self._centres) * shares) @ self._projection.T
        return along + on_bowls * self._bowl_pull(y)[0]

    @cached_property
    def peaks(self) -> Floats:
        """For each term a matrix, such that it curves no more than y′·matrix·y."""
        squares = self.directions[:, None, :, None] * self.directions[:, None, None, :]
        ridges = (squares / self.ridge_widths[..., None, None]).reshape(-1, *self.metric.shape)
        return np.concatenate([ridges, self.metric / self.bowl_widths[:, None, None]]) / 2

    def split(self, weights: Floats) -> tuple[Floats, Floats]:
        ridges = self.ridge_widths
        return weights[: ridges.size].reshape(ridges.shape), weights[ridges.size :]

    @cached_property
    def _projection(self) -> Floats:
        """(currencies, count): each ridge's direction, and zero for a bowl."""
        ridges = self.directions.repeat(self.ridge_widths.shape[1], axis=0)
        return np.pad(ridges, ((0, len(self.bowl_widths)), (0, 0))).T.copy()

    @cached_property
    def _centres(self) -> Floats:
        return np.append(self.ridge_centres, 0 * self.bowl_widths)

    @cached_property
    def _squared_widths(self) -> Floats:
        return np.append(self.ridge_widths, self.bowl_widths) ** 2

    def _bowl_pull(self, y: Floats) -> tuple[Floats, Floats]:
        """Half the gradient of the bowls' r, and r itself."""
        away = y - self.bowl_centre
        pull = away @ self.metric
        return pull, np.maximum(np.einsum("...i,...i->...", pull, away), 0)[..., None]
