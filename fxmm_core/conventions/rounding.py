"""Round numbers, for axes and grids."""

import math
from collections.abc import Sequence


def round_up(value: float, steps: Sequence[float] = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)) -> float:
    """Round a positive value up to one of `steps` times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return float(f"{decade * next(step for step in steps if step * decade >= value * 0.9999):g}")
