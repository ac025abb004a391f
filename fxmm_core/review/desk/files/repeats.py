"""Rows that are another's trade again: an old version, a repeat, or one in two files."""

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import SECOND, Microseconds
from fxmm_core.conventions.units import Ints
from fxmm_core.parsing.cells import Flags
from fxmm_core.parsing.reading import Reading
from fxmm_core.review.desk.files.kinds import AMENDED, CANCELLED
from fxmm_core.review.desk.files.notes import Notes

REPEATS = {
    "drop": "rows that are the same are one trade",
    "keep": "rows that are the same are separate trades",
}

_DEAL = ["pair", "sign", "amount", "price", "client"]
_MOST_SHARED_IDS = 0.5  # beyond it, the ids are of something else, such as orders
_MOST_EQUAL_CLIPS = 0.25  # of the hedges, that pass without a warning
_SAME_TIME = 2 * SECOND  # in two systems


def without_old_versions(trades: pd.DataFrame, reading: Reading, notes: Notes) -> pd.DataFrame:
    """Leave out what is cancelled, on its own row or another with its id, and what is amended."""
    states, ids = trades["state"].to_numpy(), trades["id"]
    is_void, is_old = states >= CANCELLED, np.zeros(len(trades), bool)
    shared = trades[ids.duplicated(keep=False).to_numpy() & (ids != 0)] if ids.any() else trades[:0]
    if len(shared):
        is_newest_first = (np.diff(trades["time"]) < 0).mean() > 0.5
        shared = shared[::-1] if is_newest_first else shared
        shared = shared.sort_values("version", kind="stable")
        is_void[_cancelled_by_others(shared)] = True
        is_old[_amended(shared[~is_void[shared.index]], len(trades), reading, notes)] = True
        # A swap's near leg is for spot, and shares its id with the far one.
        is_swap = _swap_legs(shared[~is_void[shared.index] & ~is_old[shared.index]])
        trades = trades.assign(is_forward=trades["is_forward"] | trades.index.isin(is_swap))
    trades = notes.without(trades, is_void, "cancelled")
    return notes.without(trades, is_old[~is_void], "amended")


def stretches(times: Microseconds) -> Ints:
    """Number a table's passes through time. A table in no order has one."""
    steps = np.sign(np.diff(times, prepend=times[:1]))
    restarts = steps == (-1 if steps.sum() >= 0 else 1)
    return (restarts * (restarts.sum() < 0.2 * len(times))).cumsum(dtype=np.int32)


def repeated_rows(
    trades: pd.DataFrame, table: int, reading: Reading, grain: int, notes: Notes
) -> pd.Index:
    """Return one table's repeated rows, among trades in order of time.

    Without ids, equal rows may be real, as when a hedge is dealt in two clips. They are repeats if
    they are a named client's, timed to the second, or if the file goes over a period twice.
    """
    answer, is_own = reading.file.answers.get("repeats"), (trades["table"] == table).to_numpy()
    is_tied = np.diff(trades["time"].to_numpy()) == 0
    alike = trades[is_own & (np.append(is_tied, False) | np.append(False, is_tied))]
    key = ["time", "id", "is_hedge", *_DEAL]
    alike = alike[alike.duplicated(key, keep=False)]
    if alike.empty or answer == "keep":
        return trades.index[:0]
    is_sure, is_hedge = (alike["id"] != 0).to_numpy(), alike["is_hedge"].to_numpy()
    if answer != "drop" and not is_sure.all():
        alike = alike.assign(text=np.where(is_sure, 0, _texts(reading, alike["line"].to_numpy())))
        key.append("text")
    is_finely_timed = (grain == 0) | ((grain == SECOND) & (alike["client"] != "").to_numpy())
    is_sure = is_sure | (answer == "drop") | (is_finely_timed & ~is_hedge)
    turn = alike.groupby([*key, "stretch"], observed=True).cumcount().where(~is_sure, 0)
    is_repeat = alike.assign(turn=turn).duplicated([*key, "turn"]).to_numpy()
    doubtful = alike.duplicated(key).to_numpy() & ~is_repeat
    most_clips = max(2, _MOST_EQUAL_CLIPS * trades["is_hedge"][is_own].sum())
    if (doubtful & ~is_hedge).any() or doubtful.sum() > most_clips:
        notes.warnings.append(
            f"{reading.table.name}: {doubtful.sum():,} rows are the same as another, such as line "
            f"{alike['line'].iloc[doubtful.argmax()]}, and count as trades of their own. If the "
            "export doubled them, give --repeats drop."
        )
    return alike.index[is_repeat]


def in_another_table(trades: pd.DataFrame) -> Flags:
    """Say which trades another table holds too. A hedge is kept rather than its twin."""
    found = np.zeros(len(trades), bool)
    times, tables = trades["time"].to_numpy(), trades["table"].to_numpy()
    # The trades are in order of time, so a twin is near a change of table.
    changes = np.flatnonzero((tables[1:] != tables[:-1]) & (np.diff(times) <= _SAME_TIME))
    if not len(changes):
        return found
    edges = np.zeros(len(trades) + 1, np.int32)
    np.add.at(edges, times.searchsorted(times[changes] - _SAME_TIME), 1)
    np.add.at(edges, times.searchsorted(times[changes] + _SAME_TIME, "right"), -1)
    near = trades[edges.cumsum()[:-1] > 0]
    near = near.assign(amount=near["amount"].round(), price=np.log(near["price"]).round(6))
    deal = near.groupby(_DEAL[:-1], observed=True).ngroup().to_numpy()
    near = near.iloc[(order := np.argsort(deal, kind="stable"))]
    is_new = (np.diff(deal[order]) != 0) | (np.diff(near["time"]) > _SAME_TIME)
    near = near.assign(deal=np.append(0, is_new.cumsum()))
    # Two clients may deal alike, and so may one client under two ids.
    has_hedge = near.groupby("deal")["is_hedge"].transform("any")
    for name, is_lacking in (("client", near["client"] == ""), ("id", near["id"] == 0)):
        is_moot = has_hedge | is_lacking.groupby(near["deal"]).transform("any")
        near[name] = np.where(is_moot, -1, pd.factorize(near[name])[0])
    key = ["deal", "client", "id"]
    near = near.assign(turn=near.groupby([*key, "table"]).cumcount())
    near = near.sort_values(["is_hedge", "table"], ascending=[False, True], kind="stable")
    found[near.index[near.duplicated([*key, "turn"])]] = True
    return found


def _cancelled_by_others(shared: pd.DataFrame) -> pd.Index:
    """Return the rows that a cancellation ends. A row with other terms was booked afresh."""
    is_cancel = shared["state"] == CANCELLED
    terms = shared.groupby(["id", *_DEAL[2:]], observed=True, dropna=False).ngroup()
    is_live = shared["state"] < CANCELLED
    is_named = terms.isin(terms[is_cancel]) & is_live
    # One with no terms, or of a later version, needs only the id.
    is_final = is_cancel & ~shared["id"].duplicated(keep="last")
    is_final &= (
        terms.isin(terms[is_live])
        | (shared["version"] > 0)
        | ~((shared["amount"] > 0) & (shared["price"] > 0))
    )
    is_first = ~terms.where(is_live).duplicated() & (shared["state"] != AMENDED)
    is_first &= shared["version"] <= shared["version"].where(is_cancel).groupby(terms).transform(
        "max"
    )
    return shared.index[
        (is_named & is_first) | (is_live & shared["id"].isin(shared["id"][is_final]))
    ]


def _swap_legs(shared: pd.DataFrame) -> pd.Index:
    legs = shared.groupby(["id", "time"])
    return shared.index[legs["is_forward"].transform("any") & (legs["sign"].transform("sum") == 0)]


def _amended(live: pd.DataFrame, total: int, reading: Reading, notes: Notes) -> pd.Index:
    """Return all but the last version of each id, where something shows that they are versions."""
    distinct = live[~live.duplicated(["id", "time", *_DEAL], keep="last")]
    distinct = distinct[distinct["id"].duplicated(keep=False)]
    groups = distinct.groupby("id")
    varies = groups[["version", "time", "pair", "is_hedge", "is_forward"]].transform("nunique") > 1
    is_said = (groups["state"].transform("max") == AMENDED) | varies.pop("version")
    is_one_deal = ~varies.any(axis=1) & (len(distinct) < _MOST_SHARED_IDS * total)
    versions, apart = distinct[is_said | is_one_deal], distinct[~(is_said | is_one_deal)]
    if 0 < len(apart := apart[~varies["is_forward"][apart.index]]) < _MOST_SHARED_IDS * total:
        notes.warnings.append(
            f"{reading.table.name}: {len(apart):,} rows share an id with another trade, such as "
            f"line {apart['line'].iloc[0]}. No status or version says that one amends the other, "
            "so all of them count."
        )
    is_old = versions["id"].duplicated(keep="last")
    last = versions[~is_old]
    of_last = live.reset_index().merge(last[["id", "time", *_DEAL]])["index"]
    return live.index[live["id"].isin(last["id"]) & ~live.index.isin(of_last)]


def _texts(reading: Reading, lines: np.ndarray) -> np.ndarray:
    """Number these lines by their text, since a column that is not read may tell them apart."""
    body = reading.table.body
    assert body
    letters = np.frombuffer(body.data, np.uint8, offset=body.offset)
    ends = np.concatenate([[-1], np.flatnonzero(letters == 10), [len(letters)]]) + body.offset
    rows = lines - body.first_line
    texts = [body.data[a + 1 : b] for a, b in zip(ends[rows], ends[rows + 1], strict=True)]
    if not body.names[0] and 0 not in (each.position for each in reading.fields):  # row numbers
        texts = [text.partition(body.separator.encode())[2] for text in texts]
    return pd.factorize(np.array(texts, object))[0]
