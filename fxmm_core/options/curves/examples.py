"""Illustrative inputs for the pages of options to open on. They are not market data."""

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_decimals, pip_size
from fxmm_core.conventions.units import BPS
from fxmm_core.options.curves.quotes import STANDARD_TENORS, illustrative_spot

PAIR = "EURUSD"
DEPOSITS = """\
Tenor  EUR bid/ask  USD bid/ask
1W     1.90/1.95    3.95/4.00
1M     1.92/1.97    3.93/3.98
2M     1.95/2.00    3.90/3.95
3M     1.98/2.03    3.86/3.91
6M     2.05/2.10    3.75/3.80
9M     2.10/2.15    3.66/3.71
1Y     2.15/2.20    3.58/3.63"""
POINTS = """\
Tenor  Bid     Ask
1W       4.3     4.5
1M      18.7    19.3
2M      35.6    36.6
3M      50.8    52.2
6M      92.5    95.0
9M     126.5   130.0
1Y     153.5   158.5"""
TABLES = {"deposits": DEPOSITS, "points": POINTS}
LEGS = ("EURUSD 1.0999/01", "USDJPY 149.99/01")
_RATES = {
    "USD": 3.9, "EUR": 2, "JPY": 0.7, "GBP": 4, "CHF": 0.2, "CAD": 2.5, "AUD": 3.7, "NZD": 2.8,
    "NOK": 4.1, "SEK": 1.9, "MXN": 7.5, "CZK": 3.5, "DKK": 1.8, "HKD": 3.2, "PLN": 4.5, "ZAR": 7,
}  # fmt: skip


def spot(pair: CurrencyPair) -> str:
    mid, decimals = illustrative_spot(pair), pip_decimals(pair)
    half = max(pip_size(pair), round(mid * BPS, decimals))
    return f"{mid - half:.{decimals}f}/{mid + half:.{decimals}f}"


def deposit(currency: str) -> str:
    rate = _RATES.get(currency, _RATES["USD"])
    return f"{rate:.2f}/{rate + 0.05:.2f}"


def table(source: str, pair: CurrencyPair) -> str:
    """Return a pair's table of "deposits" or "points". Only the example's pair has points."""
    if pair.name == PAIR:
        return TABLES[source]
    if source == "points":
        return "Tenor  Bid     Ask"
    rows = (f"{each}     {deposit(pair.base)}    {deposit(pair.quote)}" for each in STANDARD_TENORS)
    return "\n".join([f"Tenor  {pair.base} bid/ask  {pair.quote} bid/ask", *rows])


def dealt_rate(pair: CurrencyPair, spot: float) -> str:
    return f"{max(0.98 * spot, pip_size(pair)):.{pip_decimals(pair)}f}"
