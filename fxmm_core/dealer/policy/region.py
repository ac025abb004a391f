"""The pure-internalization region, where no pair hedges, and its slices along a line or a plane."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats

_TOUCHING = 1e-9  # of the slice's size


@dataclass(frozen=True)
class HedgeDirection:
    """The trade that starts beyond a face of the region."""

    pair: str
    side: str  # "buy" or "sell" the base currency


@dataclass(frozen=True)
class Band:
    """The region along one currency. An end with no hedge beyond it is infinite."""

    low: float
    high: float
    below: HedgeDirection | None
    above: HedgeDirection | None

    @property
    def edges(self) -> list[tuple[float, HedgeDirection]]:
        return [(at, to) for at, to in ((self.low, self.below), (self.high, self.above)) if to]


@dataclass(frozen=True, eq=False)
class Polygon:
    """The region in a plane, anticlockwise. It has no vertices where the plane misses the region.

    `hedges[n]` starts beyond the edge from vertex n to the next. It is None where the edge only
    cuts off a region that goes on.
    """

    vertices: Floats
    hedges: tuple[HedgeDirection | None, ...]

    @property
    def edges(self) -> list[tuple[Floats, Floats, HedgeDirection]]:
        """The start, end and hedge of each edge that is not a mere cut-off."""
        ends = np.roll(self.vertices, -1, axis=0)
        sides = zip(self.vertices, ends, self.hedges, strict=True)
        return [(start, end, hedge) for start, end, hedge in sides if hedge]

    @property
    def sides(self) -> list[tuple[Floats, HedgeDirection]]:
        """The `edges`, with neighbours that share a hedge joined into one line of points."""
        starts = [n for n, hedge in enumerate(self.hedges) if hedge != self.hedges[n - 1]]
        count = len(self.hedges)
        runs = zip(starts, [*starts[1:], *(first + count for first in starts[:1])], strict=True)
        return [
            (self.vertices[np.arange(start, end + 1) % count], hedge)
            for start, end in runs
            if (hedge := self.hedges[start])
        ]

    @property
    def radius(self) -> float:
        """The largest position at any corner."""
        return float(np.abs(self.vertices).max(initial=0))

    @property
    def farthest_edge(self) -> float:
        """The distance from the flat book to the line of the farthest edge."""
        return max(
            float(abs(start[0] * end[1] - start[1] * end[0]) / (np.hypot(*(end - start)) or 1))
            for start, end, _ in self.edges
        )

    def table(self, columns: list[str]) -> pd.DataFrame:
        return pd.DataFrame(self.vertices, columns=columns).assign(
            pair=[hedge.pair if hedge else "" for hedge in self.hedges],
            side=[hedge.side if hedge else "" for hedge in self.hedges],
        )


@dataclass(frozen=True, eq=False)
class Polytope:
    """The inventories with |slope·y + offset| ≤ threshold in every row, one for each venue."""

    pairs: tuple[str, ...]
    slope: Floats
    offset: Floats
    thresholds: Floats  # ψ, or more with a minimum clip

    @property
    def centre(self) -> Floats:
        """The inventory where every signal is zero. Drift and one-way flow move it off flat."""
        return np.linalg.lstsq(self.slope, -self.offset, rcond=1e-9)[0].astype(float)

    def band(self, axis: int, held: Floats) -> Band | None:
        """Return the slice along one currency, or None if something is hedged all along it."""
        normals, room = self._faces([axis], held)
        slope = normals[:, 0]
        if (room[slope == 0] < 0).any():
            return None
        reach = room / np.where(slope == 0, 1, slope)
        lows = np.append(np.where(slope < 0, reach, -np.inf), -np.inf)
        highs = np.append(np.where(slope > 0, reach, np.inf), np.inf)
        low, high = float(lows.max()), float(highs.min())
        if low > high:
            return None
        below = self.hedge(int(lows.argmax())) if low > -np.inf else None
        above = self.hedge(int(highs.argmin())) if high < np.inf else None
        return Band(low, high, below, above)

    def polygon(self, axes: tuple[int, int], held: Floats, within: float) -> Polygon:
        """Return the slice in the plane of two currencies, cut off at ±`within` M."""
        normals, room = self._faces(list(axes), held)
        length = np.hypot(normals[:, 0], normals[:, 1])
        vertices = within * np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
        hedges: list[HedgeDirection | None] = [None] * 4
        # Few of the faces touch a slice, so cut by the most violated one until none is.
        while len(room) and len(vertices) > 2:
            excess = vertices @ normals.T - room
            violation = excess.max(axis=0) - _TOUCHING * np.abs(vertices).max() * length
            face = int(violation.argmax())
            if violation[face] <= 0:
                break
            vertices, hedges = _cut(vertices, hedges, excess[:, face], self.hedge(face))
            room[face] = np.inf
        if len(vertices) < 3 or _is_flat(vertices):
            return Polygon(np.empty((0, 2)), ())
        return Polygon(vertices, tuple(hedges))

    def _faces(self, axes: list[int], held: Floats) -> tuple[Floats, Floats]:
        """Return the half-spaces normal·x ≤ room: all the buying faces, then the selling ones."""
        fixed = held.copy()
        fixed[axes] = 0
        signal = self.slope @ fixed + self.offset
        normals = self.slope[:, axes]
        room = np.concatenate([self.thresholds - signal, self.thresholds + signal])
        return np.vstack([normals, -normals]), room

    def hedge(self, face: int) -> HedgeDirection:
        selling, row = divmod(face, len(self.pairs))
        return HedgeDirection(self.pairs[row], "sell" if selling else "buy")


def _cut(
    vertices: Floats, hedges: list[HedgeDirection | None], excess: Floats, hedge: HedgeDirection
) -> tuple[Floats, list[HedgeDirection | None]]:
    """Keep the part of a convex polygon where `excess`, given at the vertices, is negative."""
    points: list[Floats] = []
    labels: list[HedgeDirection | None] = []
    for here in range(len(vertices)):
        there = (here + 1) % len(vertices)
        inside = excess[here] < 0
        if inside:
            points.append(vertices[here])
            labels.append(hedges[here])
        if inside != (excess[there] < 0):
            share = excess[here] / (excess[here] - excess[there])
            points.append(vertices[here] + share * (vertices[there] - vertices[here]))
            labels.append(hedge if inside else hedges[here])
    return np.array(points).reshape(-1, 2), labels


def _is_flat(vertices: Floats) -> bool:
    """Return whether a polygon has shrunk to a line or a point, as it does with ψ = 0."""
    x, y = (vertices - vertices[0]).T
    twice_area = x[:-1] @ y[1:] - y[:-1] @ x[1:]
    return bool(twice_area <= _TOUCHING * max(np.abs(x).max(), np.abs(y).max(), 1e-3) ** 2)
