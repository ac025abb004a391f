"""The start of a policy that is not solved from the model, such as a desk's rule or a strategy."""

from typing import Any, TypeVar

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.baseline_rules import LinearQuotes
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import QuadraticValue

AnyPolicy = TypeVar("AnyPolicy", bound=Policy)


def blank_policy(
    kind: type[AnyPolicy], market: Market, markups: Floats | float = 0.0, **fields: Any
) -> AnyPolicy:
    """Return a policy that quotes set markups (streams, sizes), and never skews or hedges."""
    flat = QuadraticValue(0 * market.covariance, 0 * market.drift)
    quotes = LinearQuotes(np.full(market.alpha.shape, markups, float), 0.0)
    return kind(market, flat, flat.B, linear=quotes, **fields)
