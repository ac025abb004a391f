"""Fits vol curves to quotes. Tenors with the same conventions are solved together, for speed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import deltas, vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.smile.curve import VolCurve
from fxmm_core.options.smile.quoting import QuoteConventions
from fxmm_core.options.smile.tenor_quote import TenorQuote
from fxmm_core.support.errors import InputError

DELTAS = np.array([0.25, 0.10])
_BUMP = 1e-6  # of the ATM vol
_REMEDY = "Check their signs and columns, and that all are in percent."


def fit_curves(
    quotes: Sequence[TenorQuote],
    markets: Sequence[Conditions],
    delta: str,
    quoting: QuoteConventions,
) -> list[VolCurve]:
    """Fit a curve to each tenor's quotes. Either all of them have 10-delta quotes, or none."""
    columns = np.array([list(vars(market).values()) for market in markets]).T[..., None]
    reversals = np.array([quote.risk_reversals for quote in quotes])
    flies = np.array([quote.butterflies for quote in quotes])
    stack = _TenorStack(Conditions(*columns), reversals, delta, quoting.atm)
    with np.errstate(all="ignore"):  # extreme quotes fail the checks that follow
        if quoting.butterfly == "market":
            flies = stack.smile_butterflies(flies)
        curve = stack.curve(flies)
        if not np.allclose(curve.vol(curve.knots), curve.vols, rtol=1e-8, atol=0):
            raise InputError(f"these quotes are too steep for a Vanna–Volga smile. {_REMEDY}")
    return [VolCurve(*each) for each in zip(curve.knots, curve.vols, curve.years, strict=True)]


def strangle_legs(
    flies: Floats, market: Conditions, delta: str
) -> tuple[Floats, Floats, Conditions]:
    """Return the signs, strikes and conditions of market strangles, with the puts first.

    Both legs of a market strangle have one vol: ATM plus the butterfly.
    """
    count = flies.shape[-1]
    signs = np.repeat([-1.0, 1.0], count)
    flat = replace(market, vol=_require_positive(market.vol + np.tile(flies, 2)))
    strikes = deltas.strike_from_delta(signs * np.tile(DELTAS[:count], 2), flat, delta)
    return signs, np.asarray(strikes), flat


def by_strangle(legs: Floats) -> Floats:
    """Add each put's value to its call's, given in the order of `strangle_legs`."""
    count = legs.shape[-1] // 2
    return legs[..., :count] + legs[..., count:]


@dataclass(frozen=True)
class _TenorStack:
    """The quotes of several tenors, with a row for each tenor and a column for each delta."""

    market: Conditions
    reversals: Floats
    delta: str
    atm: str

    def curve(self, flies: Floats) -> VolCurve:
        market, count = self.market, flies.shape[-1]
        puts, calls = flies - self.reversals / 2, flies + self.reversals / 2
        wings = _require_positive(market.vol + np.concatenate([puts[..., ::-1], calls], axis=-1))
        sizes = np.concatenate([-DELTAS[:count][::-1], DELTAS[:count]])
        strikes = deltas.strike_from_delta(sizes, replace(market, vol=wings), self.delta)
        atm = deltas.atm_strike(market, self.atm, self.delta)
        knots = np.log(_with_middle(np.asarray(strikes), np.asarray(atm)) / market.forward)
        if not (np.diff(knots) > 0).all():
            raise InputError(
                "these quotes put the strikes out of order. Check their signs and columns, and at "
                "long tenors try forward deltas and an ATM at the forward."
            )
        vols = _with_middle(wings, np.asarray(market.vol))
        return VolCurve.through(knots, vols, np.asarray(market.years))

    def smile_butterflies(self, quoted: Floats) -> Floats:
        """Find by Newton's method the butterflies whose smile reprices each market strangle."""
        signs, strikes, flat = strangle_legs(quoted, self.market, self.delta)
        premiums = by_strangle(np.asarray(vanilla.price(signs, strikes, flat)))
        moneyness = np.log(strikes / flat.forward)
        count, scale = quoted.shape[-1], np.asarray(self.market.vol)
        bumps = np.eye(count + 1, count, -1)[:, None, :] * _BUMP * scale
        # A steep skew needs a larger butterfly, and the low wing must start above zero.
        flies = np.maximum(quoted, np.abs(self.reversals) / 2 - 0.4 * scale)
        for _ in range(40):
            on_smile = replace(flat, vol=self.curve(flies + bumps).vol(moneyness))
            errors = by_strangle(np.asarray(vanilla.price(signs, strikes, on_smile))) / premiums - 1
            if np.abs(errors[0]).max() < 1e-9:
                return flies
            jacobian = np.moveaxis(errors[1:] - errors[0], 0, -1) / _BUMP
            if not (np.abs(np.linalg.det(jacobian)) > 0).all():
                break
            step = np.linalg.solve(jacobian, errors[0][..., None])[..., 0]
            flies = flies - scale * np.clip(step, -0.1, 0.1)
        raise InputError(f"no smile gives the market strangle its quoted premium. {_REMEDY}")


def _with_middle(wings: Floats, middle: Floats) -> Floats:
    half = wings.shape[-1] // 2
    middle = np.broadcast_to(middle, (*wings.shape[:-1], 1))
    return np.concatenate([wings[..., :half], middle, wings[..., half:]], axis=-1)


def _require_positive(vols: Floats) -> Floats:
    if not (vols > 0).all():
        raise InputError(f"these quotes give a wing a vol of zero or less. {_REMEDY}")
    return vols
