"""Keeps the hedging rule from paying the dealer to push the price.

Where 2A − diag(k) is not positive semi-definite, the rule buys more of what the dealer is already
long, to mark it up. A policy therefore believes in the largest share of k that avoids this.
"""

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market

_ALMOST_RISKLESS = 1e-3  # of the largest variance; it only chooses the warning's words


def safe_impact(market: Market, A: Floats) -> tuple[Floats, tuple[str, ...]]:
    """Return the impact k for the hedging rule, and a warning if it is not the market's own."""
    share = float(safe_shares(market.impact, A))
    if share == 1:
        return market.impact, ()
    position = _most_exposed(market, A)
    variances = np.linalg.eigvalsh(market.covariance)
    if variances[0] > _ALMOST_RISKLESS * variances[-1]:
        cause = f"Risk aversion γ = {market.risk_aversion:g} is low for the risk in {position}"
        remedy = "Raise γ or that risk, or lower the impact."
    else:
        cause = f"There is almost no risk in {position} (a peg, or correlations at their limit)"
        remedy = "Give it some risk, or set its impact to 0."
    percent = int(100 * share)
    counted = f"only {percent}%" if percent else "under 1%"
    warning = (
        f"{cause}, and market impact would make the model hedge it the wrong way. So hedging, in "
        f"every currency, counts {counted} of the impact. {remedy}"
    )
    return share * market.impact, (warning,)


def _most_exposed(market: Market, A: Floats) -> str:
    """Name the position on which impact most outweighs the cost of holding it."""
    mix = np.linalg.eigh(2 * A - np.diag(market.impact))[1][:, 0]
    first, *others = (i for i in np.argsort(-np.abs(mix)) if abs(mix[i]) > 0.4 * np.abs(mix).max())
    name = market.currencies[first]
    if not others:
        return name
    link = "against" if mix[first] * mix[others[0]] < 0 else "with"
    return f"{name} {link} {market.currencies[others[0]]}"


def safe_shares(impact: Floats, A: Floats) -> Floats:
    """Return the largest s ≤ 1 for which 2A − s·diag(k) is positive semi-definite.

    It is one over the largest eigenvalue of √k·(2A)⁻¹·√k. `A` may be a stack of matrices.
    """
    if not impact.any():
        return np.ones(A.shape[:-2])
    values, vectors = np.linalg.eigh(2 * A)
    floor = np.maximum(values[..., -1:], impact.max()) * 1e-15
    scaled = np.sqrt(impact)[:, None] * vectors / np.sqrt(np.maximum(values, floor))[..., None, :]
    largest = np.linalg.eigvalsh(scaled.mT @ scaled)[..., -1]
    return np.where(largest > 1e9, 0.0, 1 / np.maximum(largest, 1.0))
