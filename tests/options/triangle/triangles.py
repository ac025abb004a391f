"""Triangles for tests, and the closed form of a flat one."""

import numpy as np
from scipy.stats import multivariate_normal

from fxmm_core.options.triangle.market import parse_triangle

RATES = {"USD": 4.0, "EUR": 2.0, "JPY": 0.5, "GBP": 5.0}
WORTHS = {"USD": 1.0, "EUR": 1.1, "JPY": 1 / 150, "GBP": 1.3}
QUICK = {"paths": 16_384}


def triangle_text(quotes, tenors=("1M", "3M"), date="2026-03-02"):
    """`quotes` gives, by pair, an ATM vol or a line of quotes, or one of those by tenor."""
    lines = [f"date = {date}", "[rates]", *(f"{code} = {rate}" for code, rate in RATES.items())]
    for pair, given in quotes.items():
        lines += [f"[pairs.{pair}]", f"spot = {WORTHS[pair[:3]] / WORTHS[pair[3:]]}"]
        lines += ['delta = "forward"', 'butterfly = "smile"', 'atm = "forward"']
        for tenor, each in (
            given if isinstance(given, dict) else dict.fromkeys(tenors, given)
        ).items():
            lines.append(
                f"vols.{tenor} = {{ {each if isinstance(each, str) else f'atm = {each}'} }}"
            )
    return "\n".join(lines)


def triangle(quotes, **more):
    return parse_triangle(triangle_text(quotes, **more))


def flat_accrual(found, ranges, fixings, coupon=5.9, moves=(0, 0)):
    """In USD. A pair whose base is USD has the quanto drift of +σ² against its own measure."""
    first, second, _ = found.surfaces
    rho, price = next(iter(found.implied_correlation.values())), 0
    for tenor in fixings:
        dates = first.at(tenor).dates
        years, edges = (dates.expiry - dates.trade).days / 365, []
        for surface, move in zip((first, second), moves, strict=True):
            smile = surface.at(dates.expiry)
            stdev = smile.conditions.vol * years**0.5
            mean = np.log(smile.forward * (1 + move)) + stdev**2 * (
                (surface.pair.base == "USD") - 0.5
            )
            edges.append((np.log(ranges[surface.pair.name]) - mean) / stdev)
        low, high = np.array(edges).T
        chance = multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(high, lower_limit=low)
        price += coupon * np.exp(-0.04 * (dates.delivery - dates.spot).days / 365) * chance
    return price
