"""A correction on a grid over one or two currencies, which is zero off the grid."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class Patch:
    """A quadratic B-spline, so that hedge rates are continuous.

    The outer three rows and columns of `heights` are zero. With one currency it has three equal
    columns, and the second coordinate stays on the middle one.
    """

    corner: Floats  # the two coordinates of heights[0, 0]
    step: float
    heights: Floats

    def at(self, y: Floats) -> Floats:
        near, (across, _), (up, _) = self._around(y)
        return np.einsum("...ij,...i,...j->...", near, across, up)

    def gradient(self, y: Floats) -> Floats:
        near, (across, across_slope), (up, up_slope) = self._around(y)
        weights = (across_slope, up), (across, up_slope)
        slopes = [np.einsum("...ij,...i,...j->...", near, *pair) for pair in weights]
        return np.stack(slopes[: y.shape[-1]], axis=-1) / self.step

    def _around(self, y: Floats) -> tuple[Floats, tuple[Floats, Floats], tuple[Floats, Floats]]:
        second = y[..., 1] if y.shape[-1] == 2 else np.zeros(y.shape[:-1])
        rows, *across = self._weights(y[..., 0], 0)
        columns, *up = self._weights(second, 1)
        near = self.heights[rows[..., :, None], columns[..., None, :]]
        return near, (across[0], across[1]), (up[0], up[1])

    def _weights(self, position: Floats, axis: int) -> tuple[Ints, Floats, Floats]:
        """Return the three nearest nodes along an axis, their weights, and the weights' slopes."""
        place = np.clip((position - self.corner[axis]) / self.step, 1, self.heights.shape[axis] - 2)
        node = np.rint(place)
        t = place - node
        weights = np.stack([(0.5 - t) ** 2 / 2, 0.75 - t * t, (0.5 + t) ** 2 / 2], axis=-1)
        slopes = np.stack([t - 0.5, -2 * t, t + 0.5], axis=-1)
        return node.astype(np.intp)[..., None] + np.arange(-1, 2), weights, slopes
