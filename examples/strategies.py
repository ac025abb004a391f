"""Two strategies to set against the model: fxmm compare five --strategy examples/strategies.py:Band

docs/guides/challenge-the-model.md describes the two methods that a strategy needs.
"""

import fxmm_core as fx


class Band:
    """Skews in step with the position, and beyond a band hedges a twentieth of it at a time."""

    def __init__(self, markup=0.25, skew=0.01, band=10):
        self.flat_markup, self.skew, self.band = markup, skew, band

    def markup(self, time, positions, request):
        held = positions[request.bought] - positions[request.sold]
        return self.flat_markup + self.skew * (held + request.size / 2)

    def hedges(self, time, positions):
        return {code: -held / 20 for code, held in positions.items() if abs(held) > self.band}


class NoLargeTrades:
    """Follows the model, but declines a request for over 10 M that would add to a position."""

    def __init__(self, market):
        self.model = fx.solve(market)

    def markup(self, time, positions, request):
        if request.size > 10 and positions[request.bought] >= positions[request.sold]:
            return None
        return self.model.markup(time, positions, request)

    def hedges(self, time, positions):
        return self.model.hedges(time, positions)
