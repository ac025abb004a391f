"""Reads the quotes back from a finished smile, as a check on it."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import deltas, vanilla
from fxmm_core.options.smile.fit import DELTAS, by_strangle, strangle_legs
from fxmm_core.options.smile.smile import Smile
from fxmm_core.options.smile.surface import Surface
from fxmm_core.options.smile.tenor_quote import TenorQuote


@dataclass(frozen=True)
class RepricedQuote:
    quoted: TenorQuote
    repriced: TenorQuote
    smile_butterflies: tuple[float, ...]

    @property
    def error(self) -> float:
        """The largest difference between a quote and its repricing, as a decimal vol."""
        quotes = self.quoted, self.repriced
        one, other = ([q.atm, *q.risk_reversals, *q.butterflies] for q in quotes)
        return float(np.abs(np.subtract(one, other)).max())


def reprice(surface: Surface) -> list[RepricedQuote]:
    rows = zip(surface.quotes.tenors, surface.smiles, strict=True)
    return [_repriced(surface, quote, smile) for quote, smile in rows]


def _repriced(surface: Surface, quote: TenorQuote, smile: Smile) -> RepricedQuote:
    """Find the strikes afresh from their deltas, and read the smile's vols there."""
    count, quoting, delta = len(quote.butterflies), surface.quotes.quoting, smile.delta_convention
    sizes = np.concatenate([-DELTAS[:count], DELTAS[:count]])
    pillars = smile.strikes[[1, 0][:count] + [3, 4][:count]]
    strikes = deltas.strike_from_delta(sizes, smile.conditions_at(pillars), delta)
    middle = deltas.atm_strike(smile.conditions, quoting.atm, delta)
    vols = np.asarray(smile.vol(np.append(strikes, middle)))
    puts, calls, atm = vols[:count], vols[count:-1], float(vols[-1])
    smile_flies = (puts + calls) / 2 - atm
    flies = _market_butterflies(quote, smile) if quoting.butterfly == "market" else smile_flies
    repriced = TenorQuote(quote.tenor, atm, tuple((calls - puts).tolist()), tuple(flies.tolist()))
    return RepricedQuote(quote, repriced, tuple(smile_flies.tolist()))


def _market_butterflies(quote: TenorQuote, smile: Smile) -> Floats:
    """Return each quoted butterfly, moved by the smile's mispricing of its strangle over vega."""
    quoted = np.array(quote.butterflies)
    signs, strikes, flat = strangle_legs(quoted, smile.conditions, smile.delta_convention)
    greeks = vanilla.greeks(signs, strikes, flat)
    excess = vanilla.price(signs, strikes, smile.conditions_at(strikes)) - greeks["price"]
    return quoted + by_strangle(np.asarray(excess)) / by_strangle(np.asarray(greeks["vega"]))
