"""A log of client requests, in the model's units."""

from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

Moment = str | date | pd.Timestamp | None


@dataclass(frozen=True, eq=False)
class Log:
    """`requests` is in time order, with these columns:

    time: naive, and in UTC where the zone is known
    pair: a category, such as "EURUSD"
    side: 0 for the dealer's bid, 1 for the ask
    size: in M of the reference currency
    markup: in bps; infinite where the dealer showed no price
    filled: bool
    tier, client: categories, each only if the file has it
    """

    requests: pd.DataFrame
    warnings: tuple[str, ...] = ()
    reference: str = "USD"
    reading: pd.DataFrame = field(default_factory=pd.DataFrame)  # file, item, value
    dropped: pd.DataFrame = field(default_factory=pd.DataFrame)  # file, reason, rows, example

    def between(self, start: Moment = None, end: Moment = None) -> "Log":
        """The requests from `start` up to, but not at, `end`."""
        times = self.requests["time"]
        first = 0 if start is None else int((times < pd.Timestamp(start)).sum())
        last = len(times) if end is None else int((times < pd.Timestamp(end)).sum())
        return replace(self, requests=self.requests.iloc[first:last].reset_index(drop=True))
