"""Keeps the hedging rule from paying the dealer to push the price.

Where 2A − diag(k) is not positive semi-definite, the rule buys more of what the dealer is already
long, to mark it up. A policy therefore believes in the largest share of k that avoids this.
"""

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market

_PEGGED = 0.05  # of the largest volatility. At twice this, a currency is no peg at all
_MOST_EXPOSURE, _RISKLESS = 0.8, 1e9
_ALMOST_RISKLESS = 1e-3  # of the largest variance; it only chooses the warning's words


def safe_impact(market: Market, A: Floats) -> tuple[Floats, tuple[str, ...]]:
    """Return the impact k for the hedging rule, and a warning if it is not the market's own."""
    own = peg_shares(market, A)
    share = float(safe_shares(own * market.impact, A))
    warnings = []
    if pegged := [code for code, each in zip(market.currencies, own, strict=True) if each < 1]:
        warnings.append(_riskless(" against ".join(pegged), "counts less of that impact"))
    if share < 1:
        warnings.append(_shared_warning(market, A, own * market.impact, share))
    return share * own * market.impact, tuple(warnings)


def peg_shares(market: Market, A: Floats) -> Floats:
    """Return the share of each currency's impact that is left before one share is set for all.

    A currency is pegged if little of its volatility is left once the others are known. Pegs give up
    as much impact as they must, so that they do not set the share for the whole book. The share
    moves smoothly with the volatilities, so the policy never jumps under a slider.
    """
    impact, largest = market.impact, market.covariance.max()
    if len(impact) == 1 or not (impact.any() and largest):
        return np.ones(len(impact))
    inverse = np.linalg.inv(market.covariance / largest + 1e-12 * np.eye(len(impact)))
    pegged = np.clip(2 - np.diag(inverse) ** -0.5 / _PEGGED, 0, 1)
    if not pegged.any():
        return np.ones(len(impact))
    values, vectors = _modes(impact, A)
    exposure = pegged @ (impact * (vectors**2 / values).sum(axis=1))  # k·(2A)⁻¹ on the diagonal
    share = 0.0 if exposure > _RISKLESS else _MOST_EXPOSURE / max(exposure, _MOST_EXPOSURE)
    return np.asarray(1 - pegged * (impact > 0) * (1 - share))


def _shared_warning(market: Market, A: Floats, impact: Floats, share: float) -> str:
    position = _most_exposed(market, A, impact)
    percent = int(100 * share)
    counted = f"only {percent}%" if percent else "under 1%"
    outcome = f"counts {counted} of the impact in every currency"
    variances = np.linalg.eigvalsh(market.covariance)
    if variances[0] <= _ALMOST_RISKLESS * variances[-1]:
        return _riskless(position, outcome)
    cause = f"Risk aversion γ = {market.risk_aversion:g} is low for the risk in {position}"
    return _warning(cause, outcome, "Raise γ or that risk, or lower the impact.")


def _riskless(position: str, outcome: str) -> str:
    cause = f"There is almost no risk in {position} (a peg, or correlations at their limit)"
    return _warning(cause, outcome, "Give it some risk, or set its impact to 0.")


def _warning(cause: str, outcome: str, remedy: str) -> str:
    return (
        f"{cause}, and market impact would make the model hedge it the wrong way. "
        f"So hedging {outcome}. {remedy}"
    )


def _most_exposed(market: Market, A: Floats, impact: Floats) -> str:
    """Name the position on which impact most outweighs the cost of holding it."""
    mix = np.linalg.eigh(2 * A - np.diag(impact))[1][:, 0]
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
    shares = np.ones(A.shape[:-2])
    if not impact.any():
        return shares
    unsafe = ~_are_definite(2 * A - np.diag(impact))
    if not unsafe.any():
        return shares
    values, vectors = _modes(impact, A[unsafe])
    scaled = np.sqrt(impact)[:, None] * vectors / np.sqrt(values)[..., None, :]
    largest = np.linalg.eigvalsh(scaled.mT @ scaled)[..., -1]
    shares[unsafe] = np.where(largest > _RISKLESS, 0.0, 1 / np.maximum(largest, 1.0))
    return shares


def _are_definite(stack: Floats) -> np.ndarray:
    """Say which symmetric matrices are positive definite."""
    if stack.ndim == 2:
        return np.asarray(np.linalg.eigvalsh(stack)[0] > 0)
    # For all the ticks of a day, looking at the pivots takes a twentieth of that time.
    rows = np.moveaxis(stack, 0, -1).copy()  # so that each operation runs along the whole stack
    for i, row in enumerate(rows):
        factors = row / np.where(row[i] > 0, row[i], np.inf)
        for j in range(i + 1, len(rows)):
            rows[j, j:] -= factors[j] * row[j:]
    return np.asarray((rows.diagonal() > 0).all(axis=1))


def _modes(impact: Floats, A: Floats) -> tuple[Floats, Floats]:
    """Return the eigenvalues of 2A, kept just above zero, and its eigenvectors."""
    values, vectors = np.linalg.eigh(2 * A)
    return np.maximum(values, np.maximum(values[..., -1:], impact.max()) * 1e-15), vectors
