"""Client flow from three numbers for each pair, for a dealer with no log."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from fxmm_core.calibration.assumptions import USUAL_GAMMA, USUAL_SIZES
from fxmm_core.calibration.flow import summary_fit
from fxmm_core.calibration.flow.amounts import SIZE_UNITS
from fxmm_core.calibration.flow.fit import flow_facts
from fxmm_core.calibration.flow.ladder import checked_ladder
from fxmm_core.calibration.flow.log import reference_of
from fxmm_core.calibration.flow.summary_table import read_summary
from fxmm_core.calibration.result import Calibration
from fxmm_core.dealer.market.market import BID, Market, StatedFlow
from fxmm_core.parsing.sources import DataFile, File, ReadAs, require_choice
from fxmm_core.support.errors import InputError, located, shown


def flow_from_summary(
    text: File | Sequence[File],
    *,
    sizes: Iterable[float] | None = None,
    reference: str | None = None,
    market: Market | None = None,
    read_as: ReadAs = None,
    decimal: str | None = None,
    size_unit: str | None = None,
    keep_ladder: bool = True,
) -> Calibration:
    """Fit flow to lines that each give a pair, any tier, and a daily volume, spread and hit ratio.

    `text` is the lines themselves, or a `Path` to a file of them, or a list of either. `market`
    supplies the reference currency, the risk, the direction of each pair and, unless
    `keep_ladder` is false, the ladder.
    """
    reference = reference_of(reference, market)
    usual = market.sizes if market and keep_ladder else USUAL_SIZES
    ladder = checked_ladder(usual if sizes is None else sizes)
    require_choice("size_unit", size_unit, SIZE_UNITS)
    files = [file.given(read_as, decimal=decimal, size_unit=size_unit) for file in _files(text)]
    summary, columns, conversions = read_summary(files, reference, market)
    stated = [StatedFlow(*row) for row in summary[[*StatedFlow._fields]].to_numpy().tolist()]
    with located("Summary"):
        trial = summary_fit.trial_market(stated, ladder, reference, market)
    fitted, misses = summary_fit.fitted_to_summary(trial)
    streams = [fitted.stream_names.index((each.pair, each.tier)) for each in stated]
    fits = summary[["pair", "tier"]].assign(
        alpha=fitted.alpha[streams, 0], beta=fitted.beta[streams, 0]
    )
    channels = [(each.pair, each.tier, size) for each in stated for size in ladder]
    rates = pd.DataFrame(channels, columns=["pair", "tier", "size"])
    rates["intensity_bid"] = rates["intensity_ask"] = fitted.intensity[streams, BID].ravel()
    by_pair: dict[str, dict[str, object]] = {}
    for pair, tier, volume, spread, hit_ratio in stated:
        row = {"volume": volume, "spread": spread, "hit_ratio": hit_ratio}
        by_pair.setdefault(pair, {})[tier] = row
    facts = flow_facts(reference, ladder, fits, rates) | {"open_days": None, "stated": by_pair}
    tables = {"summary": summary, "fits": fits, "rates": rates, "columns": columns}
    warnings = (_assumptions(market), *conversions, *misses)
    return Calibration("flow", facts, tables, warnings)


def summary_text(summary: Sequence[StatedFlow]) -> str:
    """Write a market's summary as it would be typed, or as CSV if a tier's name needs that."""
    rows = [
        [pair, tier, f"{volume:.10g}", f"{spread:.10g}", f"{100 * hit_ratio:.10g}%"]
        for pair, tier, volume, spread, hit_ratio in summary
    ]
    if all(each.tier.isalpha() for each in summary):
        return "\n".join(map(" ".join, rows))
    header = ["Pair", "Tier", "Volume (M)", "Spread (bps)", "Hit ratio"]
    return pd.DataFrame(rows, columns=header).to_csv(index=False, lineterminator="\n")


def _assumptions(market: Market | None) -> str:
    risk = "your market's risk aversion and volatilities"
    if market is None:
        risk = (
            f"γ = {USUAL_GAMMA}, volatilities of {summary_fit.USUAL_VOLATILITY} "
            f"bps/√day and correlations of {summary_fit.USUAL_CORRELATION}"
        )
    return (
        "A summary cannot show how clients react to price, so this assumes that your spread is the "
        f"model's best one, given {risk}. It also assumes that clients buy as often as "
        "they sell, and ask for the same volume at each size."
    )


def _files(given: object) -> list[DataFile]:
    sources: Sequence[Any] = given if isinstance(given, list | tuple) and given else [given]
    if not all(isinstance(each, str | os.PathLike | DataFile) for each in sources):
        raise InputError(f"{shown(given)} is not text. Write it like 'EURUSD 2500 0.6 35%'.")
    lines = [each for each in sources if isinstance(each, str)]
    typed = [DataFile.pasted("\n".join(lines), "Summary")] if lines else []
    return [DataFile.of(each) for each in sources if not isinstance(each, str)] + typed
