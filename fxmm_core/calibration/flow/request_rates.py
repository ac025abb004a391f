"""Requests a day, by stream, size and side."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.curves import OWN, PAIR
from fxmm_core.calibration.flow.faults import SIGNIFICANT
from fxmm_core.calibration.flow.ladder import rung_shares
from fxmm_core.calibration.flow.likelihood import Stream
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.support.errors import listed

EVEN = "even"
_ENOUGH_REQUESTS = 50  # they measure the bid's share to about ±7%


def request_rates(
    rows: Mapping[Stream, Ints], size: Floats, side: Ints, ladder: Floats, days: float
) -> pd.DataFrame:
    """Tabulate each stream's rates by size, with Poisson errors of one request at least."""
    counts, variances = np.zeros((2, len(rows), 2 * len(ladder)))
    for n, stream_rows in enumerate(rows.values()):
        for rung, share in rung_shares(size[stream_rows], ladder):
            channel = 2 * rung + side[stream_rows]
            counts[n] += np.bincount(channel, share, 2 * len(ladder))
            variances[n] += np.bincount(channel, share**2, 2 * len(ladder))
    table = pd.DataFrame(
        [(*name, size) for name in rows for size in ladder], columns=["pair", "tier", "size"]
    )
    pair = pd.factorize(table["pair"])[0]
    counts, source = _balanced(counts.reshape(-1, 2), variances.reshape(-1, 2), pair)
    rates, errors = counts / days, np.sqrt(variances.clip(1)).reshape(-1, 2) / days
    return table.assign(
        intensity_bid=rates[:, 0],
        intensity_bid_error=errors[:, 0],
        intensity_ask=rates[:, 1],
        intensity_ask_error=errors[:, 1],
        sides=source,
    )


def side_warnings(rates: pd.DataFrame) -> Iterator[str]:
    for source, treatment in (
        (EVEN, "are evened out, since chance would read as one-way flow"),
        (PAIR, "are split as in the whole pair"),
    ):
        if len(pairs := rates["pair"][rates["sides"] == source].unique()):
            yield (
                f"{listed(pairs, 6)}: some sizes have too few requests to tell bid from ask. "
                f"Their sides {treatment}. The totals are as measured."
            )


def _balanced(counts: Floats, variances: Floats, pair: Ints) -> tuple[Floats, np.ndarray]:
    """Even out the bids and asks of thin cells, or use their pair's split if it is uneven.

    A cell is one size of one stream. `counts` and `variances` are (cells, sides). The second result
    names where each cell's split comes from.
    """
    total, variance = counts.sum(axis=1), variances.sum(axis=1)
    imbalance = counts[:, 0] - counts[:, 1]
    pair_total, pair_variance, pair_imbalance = (
        np.bincount(pair, each)[pair] for each in (total, variance, imbalance)
    )
    thin = (total**2 < _ENOUGH_REQUESTS * variance) & (imbalance**2 <= SIGNIFICANT**2 * variance)
    leans = pair_imbalance**2 > SIGNIFICANT**2 * pair_variance
    lean = np.where(leans, pair_imbalance / pair_total, 0)
    shared = total[:, None] * (1 + np.outer(lean, [1, -1])) / 2
    source = np.where(thin, np.where(leans, PAIR, EVEN), OWN)
    return np.where(thin[:, None], shared, counts), source
