"""From a market to its policy."""

from fxmm_core.errors import InputError, shown, suggestion
from fxmm_core.market.edit import edit_market
from fxmm_core.market.market import Market, require_market
from fxmm_core.policy.impact import safe_impact
from fxmm_core.policy.policy import Policy
from fxmm_core.solvers.riccati import solve_riccati

_SOLVERS = {"riccati": solve_riccati}


def solve(market: Market, *, gamma: float | None = None, method: str = "riccati") -> Policy:
    """The dealer's policy for a market, at the market's own risk aversion or at `gamma`."""
    require_market(market, "solve")
    if not isinstance(method, str) or method not in _SOLVERS:
        raise InputError(f"There is no method {shown(method)}. {suggestion(str(method), _SOLVERS)}")
    if gamma is not None:
        market = edit_market(market, gamma=gamma)
    value = _SOLVERS[method](market)
    return Policy(market, value, *safe_impact(market, value.A), method)
