"""Where a simulated inventory spends its time, and the risk that it carries there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.value import curvature_along


@dataclass(frozen=True, eq=False)
class Occupancy:
    """A histogram over one or two currencies. Arrays have one dimension for each."""

    reference: str
    currencies: tuple[str, ...]
    centres: tuple[Floats, ...]  # of the cells, along each currency
    share: Floats  # of the time
    risk: Floats  # daily standard deviation of P&L, in the reference currency
    usual: Floats  # (currencies, 2): the range that holds each position 95% of the time

    def table(self) -> pd.DataFrame:
        grids = np.meshgrid(*self.centres, indexing="ij")
        cells = zip(self.currencies, grids, strict=True)
        return pd.DataFrame(
            {f"{code}_inventory_m": grid.ravel() for code, grid in cells}
            | {
                "share_of_time": self.share.ravel(),
                f"daily_risk_{self.reference}": self.risk.ravel(),
            }
        )


def reach(positions: Floats) -> float:
    """Return the size of position that is passed only 1% of the time."""
    return float(np.quantile(np.abs(positions), 0.99))


def cell_centres(extent: float, cell: float) -> Floats:
    """Return the centres of cells that cover ±`extent`, with one on the flat book."""
    half = np.ceil(extent / cell - 0.5)
    return cell * np.arange(-half, half + 1)


def occupancy(
    market: Market,
    axes: tuple[int, ...],
    samples: Floats,
    held: Floats,
    centres: tuple[Floats, ...],
) -> Occupancy:
    """Bin `samples`, which has a column for each axis. Risk counts the other currencies as held."""
    found = time_shares(market.reference, [market.currencies[a] for a in axes], samples, centres)
    books = np.tile(held, (*found.share.shape, 1))
    books[..., list(axes)] = np.stack(np.meshgrid(*centres, indexing="ij"), axis=-1)
    variance = curvature_along(books, market.covariance)
    return replace(found, risk=MONEY_PER_BPS_M * np.sqrt(np.maximum(variance, 0)))


def time_shares(
    reference: str, currencies: Sequence[str], samples: Floats, centres: tuple[Floats, ...]
) -> Occupancy:
    """Bin `samples` where no market gives their risk, which is then NaN."""
    spans = [along[-1] + (along[1] - along[0]) / 2 for along in centres]
    counts, _ = np.histogramdd(
        samples, [len(along) for along in centres], [(-span, span) for span in spans]
    )
    return Occupancy(
        reference=reference,
        currencies=tuple(currencies),
        centres=centres,
        share=counts / len(samples),
        risk=np.full(counts.shape, np.nan),
        usual=np.quantile(samples, [0.025, 0.975], axis=0).T,
    )
