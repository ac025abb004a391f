"""The model by a second route: straight from a market document, one channel at a time."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit


def best_markup(alpha, beta, cost):
    """From the first-order condition for the maximum of f(δ)·(δ − cost)."""
    return brentq(
        lambda d: 1 - beta * (d - cost) * expit(alpha + beta * d), cost, cost + 1e4, xtol=1e-14
    )


def fill_probability(alpha, beta, cost):
    return expit(-alpha - beta * best_markup(alpha, beta, cost))


def leg(document, pair):
    return np.array(
        [(code == pair[:3]) - (code == pair[3:]) for code in document["currencies"]], float
    )


def channels(document):
    for pair, table in document["pairs"].items():
        for tier, curve in table.get("tiers", {}).items():
            for side, sign in (("bid", 1), ("ask", -1)):
                rates = curve.get("intensity") or curve[f"intensity_{side}"]
                columns = np.broadcast_arrays(
                    document["sizes"], rates, curve["alpha"], curve["beta"]
                )
                for size, rate, alpha, beta in zip(*columns, strict=True):
                    yield (pair, tier, side), sign * leg(document, pair), size, rate, alpha, beta


def column(document, key):
    return np.array([table.get(key, 0.0) for table in document["currencies"].values()], float)


def covariance(document):
    given, codes = document.get("correlations", {}), document["currencies"]
    rho = [[given.get(a + b, given.get(b + a, a == b)) for b in codes] for a in codes]
    return np.array(rho, float) * np.outer(*[column(document, "volatility")] * 2)


def derivatives(document):
    """The function (A, B) → (dA/dt, dB/dt), and the size of the forcing of A."""
    terms = []
    for _, e, z, rate, alpha, beta in channels(document):
        low, mid, high = (fill_probability(alpha, beta, p) for p in (-1e-5, 0, 1e-5))
        terms.append((e, z, rate, -mid, (low - high) / 2e-5))
    M = sum(h2 * z * rate * np.outer(e, e) for e, z, rate, _, h2 in terms)
    V = sum(h1 * z * rate * e for e, z, rate, h1, _ in terms)
    sigma = covariance(document)
    forcing = 0.5e-4 * document["risk_aversion"] * sigma

    def at(A, B):
        tilde = sum(h2 * z * z * rate * (e @ A @ e) * e for e, z, rate, _, h2 in terms)
        dA = 2 * A @ M @ A - 1e-8 * sigma * A - forcing
        return dA, column(document, "drift") + 2 * A @ (V + tilde) + 2 * A @ M @ B

    return at, np.abs(forcing).max()
