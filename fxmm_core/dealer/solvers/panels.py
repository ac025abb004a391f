"""Polynomials in time, on panels that double in length, for what changes fast and then settles.

A function that is smooth on the scale of its own age needs only 14 nodes in each panel to be
known to about 1e-10, so some 150 nodes stand for the 2,881 ticks of a day.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from fxmm_core.conventions.units import Floats

_DEGREE = 13
_NODES = chebyshev.chebpts2(_DEGREE + 1)  # from −1 to 1, with both ends
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TO_SLOPES = chebyshev.chebvander(_NODES, _DEGREE - 1) @ chebyshev.chebder(_TO_COEFFICIENTS)


@dataclass(frozen=True, eq=False)
class Panels:
    """Values *at the nodes* are shaped (panels, nodes, …)."""

    edges: Floats

    @classmethod
    def up_to(cls, end: float, rate: float) -> "Panels":
        """Cover the times from 0 to `end`, for a function that starts to change at this rate."""
        span = math.log1p(max(rate * end, 1))
        count = math.ceil(span / math.log(2))
        return cls(end / math.expm1(span) * np.expm1(span / count * np.arange(count + 1)))

    @property
    def nodes(self) -> Floats:
        return self.edges[:-1, None] + self._half_lengths[:, None] * (_NODES + 1)

    @property
    def _half_lengths(self) -> Floats:
        return (self.edges[1:] - self.edges[:-1]) / 2

    def integrate(self, decay: Floats, source: Floats) -> Floats:
        """Solve the vector equation dx/dt = source − decay·x from x = 0, all at the nodes.

        Each panel's polynomial meets the equation at its nodes, which is stable at any decay.
        """
        n, inner = source.shape[-1], np.arange(_DEGREE)
        half = self._half_lengths[:, None, None]
        systems = np.zeros((len(half), _DEGREE, n, _DEGREE, n))
        systems[:, :, range(n), :, range(n)] = _TO_SLOPES[1:, 1:]
        systems[:, inner, :, inner] += (half[..., None] * decay[:, 1:]).swapaxes(0, 1)
        x, start = np.empty_like(source), np.zeros(n)
        for system, pushed, values in zip(systems, half * source[:, 1:], x, strict=True):
            known = (pushed - _TO_SLOPES[1:, :1] * start).ravel()
            values[0] = start
            values[1:] = np.linalg.solve(system.reshape(len(known), -1), known).reshape(-1, n)
            start = values[-1]
        return x

    def interpolate(self, times: Floats, *at_nodes: Floats) -> list[Floats]:
        """Return each set of values at the nodes at these rising times instead."""
        panel = self.edges[1:-1].searchsorted(times)
        places = (times - self.edges[panel]) / self._half_lengths[panel] - 1
        weights = chebyshev.chebvander(places, _DEGREE) @ _TO_COEFFICIENTS
        firsts = panel.searchsorted(np.arange(len(self.edges))).tolist()
        found = []
        for values in at_nodes:
            flat = values.reshape(*values.shape[:2], -1)
            at_times = np.empty((len(times), flat.shape[-1]))
            for (first, last), each in zip(pairwise(firsts), flat, strict=True):
                np.matmul(weights[first:last], each, out=at_times[first:last])
            found.append(at_times.reshape(len(times), *values.shape[2:]))
        return found
