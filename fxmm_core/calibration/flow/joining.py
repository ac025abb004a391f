"""The requests of several tables as one log, with each pair written one way round."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.request_table import BLANK_NAMES, RequestTable
from fxmm_core.calibration.flow.words import relabelled
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import market_pair

_REQUEST = ["time", "pair", "side", "size", "markup", "filled"]


def joined(sheets: Sequence[RequestTable]) -> tuple[pd.DataFrame, list[str]]:
    """In time order, with any warning. A request that two files both hold counts once."""
    frames = [sheet.requests for sheet in sheets]
    requests, warnings = frames[0], []
    if len(frames) > 1:
        requests = _stacked(frames)
        if _overlap(frames):
            repeat = np.concatenate([_repeats(frame) for frame in frames])
            again = requests[_REQUEST].assign(repeat=repeat).duplicated()
            requests = requests[~again]
            if again.any():
                warnings.append(f"Requests in two files, which count once: {again.sum():,}.")
    if not requests["time"].is_monotonic_increasing:
        requests = requests.take(np.argsort(requests["time"].to_numpy(), kind="stable"))
    return requests.reset_index(drop=True), warnings + _doubles(requests)


def oriented(requests: pd.DataFrame, named: Collection[str]) -> tuple[pd.DataFrame, list[str]]:
    """`named` pairs keep their names. A bid in JPYUSD is an ask in USDJPY, at the same markup."""
    written = requests["pair"].cat.categories
    turned = {}
    for name in written:
        pair = CurrencyPair.parse(name)
        other = pair.inverse.name
        yields = other in written and market_pair(*sorted((pair.base, pair.quote))) != pair
        if name not in named and (other in named or yields):
            turned[name] = other
    if not turned:
        return requests, []
    flipped = written.isin(turned)[requests["pair"].cat.codes]
    pair_column = relabelled(pd.Categorical(requests["pair"]), lambda name: turned.get(name, name))
    notes = [f"{old} is read as {new}, with bid and ask swapped." for old, new in turned.items()]
    return requests.assign(pair=pair_column, side=requests["side"] ^ flipped), notes


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Categories survive `concat` only if every frame has the same ones."""
    for role in ("pair", *BLANK_NAMES):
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
    """How many rows like each came before it, since one file's own repeats may be real."""
    return frame.groupby(_REQUEST, observed=True).cumcount().to_numpy()


def _doubles(requests: pd.DataFrame) -> list[str]:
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
    return [warning] * (len(ties) > 0.01 * len(requests))
