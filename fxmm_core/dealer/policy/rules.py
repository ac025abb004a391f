"""How desk rules constrain quotes and hedges."""

import numpy as np

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market.market import Market

AT_LIMIT = 1e-9  # M: this close to a position limit is on it


def constrained(markups: Floats, unskewed: Floats, market: Market, streams: Ints | slice) -> Floats:
    """Apply the rules on prices to the markups of some streams, shaped (…, streams, sides, sizes).

    They apply in turn: skew_shown, max_skew, min_spread and never_through_mid. Each side is capped
    on its own. Capping the middle of the quote would let the spread's growth push the attractive
    side away again as the position grows.
    """
    rules = market.rules
    if rules.skew_shown:
        markups = unskewed + market.skew_shown[streams, None, None] * (markups - unskewed)
    if rules.max_skew is not None:
        markups = np.clip(markups, unskewed - rules.max_skew, unskewed + rules.max_skew)
    if rules.min_spread:
        spread = markups.sum(axis=-2, keepdims=True)
        markups = markups + np.maximum(rules.min_spread - spread, 0) / 2
    return np.maximum(markups, 0) if rules.never_through_mid else markups


def room(market: Market, y: Floats, pairs: Ints | slice = slice(None)) -> Floats:
    """Return the M that the position limits allow to be bought and sold: (…, pairs, sides)."""
    held = np.concatenate([y, np.zeros((*y.shape[:-1], 1))], axis=-1)
    up, down = market.position_limits - held, market.position_limits + held
    base, quote = market.base[pairs], market.quote[pairs]
    sides = np.minimum(up[..., base], down[..., quote]), np.minimum(down[..., base], up[..., quote])
    return np.stack(sides, axis=-1)
