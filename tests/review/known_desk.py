"""The synthetic desk of an independent generator, and the truth about it."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from fxmm_core.review.desk.mids import Mids, MidSeries
from fxmm_core.review.desk.records import DeskRecords, valued

FOLDER = Path(__file__).parents[1] / "data" / "desk"
FILLS, HEDGES, MIDS = (FOLDER / f"{name}.csv.gz" for name in ("fills", "hedges", "mids"))
TRUTH = json.loads((FOLDER / "expected.json").read_text())


def _microseconds(texts):
    return pd.to_datetime(texts).to_numpy("M8[us]").view(np.int64)


@cache
def known_records():
    """Its records, read with pandas alone, as a second route beside the product's reader."""
    rows, mids = pd.concat(map(pd.read_csv, (FILLS, HEDGES))), pd.read_csv(MIDS)
    times = _microseconds(mids.pop("time"))
    mids = Mids("USD", {pair: MidSeries(times, mids[pair].to_numpy()) for pair in mids})
    trades = {
        "time": _microseconds(rows["Trade Time"]),
        "pair": pd.Categorical(rows["Ccy Pair"]),
        "sign": np.where(rows["Bank Side"] == "Buy", 1.0, -1.0),
        "amount": rows["Base Amount"].to_numpy(float),
        "price": rows["Rate"].to_numpy(),
        "is_hedge": rows["Client"].isna().to_numpy(),
        "client": pd.Categorical(rows["Client"]),
        "tier": pd.Categorical(rows["Segment"]),
    }
    return DeskRecords(valued(pd.DataFrame(trades), mids), mids)
