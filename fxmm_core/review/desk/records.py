"""A desk's trading once it has been read and cleaned. All of the review works from this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import SECOND, Microseconds
from fxmm_core.conventions.units import BPS, Floats, Ints
from fxmm_core.review.desk.mids import Mids

MILLION = 1e6
LEFT_OUT = ("file", "reason", "rows", "volume", "lines", "explanation")  # a volume is in M


@dataclass(frozen=True, eq=False)
class DeskRecords:
    """Client fills and hedges in order of time, with the mids that value them.

    `trades` has these columns. At one time, fills come before hedges.

        time            whole microseconds since 1970, in UTC
        pair            categorical, by its market name
        sign            +1 where the desk buys the base currency, else −1
        amount, price   in units of the base currency, and of the quote for each of those
        is_hedge        False for a client's fill
        client, tier    categorical; missing for a hedge. `client` is missing if no file names it
        mid             the pair's at that time
        size            in M of the reference currency at that time
        markup          the bps by which the price is better than mid for the desk
        has_mid         False where no mid is near in time. Then `mid` is the price and `markup`
                        is 0, so that sums stay exact, and neither may be used as a measurement
    """

    trades: pd.DataFrame
    mids: Mids
    opening: Mapping[str, float] = field(default_factory=dict)  # by currency, in its own units
    timezone: str = "UTC"  # in which the review counts days and hours
    has_hedges: bool = True  # False if no file gave any, so that positions may be wrong
    warnings: tuple[str, ...] = ()
    corrections: tuple[str, ...] = ()  # what was read otherwise than as written, to show first
    left_out: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=[*LEFT_OUT]))
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)  # what each was read as
    time_grain: int = 0  # the microseconds to which the fills' times are rounded
    has_zone: bool = True  # False if nothing named the fills' zone, so that UTC is a guess

    @property
    def reference(self) -> str:
        return self.mids.reference

    @cached_property
    def fills(self) -> pd.DataFrame:
        return self.trades[~self.trades["is_hedge"]]

    @cached_property
    def hedges(self) -> pd.DataFrame:
        return self.trades[self.trades["is_hedge"]]

    @cached_property
    def times(self) -> Microseconds:
        return self.trades["time"].to_numpy()

    @cached_property
    def rows_by_pair(self) -> dict[str, Ints]:
        return rows_by_pair(self.trades)

    @cached_property
    def currencies(self) -> tuple[str, ...]:
        """The currencies that are dealt or held, but for the reference."""
        dealt = [code for pair in self.rows_by_pair for code in (pair[:3], pair[3:])]
        return tuple(c for c in dict.fromkeys([*dealt, *self.opening]) if c != self.reference)

    def finest_horizon(self, pair: str) -> float:
        """Return the fewest seconds after which a markout in a pair can be measured."""
        return max(self.mids.gap(pair), self.time_grain) / SECOND

    def balances(self, currency: str) -> Floats:
        """Return a currency's balance, in its own units, at the start and after each trade."""
        flows = np.zeros(len(self.trades) + 1)
        flows[0] = self.opening.get(currency, 0.0)
        bought = (self.trades["sign"] * self.trades["amount"]).to_numpy()
        for pair, rows in self.rows_by_pair.items():
            if currency == pair[:3]:
                flows[rows + 1] = bought[rows]
            elif currency == pair[3:]:
                flows[rows + 1] = -bought[rows] * self.trades["price"].to_numpy()[rows]
        return flows.cumsum()


def rows_by_pair(trades: pd.DataFrame) -> dict[str, Ints]:
    groups = trades.groupby("pair", observed=True).indices
    return {str(pair): np.asarray(rows) for pair, rows in groups.items()}


def valued(trades: pd.DataFrame, mids: Mids) -> pd.DataFrame:
    """Put trades in order and add `mid`, `size` and `markup`. A trade's own `mid` is kept."""
    trades = trades.iloc[np.lexsort((trades["is_hedge"], trades["time"]))].reset_index(drop=True)
    times = trades["time"].to_numpy()
    mid, value = np.empty((2, len(trades)))
    for pair, rows in rows_by_pair(trades).items():
        mid[rows], value[rows] = mids.at(pair, times[rows]), mids.value(pair[:3], times[rows])
    if "mid" in trades:
        mid = np.where(trades["mid"].isna(), mid, trades["mid"])
    markup = trades["sign"] * (1 - trades["price"] / mid) / BPS
    size, has_mid = trades["amount"] * value / MILLION, trades.get("has_mid", True)
    return trades.assign(mid=mid, size=size, markup=markup, has_mid=has_mid)
