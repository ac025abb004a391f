"""One pair's trades, valued in two snapshots. Money is in its quote currency."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books import valuation
from fxmm_core.options.books.explain import PARTS, explain_moves
from fxmm_core.options.books.screening import warning_about
from fxmm_core.options.books.snapshots import MarketSnapshot
from fxmm_core.options.books.valuation import SIGNS, Holdings
from fxmm_core.options.smile.market import PairMarket

_TERMS = ["line", "id", "pair", "kind", "notional", "strike", "expiry", "delivery"]
# A premium gets a warning if it is this many times the value, or this fraction of it,
_FAR_RATIO = 10
_LEAST_SHARE = 1e-3  # and the larger of the two is over this share of the notional
_OFF_MARKET = 0.02  # of spot, beyond its move: the most that a new forward is worth in silence


@dataclass(frozen=True, eq=False)
class Revaluation:
    """One pair's P&L and risk, with a row for each trade. A settled trade has no risk."""

    before: PairMarket
    after: PairMarket
    trades: pd.DataFrame  # terms, `status`, the values and cash, and `pnl`
    parts: pd.DataFrame  # all of `PARTS`
    greeks: pd.DataFrame  # in the second snapshot
    scenarios: Floats
    warnings: list[str]


def revalue(
    pair: str, trades: pd.DataFrame, before: MarketSnapshot, after: MarketSnapshot
) -> Revaluation:
    trades = trades.reset_index(drop=True)
    signs = np.array(trades["kind"].map(SIGNS | {"spot": SIGNS["forward"]}), float)
    book = Holdings(signs, trades["notional"].to_numpy(), trades["strike"].to_numpy())
    first, opening_warnings = before.marks(pair, trades)
    second, closing_warnings = after.marks(pair, trades)
    is_new, is_open = (trades["trade_date"] > before.day).to_numpy(), second.years > 0
    # An option that has expired has no vol to move.
    second = replace(second, vols=np.where(is_open, second.vols, first.vols))
    held = replace(book, notionals=book.notionals * ~is_new)
    remaining = replace(book, notionals=book.notionals * is_open)

    opening, closing = valuation.values(held, first), valuation.values(book, second)
    paid = (trades["paid_in_quote"] + second.spot * trades["paid_in_base"]).to_numpy()
    dealt, is_hedge = (closing - paid) * is_new, trades["is_hedge"].to_numpy()
    parts = explain_moves(held, first, second)
    parts |= {"new_trades": dealt * ~is_hedge, "hedging_cost": dealt * is_hedge}
    amounts = {
        "opening_value": opening,
        "closing_value": closing * is_open,
        "settled": closing * ~is_open,
        "premium": -paid,
        "pnl": closing - opening - paid,
    }
    table = trades[_TERMS].assign(
        status=np.select([~is_open, is_new], ["settled", "new"], "held"),
        **{name: column + 0.0 for name, column in amounts.items()},
    )
    small, large = np.sort(np.abs([paid, closing]), axis=0)
    suspect = is_new & is_open & (signs != 0) & (large > _FAR_RATIO * small)
    suspect &= large > _LEAST_SHARE * second.spot * np.abs(book.notionals)
    problem = "with a premium far from the value, as if in other units"
    allowed = _OFF_MARKET * second.spot + abs(second.spot - first.spot)
    off_market = is_new & (signs == 0) & (np.abs(closing) > allowed * np.abs(book.notionals))
    doubts = warning_about(trades[suspect], problem)
    doubts += warning_about(trades[off_market], "newly dealt at a rate far from the market")
    return Revaluation(
        before.pairs[pair],
        after.pairs[pair],
        table,
        pd.DataFrame(parts)[list(PARTS)] + 0.0,
        pd.DataFrame(valuation.greeks(remaining, second)) + 0.0,
        valuation.scenario_grid(remaining, second),
        [*opening_warnings, *closing_warnings, *doubts],
    )
