"""Fill curves and request rates at which the model's own quotes give a summary's numbers."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.schema import FORMAT, validate
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.solvers.riccati import solve_riccati

USUAL_GAMMA, USUAL_VOLATILITY, USUAL_CORRELATION = 20, 70, 0.4

_ROUNDS = 40
_LEAST_MARGIN = 0.25  # of the markup; the charge for risk may take the rest
_HIGHEST_LOG_ODDS = logit(0.98)
_TRICKLE = 1e-3  # requests a day, just enough to link a currency to the reference


@dataclass(frozen=True, eq=False)
class SummaryFit:
    """The fitted flow of each pair."""

    alpha: Floats
    beta: Floats
    intensity: Floats  # (pairs, sizes), on each side
    spread: Floats  # bps, as the model quotes it, weighted by the volume dealt


def fit_summary(
    summary: pd.DataFrame, ladder: Floats, reference: str, market: Market | None
) -> SummaryFit:
    """Find the flow at which the model, on a flat book, gives each pair's three numbers.

    Those are its daily volume, spread and hit ratio. Each size is requested in equal volume. A
    curve is set by its best markup and hit ratio before risk. Damped rounds then correct both for
    the risk charge, which itself depends on the flow.
    """
    volume, spread, hit_ratio = summary[["volume", "spread", "hit_ratio"]].to_numpy().T[..., None]
    trial = _trial_market(summary["pair"].tolist(), ladder, reference, market)
    margin, cost = spread / 2, np.zeros((len(summary), len(ladder)))
    log_odds: Floats = np.asarray(logit(hit_ratio))
    for _ in range(_ROUNDS):
        beta = 1 / (margin * expit(-log_odds))  # with no cost, the best markup is 1 / (β·(1 − f))
        alpha = -log_odds - beta * margin
        markup = best_markup(alpha, beta, cost)
        probability = fill_probability(alpha, beta, markup).clip(1e-3 * hit_ratio)
        intensity = volume / (2 * ladder * probability.sum(axis=1, keepdims=True))
        quoted = 2 * np.average(markup, axis=1, weights=probability, keepdims=True)
        dealt = np.average(probability, axis=1, weights=intensity, keepdims=True)
        margin = np.maximum(margin * np.sqrt(spread / quoted), _LEAST_MARGIN * spread / 2)
        log_odds = np.minimum(log_odds + (logit(hit_ratio) - logit(dealt)) / 2, _HIGHEST_LOG_ODDS)
        cost = (cost + _risk_charge(trial, alpha, beta, intensity)) / 2
    return SummaryFit(alpha[:, 0], beta[:, 0], intensity, quoted[:, 0])


def _risk_charge(trial: Market, alpha: Floats, beta: Floats, intensity: Floats) -> Floats:
    """Return the Riccati policy's charge for risk on a flat book, as (pairs, sizes) in bps."""
    own = slice(len(alpha))
    alphas, betas, intensities = trial.alpha.copy(), trial.beta.copy(), trial.intensity.copy()
    alphas[own], betas[own], intensities[own] = alpha, beta, intensity[:, None]
    A = solve_riccati(replace(trial, alpha=alphas, beta=betas, intensity=intensities)).A
    return np.outer(curvature_along(trial.stream_legs[own], A), trial.sizes)


def _trial_market(
    pairs: list[str], ladder: Floats, reference: str, market: Market | None
) -> Market:
    """Build a market whose first streams are `pairs`, with the risk of `market` where known."""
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

    tiers = {ONLY_TIER: {"alpha": 0, "beta": 1, "intensity": [_TRICKLE] * len(ladder)}}
    document = {
        "format": FORMAT,
        "reference": reference,
        "risk_aversion": market.risk_aversion if market else USUAL_GAMMA,
        "sizes": ladder.tolist(),
        "currencies": {code: {"volatility": volatility(code)} for code in codes},
        "correlations": {a + b: correlation(a, b) for a, b in combinations(codes, 2)},
        "pairs": {pair: {"tiers": tiers} for pair in (*pairs, *links)},
    }
    return build_market(validate(document))
