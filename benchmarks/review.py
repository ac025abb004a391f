"""Reading and measuring a synthetic desk's files, against a bare pandas.read_csv of them."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.timing import PEAK_BYTES, at_most, show

_SPOTS = {"EURUSD": 1.08, "USDJPY": 150.0, "GBPUSD": 1.27, "USDCHF": 0.88, "AUDUSD": 0.66}
_TIERS = {"Brokers": 0.3, "Funds": 0.6, "Corporates": 1.5}  # markups in bps
_FILLS, _MIDS_A_FILL, _CLIENTS, _FILLS_A_HEDGE = 1_000_000, 10, 2000, 40
_BLOCK = 100_000  # fills that are written at once
_START = np.datetime64("2026-03-02", "s")
_CHILD = """
import sys, time
import pandas as pd
from fxmm_core.review.desk.files import read_desk_files
from fxmm_core.review.desk.study import measure_desk
work, *paths = sys.argv[1:]
start = middle = time.process_time()
if work == "read_csv":
    tables = [pd.read_csv(path) for path in paths]
elif work == "review":
    records = read_desk_files(paths[0], hedges=paths[1], mids=paths[2])
    middle = time.process_time()
    assert not records.corrections and measure_desk(records).market
print(middle - start, time.process_time() - start)
"""


def write_desk(folder: Path, fills: int, *, is_long: bool = False) -> list[Path]:
    """Write fills with ids, hedges, and mids each second, with a column or a row for each pair."""
    random, spots = np.random.default_rng(1), np.array([*_SPOTS.values()])
    paths = [folder / f"{name}-{fills}-{is_long}.csv" for name in ("fills", "hedges", "mids")]
    size = min(fills, _BLOCK)
    seconds = size * _MIDS_A_FILL // len(spots)
    for block in range(fills // size):
        path = spots * np.exp(2e-5 * random.standard_normal((seconds, len(spots))).cumsum(axis=0))
        day, clock = np.divmod(block * seconds + np.arange(seconds), 86_400)
        times, spots = (
            np.busday_offset(_START.astype("M8[D]"), day) + clock.astype("m8[s]"),
            path[-1],
        )
        mids = pd.DataFrame(path.round(6), times, [*_SPOTS]).rename_axis("Time")
        if is_long:
            mids = mids.melt(var_name="Pair", value_name="Mid", ignore_index=False).sort_index()
        tables = *_trades(random, times, path, size, block * size), mids.reset_index()
        for table, file in zip(tables, paths, strict=True):
            table.to_csv(file, mode="a", header=not block, index=False)
    return paths


def _trades(
    random: np.random.Generator, times: np.ndarray, mids: np.ndarray, count: int, first: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    second, moment = np.divmod(np.sort(random.integers(1000 * len(times), size=count)), 1000)
    pair, client = random.integers(len(_SPOTS), size=count), random.integers(_CLIENTS, size=count)
    bought = random.choice([-1, 1], count) * random.choice([250_000, 1_000_000, 3_000_000], count)

    def table(rows: np.ndarray, bought: np.ndarray, markup: np.ndarray | float) -> pd.DataFrame:
        price = mids[second[rows], pair[rows]] * (1 - 1e-4 * np.sign(bought) * markup)
        columns = {
            "Trade ID": np.strings.add("T", (first + rows).astype(str)),
            "Time": times[second[rows]] + moment[rows].astype("m8[ms]"),
            "Pair": np.array([*_SPOTS])[pair[rows]],
            "Bank Side": np.where(bought > 0, "Buy", "Sell"),
            "Base Amount": np.abs(bought),
            "Rate": price.round(6),
        }
        return pd.DataFrame(columns)

    tier = client % len(_TIERS)
    fills = table(np.arange(count), bought, np.array([*_TIERS.values()])[tier])
    fills["Client"], fills["Tier"] = (
        np.strings.add("C", client.astype(str)),
        np.array([*_TIERS])[tier],
    )
    flow = pd.DataFrame({"pair": pair, "bought": bought, "row": np.arange(count)})
    spells = flow.groupby(["pair", flow.groupby("pair").cumcount() // _FILLS_A_HEDGE])
    net = spells.agg({"row": "last", "bought": "sum"}).query("bought != 0").sort_values("row")
    return fills, table(net["row"].to_numpy(), -net["bought"].to_numpy(), -0.15)


def _cost(work: str, *paths: Path) -> np.ndarray:
    """Measure, in a fresh process, processor seconds to read and in all, and peak bytes."""
    command = [sys.executable, "-c", _CHILD + PEAK_BYTES, work, *map(str, paths)]
    return np.array(subprocess.check_output(command).split(), float)


def main(fills: int = _FILLS) -> None:
    """Time `fills` with ten times as many mids, and a tenth of both."""
    with TemporaryDirectory() as folder:
        for layout, is_long in (("long", True), ("wide", False)):
            paths = write_desk(Path(folder), fills, is_long=is_long)
            bare, large = _cost("read_csv", *paths)[1], _cost("review", *paths)
            show(f"review {fills:,} fills, with {layout} mids", f"{large[1]:.2f} s")
            show(f"reading alone, {layout} ÷ read_csv", f"{large[0] / bare:.2f}")
            at_most(f"reading and measuring, {layout} ÷ read_csv", large[1] / bare, 5)
        idle, small = _cost("idle"), _cost("review", *write_desk(Path(folder), fills // 10))
    show("peak memory, wide", f"{large[2] / 1e6:,.0f} MB")
    for label, ratio in zip(
        ("time", "memory"), (large - idle)[1:] / (small - idle)[1:], strict=True
    ):
        at_most(f"that size ÷ a tenth of it, {label}", ratio, 12)
