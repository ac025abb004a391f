"""The internalization region of a value function that is not quadratic. Its edges are curves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.policy.region import Band, HedgeDirection, Polygon, Polytope

_FARTHEST = 1e6  # M
_RAYS, _RAYS_AT_A_CORNER = 96, 16
_HALVINGS = 14  # after which an edge is straight enough to interpolate


@dataclass(frozen=True, eq=False)
class CurvedRegion:
    """A nearly convex region, whose edges are found along rays from a point inside it."""

    polytope: Polytope  # the region of the nearest quadratic
    signals: Callable[[Floats], Floats]  # by venue, at inventories (…, currencies)

    @property
    def centre(self) -> Floats:
        centre = self.polytope.centre
        for _ in range(20):
            newton_step = np.linalg.lstsq(self.polytope.slope, self.signals(centre), 1e-9)[0]
            centre = centre - 0.5 * newton_step
        return centre

    def band(self, axis: int, held: Floats) -> Band | None:
        if not self.polytope.pairs:
            return self.polytope.band(axis, held)
        excess = self._in_slice([axis], held, _FARTHEST)
        if (inside := _deepest(excess, 1, _FARTHEST)) is None:
            return None
        points, faces = _edges(excess, inside, np.array([[-1.0], [1.0]]), _FARTHEST)
        below, above = map(self._hedge, faces)
        return Band(
            points[0, 0] if below else -np.inf, points[1, 0] if above else np.inf, below, above
        )

    def polygon(self, axes: tuple[int, int], held: Floats, within: float) -> Polygon:
        if not self.polytope.pairs:
            return self.polytope.polygon(axes, held, within)
        excess = self._in_slice(list(axes), held, within)
        if (inside := _deepest(excess, 2, within)) is None:
            return Polygon(np.empty((0, 2)), ())
        # Rays spread evenly around the region, so that a slanted sliver gets its share.
        normals = self.polytope.slope[:, axes] / self.polytope.thresholds[:, None]
        stretch = np.linalg.inv(np.linalg.cholesky(normals.T @ normals + np.eye(2) / within**2))

        def cast(angles: Floats) -> tuple[Floats, Ints]:
            rays = np.column_stack([np.cos(angles), np.sin(angles)]) @ stretch
            return _edges(excess, inside, rays / np.abs(rays).max(axis=1, keepdims=True), within)

        even = angles = np.linspace(0, 2 * np.pi, _RAYS + 1)
        points, faces = cast(angles)
        for _ in range(2):
            corners = np.flatnonzero(np.diff(faces))
            more = np.linspace(angles[corners], angles[corners + 1], _RAYS_AT_A_CORNER)[
                1:-1
            ].ravel()
            more_points, more_faces = cast(more)
            angles, order = np.unique(np.append(angles, more), return_index=True)
            points, faces = (
                np.vstack([points, more_points])[order],
                np.append(faces, more_faces)[order],
            )
        kept = (np.isin(angles, even) | (faces != np.roll(faces, 1)))[:-1]
        return Polygon(points[:-1][kept], tuple(map(self._hedge, faces[:-1][kept])))

    def _in_slice(self, axes: list[int], held: Floats, within: float) -> Callable[[Floats], Floats]:
        """Return a function for how far points lie past each face: buying, selling, cut-off."""

        def excess(points: Floats) -> Floats:
            books = np.tile(held, (len(points), 1))
            books[:, axes] = points
            q, threshold = self.signals(books), self.polytope.thresholds
            return np.hstack([q - threshold, -q - threshold, points - within, -points - within])

        return excess

    def _hedge(self, face: int) -> HedgeDirection | None:
        return self.polytope.hedge(face) if face < 2 * len(self.polytope.pairs) else None


def _deepest(excess: Callable[[Floats], Floats], dimensions: int, reach: float) -> Floats | None:
    """Find a point well inside by zooming in on the best of a grid, or None if there is none."""
    best = np.zeros(dimensions)
    grid = np.indices((15,) * dimensions).reshape(dimensions, -1).T / 7 - 1
    grid = grid[np.argsort(np.abs(grid).sum(axis=1), kind="stable")]  # a tie goes to the middle
    while reach > 0.01:
        points = best + reach * grid
        worst = excess(points).max(axis=1)
        best, reach = points[worst.argmin()], reach / 3
    return best if excess(best[None]).max() < 0 else None


def _edges(
    excess: Callable[[Floats], Floats], inside: Floats, rays: Floats, within: float
) -> tuple[Floats, Ints]:
    """Find where each ray leaves, and by which face, by bisection that is logarithmic far out."""
    low, high = np.zeros((len(rays), 1)), np.full((len(rays), 1), np.arcsinh(2.1 * within))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        out = excess(inside + np.sinh(middle) * rays).max(axis=1, keepdims=True) > 0
        low, high = np.where(out, low, middle), np.where(out, middle, high)
    near, far = (inside + np.sinh(each) * rays for each in (low, high))
    before, after = excess(near), excess(far)
    shares = np.divide(before, before - after, np.full_like(after, np.inf), where=after > 0)
    return near + shares.min(axis=1, keepdims=True).clip(0, 1) * (far - near), shares.argmin(axis=1)
