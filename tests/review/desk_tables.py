"""Two days of the known desk, as tables to rewrite, and the check that they read the same."""

from functools import cache

import numpy as np
import pandas as pd

from fxmm_core.parsing.sources import DataFile
from fxmm_core.review.desk.files import read_desk_files
from tests.review.known_desk import FILLS, HEDGES, MIDS, known_records

END = "2026-03-04"
TIME, PAIR, SIDE, AMOUNT = "Trade Time", "Ccy Pair", "Bank Side", "Base Amount"


@cache
def _tables():
    tables = [pd.read_csv(path, parse_dates=[0]) for path in (FILLS, HEDGES, MIDS)]
    return [table[table.iloc[:, 0] < END] for table in tables]


@cache
def _files():
    named = zip(_tables(), ("fills", "hedges", "mids"), strict=True)
    return [DataFile.pasted(table.to_csv(index=False), name) for table, name in named]


def tables():
    """Return fills, hedges and mids."""
    return [table.copy() for table in _tables()]


@cache
def expected():
    trades = known_records().trades
    return trades[trades["time"] < pd.Timestamp(END).value // 1000]


def true_mids(table):
    rows = expected()[expected()["is_hedge"] == ("Client" not in table)]
    return rows["mid"].to_numpy()


def signs(table):
    return np.where(table[SIDE] == "Buy", 1, -1)


def turned(table, rows=True):
    return table.assign(**{SIDE: np.where((table[SIDE] == "Buy") ^ rows, "Buy", "Sell")})


def moved(table, **offset):
    return table.assign(**{table.columns[0]: table.iloc[:, 0] + pd.Timedelta(**offset)})


def read(fills=None, hedges=None, mids=None, **options):
    given = zip((fills, hedges, mids), _files(), strict=True)
    fills, hedges, mids = (usual if each is None else each for each, usual in given)
    return read_desk_files(fills, hedges=hedges, mids=mids, **options)


def assert_same(records, *, but=(), rtol=1e-9):
    trades, truth = records.trades, expected()
    assert len(trades) == len(truth)
    for name in truth.columns.difference(but):
        if truth[name].dtype == float:
            slack = 1e4 * rtol if name == "markup" else 0
            np.testing.assert_allclose(trades[name], truth[name], rtol, slack, err_msg=name)
        else:
            got, wanted = (
                each[name].astype(object).fillna("").tolist() for each in (trades, truth)
            )
            assert got == wanted, name


def left_out(records):
    return records.left_out.groupby("reason")["rows"].sum().to_dict()
