"""Pips, and round illustrative rates for a market that gives no spots."""

import math

from fxmm_core.conventions.pairs import CURRENCY_TABLE, CurrencyPair

_BASES = ("EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF", "NOK", "SEK")  # the earlier is the base
_USUAL_PIP = 1e-4
_PIPS = dict.fromkeys(["JPY", "HUF", "KRW", "INR", "CLP", "COP", "IDR"], 1e-2) | dict.fromkeys(
    ["CZK", "THB", "TWD", "PHP"], 1e-3
)

# Units of each currency for one US dollar. They are round figures, not market data.
ILLUSTRATIVE_PER_USD = {
    "USD": 1, "EUR": 1 / 1.1, "GBP": 1 / 1.3, "AUD": 1 / 0.65, "NZD": 1 / 0.6, "JPY": 150,
    "CHF": 0.85, "CAD": 1.35, "SEK": 10, "NOK": 10.5, "DKK": 6.8, "PLN": 3.9, "CZK": 23,
    "HUF": 360, "RON": 4.5, "TRY": 40, "ILS": 3.6, "ZAR": 18, "MXN": 18.5, "BRL": 5.5,
    "CLP": 950, "COP": 4000, "CNH": 7.2, "CNY": 7.2, "HKD": 7.8, "SGD": 1.3, "TWD": 32,
    "KRW": 1400, "INR": 85, "THB": 34, "PHP": 57, "IDR": 16000,
}  # fmt: skip


def rough_per_usd(code: str) -> float:
    """Return a currency's illustrative rate, or else the middle of its range in recent decades."""
    ends = next(rates.split() for codes, rates, _ in CURRENCY_TABLE if codes.strip() == code)
    return ILLUSTRATIVE_PER_USD.get(code) or math.sqrt(float(ends[0]) * float(ends[1]))


def pip_size(pair: CurrencyPair) -> float:
    return _PIPS.get(pair.quote, _USUAL_PIP)


def market_pair(one: str, other: str) -> CurrencyPair:
    """Return the pair of two currencies, in the order in which dealers quote it."""

    def rank(code: str) -> float:
        return _BASES.index(code) if code in _BASES else len(_BASES) + (code == "JPY")

    return CurrencyPair(*sorted((one, other), key=rank))


def pip_decimals(pair: CurrencyPair) -> int:
    return round(-math.log10(pip_size(pair)))


def big_figure(pair: CurrencyPair, rate: float) -> tuple[float, float]:
    """Split a rate into its big figure and the pips left: 1.3597 is 1.35 and 97."""
    figures, pips = divmod(round(rate / pip_size(pair), 6), 100)
    return round(100 * figures * pip_size(pair), 10), round(pips, 6)
