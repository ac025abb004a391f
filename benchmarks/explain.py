"""Reading, revaluing and explaining a synthetic book, against pricing each trade on its own."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import fxmm_core as fx
from benchmarks.timing import at_most, median_seconds, show
from fxmm_core.options.books import example
from fxmm_core.options.pricing import vanilla

_TRADES, _ONE_BY_ONE = 10_000, 300
_TENORS = "vols.2Y = {atm=8.3, rr25=-0.9, bf25=0.3}\nvols.5Y = {atm=8.6, rr25=-0.9, bf25=0.3}\n"


def _book(count: int) -> pd.DataFrame:
    """Make a book that is two-thirds options, with expiries on weekdays over five years."""
    random = np.random.default_rng(1)
    days = pd.bdate_range("2026-03-04", "2031-02-25").strftime("%Y-%m-%d")
    columns = {
        "Id": np.arange(count),
        "Pair": "EURUSD",
        "Kind": random.choice(["call", "put", "forward"], count),
        "Side": random.choice(["buy", "sell"], count),
        "Notional": random.integers(10**5, 10**7, count),
        "Strike": random.uniform(0.95, 1.3, count).round(5),
        "Expiry": random.choice(days[~days.str.endswith(("12-25", "01-01"))], count),
        "Trade date": random.choice(["2026-02-02", "2026-03-03"], count, p=[0.95, 0.05]),
        "Premium": random.uniform(1e4, 1e5, count).round(2),
    }
    return pd.DataFrame(columns)


def _one_by_one(book: pd.DataFrame, markets: list[Path]) -> None:
    """Compute only the values and Greeks of trades already read, one trade at a time."""
    for surface in map(fx.load_surface, markets):
        for expiry, strike in zip(book["Expiry"], book["Strike"], strict=True):
            vanilla.greeks(1, strike, surface.at(expiry).conditions_at(strike))


def _explain(*files: Path) -> object:
    explain = fx.explain_book(*files, vanna_volga=True)
    return explain.pairs, explain.trades


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large, *markets = (Path(folder, name) for name in ("small", "large", "1", "2"))
        for path, text in zip(markets, (example.BEFORE, example.AFTER), strict=True):
            path.write_text(text.replace("[pairs.USDJPY]", _TENORS + "[pairs.USDJPY]"))
        book = _book(10 * _TRADES)
        book[:_TRADES].to_csv(small, index=False)
        book.to_csv(large, index=False)
        usual, tenfold, looped = median_seconds(
            partial(_explain, small, *markets),
            partial(_explain, large, *markets),
            partial(_one_by_one, book[:_ONE_BY_ONE], markets),
            rounds=3,
        )
    expiries, looped = book["Expiry"][:_TRADES].nunique(), looped * _TRADES / _ONE_BY_ONE
    at_most(f"10,000 trades, {expiries:,} expiries", usual, 1, "s")
    show("100,000 trades", f"{tenfold:.2f} s")
    at_most("100,000 ÷ 10,000", tenfold / usual, 11)
    show(f"10,000 one by one, scaled from {_ONE_BY_ONE}", f"{looped:.1f} s")
    show("one by one ÷ explain", f"{looped / usual:.0f}")
