"""Sets aside a history's warnings about currencies that the market does not have."""

import re
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from fxmm_core.calibration.result import Calibration
from fxmm_core.figures.common.board import Board, Panel, Sheet

# A list that was cut short may hide one of the market's, and the base bears on every currency.
_MAY_CONCERN_ALL = re.compile(r"and more|--base")


def set_aside(rates: Calibration, codes: Collection[str]) -> tuple[Calibration, Board]:
    """Return the calibration with the warnings that concern `codes`, and a card of the others."""
    outside = set(rates.facts["volatility"]) - set(codes)

    def is_foreign(text: str) -> bool:
        named = [{*legs} for legs in re.findall(r"\b([A-Z]{3})([A-Z]{3})?\b", text)]
        return bool(named) and all(e & outside for e in named) and not _MAY_CONCERN_ALL.search(text)

    if not (others := [*filter(is_foreign, rates.warnings)]):
        return rates, Board()
    caption = "These matter only if you add such a currency to the market."
    sheet = Sheet({"Note": others}, caption, lambda: pd.DataFrame({"note": others}))
    kept = tuple(text for text in rates.warnings if text not in others)
    return replace(rates, warnings=kept), Board([], {"others": Panel("Other currencies", sheet)})
