"""A simulation's requests, as a log."""

import gzip
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.words import escaped
from fxmm_core.conventions.units import TICKS_PER_DAY
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.run import Piece, Run
from fxmm_core.support.files import writing

START = np.datetime64("2026-01-05T00:00:00", "ms")  # a Monday


def simulated_requests(
    policy: Policy, seconds: float, seed: int, progress: Callable[[float], None] | None = None
) -> Iterator[pd.DataFrame]:
    """Yield the requests of `simulate`'s run in pieces. The markup is NaN where none was quoted."""
    run = Run(policy.before_close(TICKS_PER_DAY) if policy.schedule else policy, seed, seconds)
    while not run.finished:
        yield _rows(run, run.step())
        if progress:
            progress(run.now / seconds)


def write_log(path: str | os.PathLike[str], pieces: Iterable[pd.DataFrame]) -> None:
    """Write a CSV, compressed if the name ends in .gz. The file appears only once it is whole."""
    with writing(path) as file:
        for number, piece in enumerate(pieces):
            text = _csv(piece, header=number == 0).encode()
            file.write(gzip.compress(text, mtime=0) if Path(path).suffix == ".gz" else text)


def _csv(piece: pd.DataFrame, *, header: bool) -> str:
    names = {
        str(column): piece[column].cat.rename_categories(escaped)
        for column in piece.select_dtypes("category")
    }
    times = np.datetime_as_string(piece["time"].to_numpy())
    return piece.assign(time=times, **names).to_csv(index=False, header=header, lineterminator="\n")


def _rows(run: Run, piece: Piece) -> pd.DataFrame:
    market = run.market
    stream, side, rung = np.unravel_index(piece.requests.channel, market.intensity.shape)

    def labelled(codes: np.ndarray, names: tuple[str, ...]) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(codes, pd.Index(names))

    return pd.DataFrame(
        {
            "time": START + (1000 * piece.requests.time).astype("m8[ms]"),
            "pair": labelled(market.stream_pair[stream], market.pairs),
            "side": labelled(side, ("bid", "ask")),
            "size": market.sizes[rung],
            "markup": piece.journal.quoted.round(6),
            "filled": np.isfinite(piece.journal.dealt).astype(int),
            "tier": labelled(market.stream_tier[stream], market.tiers),
        }
    )
