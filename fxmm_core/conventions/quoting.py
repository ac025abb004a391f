"""A pair's order and pips, and round illustrative rates for a market that gives no spots."""

import math

from fxmm_core.conventions.currencies import CONVENTIONS, PER_USD_RANGES
from fxmm_core.conventions.pairs import CurrencyPair

_FIRST, _LAST = CONVENTIONS["order"]["first"], CONVENTIONS["order"]["last"]
_PIPS = CONVENTIONS["pips"]

# Units of each currency for one US dollar. They are round figures, not market data.
ILLUSTRATIVE_PER_USD: dict[str, float] = {
    code: row.get("example") or 1 / row["example_in_usd"]
    for code, row in CONVENTIONS["currencies"].items()
    if "example" in row or "example_in_usd" in row
}


def rough_per_usd(code: str) -> float:
    """Return a currency's illustrative rate, or else the middle of its range in recent decades."""
    return ILLUSTRATIVE_PER_USD.get(code) or math.sqrt(math.prod(PER_USD_RANGES[code]))


def market_pair(one: str, other: str) -> CurrencyPair:
    """Return the pair of two currencies, in the order in which dealers quote it."""

    def rank(code: str) -> tuple[int, float, str]:
        if code in _FIRST:
            return 0, _FIRST.index(code), code
        if code in _LAST:
            return 2, _LAST.index(code), code
        return (1, rough_per_usd(code), code) if code in PER_USD_RANGES else (1, math.inf, "")

    return CurrencyPair(*sorted((one, other), key=rank))


def pip_decimals(pair: CurrencyPair) -> int:
    by_quote = _PIPS["quote"].get(pair.quote, _PIPS["usual"])
    return _PIPS["pair"].get(pair.name, _PIPS["base"].get(pair.base, by_quote))


def pip_size(pair: CurrencyPair) -> float:
    return 1 / 10 ** pip_decimals(pair)


def big_figure(pair: CurrencyPair, rate: float) -> tuple[float, float]:
    """Split a rate into its big figure and the pips left: 1.3597 is 1.35 and 97."""
    figures, pips = divmod(round(rate / pip_size(pair), 6), 100)
    return round(100 * figures * pip_size(pair), 10), round(pips, 6)
