"""Fill curves and request rates at which the model's own quotes give a summary's numbers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.special import expit, logit

from fxmm_core.calibration.assumptions import USUAL_GAMMA
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.market import Market, StatedFlow
from fxmm_core.dealer.market.schema import FORMAT, validate
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.solvers.riccati import solve_riccati
from fxmm_core.support.errors import InputError, listed

USUAL_VOLATILITY, USUAL_CORRELATION = 70, 0.4

_ROUNDS = 40
_LEAST_MARGIN = 0.25  # of the markup; the charge for risk may take the rest
_HIGHEST_LOG_ODDS = logit(limits.STATED_HIT_RATIO.high)
_TRICKLE = 1e-3  # requests a day, just enough to link a currency to the reference


def fitted_to_summary(market: Market) -> tuple[Market, list[str]]:
    """Return the market with the clients that its summary implies at its risk, and any warning.

    On a flat book, the model then gives each stream's daily volume, spread and hit ratio. Each size
    is requested in equal volume. A curve is set by its best markup and hit ratio before risk.
    Damped rounds then correct both for any markout, and for the risk charge, which itself depends
    on the flow.
    """
    if not market.summary:
        return market, []
    streams = [market.stream_names.index((each.pair, each.tier)) for each in market.summary]
    volume, spread, hit_ratio = np.array([each[2:] for each in market.summary]).T[..., None]
    margin, markout = spread / 2, market.markout[streams]
    cost = markout
    log_odds: Floats = np.asarray(logit(hit_ratio))
    for _ in range(_ROUNDS):
        beta = 1 / (margin * expit(-log_odds))  # with no cost, the best markup is 1 / (β·(1 − f))
        alpha = -log_odds - beta * margin
        markup = best_markup(alpha, beta, cost)
        probability = fill_probability(alpha, beta, markup).clip(1e-3 * hit_ratio)
        intensity = volume / (2 * market.sizes * probability.sum(axis=1, keepdims=True))
        quoted = 2 * np.average(markup, axis=1, weights=probability, keepdims=True)
        dealt = np.average(probability, axis=1, weights=intensity, keepdims=True)
        margin = np.maximum(margin * np.sqrt(spread / quoted), _LEAST_MARGIN * spread / 2)
        log_odds = np.minimum(log_odds + (logit(hit_ratio) - logit(dealt)) / 2, _HIGHEST_LOG_ODDS)
        market = _with_clients(market, streams, alpha, beta, intensity)
        charge = curvature_along(market.stream_legs[streams], solve_riccati(market).A)
        cost = (cost + markout + np.outer(charge, market.sizes)) / 2
    pairs = np.array([each.pair for each in market.summary])
    for pair in pairs[beta[:, 0] > limits.BETA.high]:
        raise InputError(f"{pair}: the spread is too tight for its hit ratio. Check both.")
    wider = dict.fromkeys(pairs[quoted[:, 0] > 1.1 * spread[:, 0]].tolist())
    warning = (
        f"{listed(wider, 6)}: at so little volume, the spread hardly pays for the risk, so the "
        "model will quote wider. Use smaller sizes, or a lower γ."
    )
    warning += " Check the markouts too." * bool(markout.any())
    return market, [warning] if wider else []


def trial_market(
    summary: Sequence[StatedFlow], ladder: Floats, reference: str, market: Market | None
) -> Market:
    """Build an unfitted market of a summary's streams, with any risk that `market` has."""
    flow = {"alpha": 0, "beta": 1, "intensity": [_TRICKLE] * len(ladder)}
    pairs: dict[str, dict[str, dict[str, object]]] = {}
    for each in summary:
        pairs.setdefault(each.pair, {"tiers": {}})["tiers"][each.tier] = flow
    codes = sorted({code for pair in pairs for code in (pair[:3], pair[3:])} - {reference})
    links = [c + reference for c in codes if not {c + reference, reference + c} & set(pairs)]
    place = {code: n for n, code in enumerate(market.currencies if market else ())}

    def volatility(code: str) -> float:
        return market.volatility[place[code]] if market and code in place else USUAL_VOLATILITY

    def correlation(first: str, second: str) -> float:
        if market is None:
            return USUAL_CORRELATION
        known = first in place and second in place
        return market.correlation[place[first], place[second]] if known else 0

    document = {
        "format": FORMAT,
        "reference": reference,
        "risk_aversion": market.risk_aversion if market else USUAL_GAMMA,
        "sizes": ladder.tolist(),
        "currencies": {code: {"volatility": volatility(code)} for code in codes},
        "correlations": {a + b: correlation(a, b) for a, b in combinations(codes, 2)},
        "pairs": pairs | {link: {"tiers": {summary[0].tier: flow}} for link in links},
    }
    return replace(build_market(validate(document)), summary=tuple(summary))


def _with_clients(
    market: Market, streams: list[int], alpha: Floats, beta: Floats, intensity: Floats
) -> Market:
    alphas, betas, intensities = market.alpha.copy(), market.beta.copy(), market.intensity.copy()
    alphas[streams], betas[streams], intensities[streams] = alpha, beta, intensity[:, None]
    return replace(market, alpha=alphas, beta=betas, intensity=intensities)
