"""Client flow from three numbers for each pair, for a dealer with no log."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from fxmm_core.calibration.flow import summary_fit
from fxmm_core.calibration.flow.amounts import SIZE_UNITS
from fxmm_core.calibration.flow.fit import flow_facts
from fxmm_core.calibration.flow.ladder import checked_ladder
from fxmm_core.calibration.flow.log import reference_of
from fxmm_core.calibration.flow.summary_table import read_summary
from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing.sources import DataFile, File, ReadAs, require_choice
from fxmm_core.support.errors import InputError, listed, located, shown

USUAL_SIZES = (1, 5, 10, 20, 50)


def flow_from_summary(
    text: File | Sequence[File],
    *,
    sizes: Iterable[float] | None = None,
    reference: str | None = None,
    market: Market | None = None,
    read_as: ReadAs = None,
    decimal: str | None = None,
    size_unit: str | None = None,
) -> Calibration:
    """Fit flow to lines that each give a pair, its daily volume, its spread and its hit ratio.

    `text` is the lines themselves, or a `Path` to a file of them, or a list of either. `market`
    supplies the reference currency, the ladder, the risk and the direction of each pair.
    """
    reference = reference_of(reference, market)
    ladder = checked_ladder((market.sizes if market else USUAL_SIZES) if sizes is None else sizes)
    require_choice("size_unit", size_unit, SIZE_UNITS)
    files = [file.given(read_as, decimal=decimal, size_unit=size_unit) for file in _files(text)]
    summary, columns, conversions = read_summary(files, reference, market)
    with located("Summary"):
        fit = summary_fit.fit_summary(summary, ladder, reference, market)
    fits = summary[["pair"]].assign(tier=ONLY_TIER, alpha=fit.alpha, beta=fit.beta)
    if (steep := fits["pair"][fit.beta > limits.BETA.high]).size:
        raise InputError(f"{steep.iloc[0]}: the spread is too tight for its hit ratio. Check both.")
    channels = [(pair, ONLY_TIER, size) for pair in summary["pair"] for size in ladder]
    rates = pd.DataFrame(channels, columns=["pair", "tier", "size"])
    rates["intensity_bid"] = rates["intensity_ask"] = fit.intensity.ravel()
    facts = flow_facts(reference, ladder, fits, rates) | {"open_days": None}
    tables = {"summary": summary, "fits": fits, "rates": rates, "columns": columns}
    warnings = (_assumptions(market), *conversions, *_tight_spread_warnings(summary, fit.spread))
    return Calibration("flow", facts, tables, warnings)


def _assumptions(market: Market | None) -> str:
    risk = "your market's risk aversion and volatilities"
    if market is None:
        risk = (
            f"γ = {summary_fit.USUAL_GAMMA}, volatilities of {summary_fit.USUAL_VOLATILITY} "
            f"bps/√day and correlations of {summary_fit.USUAL_CORRELATION}"
        )
    return (
        "A summary cannot show how clients react to price, so this assumes that your spread is the "
        f"model's best one, given {risk}. It also assumes one tier, even sides, and requests for "
        "the same volume at each size."
    )


def _tight_spread_warnings(summary: pd.DataFrame, quoted: Floats) -> list[str]:
    pairs = summary["pair"][quoted > 1.1 * summary["spread"]].tolist()
    warning = (
        f"{listed(pairs, 6)}: at so little volume, the spread hardly pays for the risk, so the "
        "model will quote wider. Use smaller sizes, or a lower γ."
    )
    return [warning] if pairs else []


def _files(given: object) -> list[DataFile]:
    sources: Sequence[Any] = given if isinstance(given, list | tuple) and given else [given]
    if not all(isinstance(each, str | os.PathLike | DataFile) for each in sources):
        raise InputError(f"{shown(given)} is not text. Write such as 'EURUSD 2500 0.6 35%'.")
    lines = [each for each in sources if isinstance(each, str)]
    typed = [DataFile.pasted("\n".join(lines), "Summary")] if lines else []
    return [DataFile.of(each) for each in sources if not isinstance(each, str)] + typed
