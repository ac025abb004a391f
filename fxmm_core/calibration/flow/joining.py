"""The requests of several tables as one log, with each pair written one way round."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.request_table import RequestTable
from fxmm_core.calibration.flow.request_values import BLANK_NAMES
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.parsing.categories import relabelled

_REQUEST = ["time", "pair", "side", "size", "markup", "filled"]


def join_tables(tables: Sequence[RequestTable]) -> tuple[pd.DataFrame, list[str]]:
    """Join tables in time order, with any warnings. A request that two files hold counts once."""
    frames = [table.requests for table in tables]
    requests, warnings = frames[0], []
    if len(frames) > 1:
        requests = _stacked(frames)
        if _overlap(frames):
            repeat = np.concatenate([_repeats(frame) for frame in frames])
            duplicate = requests[_REQUEST].assign(repeat=repeat).duplicated()
            requests = requests[~duplicate]
            if duplicate.any():
                warnings.append(f"Requests in two files, which count once: {duplicate.sum():,}.")
    if not requests["time"].is_monotonic_increasing:
        requests = requests.take(np.argsort(requests["time"].to_numpy(), kind="stable"))
    return requests.reset_index(drop=True), warnings + _doubled_row_warnings(requests)


def orient_pairs(
    requests: pd.DataFrame, market_pairs: Collection[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Write each pair one way round, as in `market_pairs` where it is there, with any warnings.

    A bid in JPYUSD is an ask in USDJPY, at the same markup.
    """
    written = requests["pair"].cat.categories
    inverted = {}
    for name in written:
        pair = CurrencyPair.parse(name)
        other = pair.inverse.name
        unconventional = other in written and market_pair(*sorted((pair.base, pair.quote))) != pair
        if name not in market_pairs and (other in market_pairs or unconventional):
            inverted[name] = other
    if not inverted:
        return requests, []
    flipped = written.isin(inverted)[requests["pair"].cat.codes]
    pairs = relabelled(pd.Categorical(requests["pair"]), lambda name: inverted.get(name, name))
    notes = [f"{old} is read as {new}, with bid and ask swapped." for old, new in inverted.items()]
    return requests.assign(pair=pairs, side=requests["side"] ^ flipped), notes


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate frames, first giving all the same categories so that those survive."""
    for role in ("pair", "currency", *BLANK_NAMES):
        if any(role in frame for frame in frames):
            blank = pd.Categorical([BLANK_NAMES.get(role, "")])
            frames = [
                frame if role in frame else frame.assign(**{role: blank.repeat(len(frame))})
                for frame in frames
            ]
            names = sorted({name for frame in frames for name in frame[role].cat.categories})
            frames = [f.assign(**{role: f[role].cat.set_categories(names)}) for f in frames]
    return pd.concat(frames, ignore_index=True)


def _overlap(frames: Sequence[pd.DataFrame]) -> bool:
    starts = np.sort([frame["time"].min() for frame in frames])
    ends = np.sort([frame["time"].max() for frame in frames])
    return bool((starts[1:] <= ends[:-1]).any())


def _repeats(frame: pd.DataFrame) -> np.ndarray:
    """Count the identical rows before each row, since one file's own repeats may be real."""
    return frame.groupby(_REQUEST, observed=True).cumcount().to_numpy()


def _doubled_row_warnings(requests: pd.DataFrame) -> list[str]:
    times = requests["time"].to_numpy()
    ties = np.flatnonzero(times[1:] == times[:-1])
    for column in requests:
        values = requests[column]
        cells = (values.cat.codes if values.dtype == "category" else values).to_numpy()
        ties = ties[cells[ties] == cells[ties + 1]]
    warning = (
        f"{len(ties):,} rows repeat the row before. They count as requests, so remove them if the "
        "export doubled them."
    )
    return [warning] if len(ties) > 0.01 * len(requests) else []
