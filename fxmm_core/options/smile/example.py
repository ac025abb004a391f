"""Illustrative quotes and markets for a page to open on. They are not market data."""

from fxmm_core.conventions.pairs import CurrencyPair

QUOTES = """\
Tenor  ATM    RR25  BF25   RR10  BF10
1W     7.20  -0.25  0.14  -0.45  0.45
1M     7.35  -0.40  0.16  -0.73  0.53
2M     7.45  -0.50  0.18  -0.92  0.61
3M     7.55  -0.60  0.20  -1.11  0.69
6M     7.70  -0.72  0.24  -1.35  0.84
9M     7.80  -0.80  0.27  -1.51  0.96
1Y     7.90  -0.85  0.29  -1.62  1.05"""

# A unit's worth in dollars, and the interest rate in percent.
_CURRENCIES = {
    "USD": (1.0, 4.0),
    "EUR": (1.1, 2.0),
    "GBP": (1.3, 4.0),
    "JPY": (1 / 150, 0.5),
    "CHF": (1 / 0.85, 0.25),
    "AUD": (0.65, 3.75),
    "NZD": (0.6, 3.0),
    "CAD": (1 / 1.38, 2.5),
    "NOK": (1 / 10.5, 4.0),
    "SEK": (1 / 10, 2.0),
    "MXN": (1 / 19, 8.0),
}


def has_spot(pair: CurrencyPair) -> bool:
    return {pair.base, pair.quote} <= _CURRENCIES.keys()


def market(pair: CurrencyPair) -> dict[str, float]:
    """Return the spot and the decimal rates, named as in `PairQuotes`."""
    base, quote = (_CURRENCIES.get(code, (1.0, 2.0)) for code in (pair.base, pair.quote))
    spot = float(f"{base[0] / quote[0]:.4g}")
    return {"spot": spot, "foreign_rate": base[1] / 100, "domestic_rate": quote[1] / 100}
