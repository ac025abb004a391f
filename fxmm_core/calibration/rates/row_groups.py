"""Which rows of a long table belong to each series."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.answers import meanings_given
from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.labels import claim_of
from fxmm_core.calibration.rates.spot import is_spot_cell
from fxmm_core.conventions.units import Ints
from fxmm_core.parsing.numbers import GAPS
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.table import Table
from fxmm_core.support.errors import InputError, shown, suggestion

_MOST_SERIES = 1000
_KEY_NAME = re.compile(r"(?i)pair|symbol|ticker|instrument|currenc|ccy|country|series")


def key_columns(reading: Reading, texts: list[int]) -> list[int]:
    table, keys = reading.table, []
    if answered := [at for at in texts if meanings_given(reading).get(at) == "pair"]:
        return answered
    for at in texts:
        cells = table.cells(at)
        distinct = [cell for cell in dict.fromkeys(cells) if cell not in GAPS][:40]
        named = sum(bool(claim_of([cell]).codes) for cell in distinct)
        filled = cells.count("") < len(cells) / 2
        if distinct and filled and (named > len(distinct) / 5 or _KEY_NAME.search(table.names[at])):
            keys.append(at)
    return keys


def other_products(
    table: Table, words: Mapping[int, pd.Categorical], conditions: list[tuple[int, str]]
) -> dict[int, list[str]]:
    """Return, by column, the cells that mark a row as no spot. The user's conditions win."""
    free = [at for at in words if at not in dict(conditions)]
    found = {
        at: [cell for cell in words[at].categories if not is_spot_cell(table.names[at], cell)]
        for at in free
    }
    return {at: cells for at, cells in found.items() if cells}


def conditions_in(table: Table, options: RateOptions) -> list[tuple[int, str]]:
    places = {name.lower(): at for at, name in enumerate(table.names)}
    places |= {str(at + 1): at for at in range(len(table.names))}
    return [(places[name.lower()], text) for name, text in options.where if name.lower() in places]


def row_groups(
    table: Table,
    words: Mapping[int, pd.Categorical],
    keys: list[int],
    conditions: list[tuple[int, str]],
    left_out: Mapping[int, list[str]],
) -> Iterator[tuple[dict[int, str], slice | Ints]]:
    """Yield the text of each series' key columns, and its rows."""
    varying = [at for at in keys if len(words[at].categories) > 1]
    if not varying and not conditions and not left_out:
        yield {at: str(words[at][0]) for at in keys}, slice(None)
        return
    count = len(next(iter(words.values())))
    kept, codes = np.ones(count, bool), np.zeros(count, np.intp)
    for at, wanted in conditions:
        known = list(words[at].categories)
        if wanted.title() in known and set(known) <= {"True", "False"}:
            wanted = wanted.title()  # pandas 3.1 respells a whole column of TRUE and FALSE
        if wanted not in known:
            raise InputError(f"--where: no row has {shown(wanted)}. {suggestion(wanted, known)}")
        kept &= words[at] == wanted
    for at, cells in left_out.items():
        kept &= ~words[at].isin(cells)
    for at in varying:
        codes = pd.factorize(codes * len(words[at].categories) + words[at].codes)[0]
    if codes.max() >= _MOST_SERIES:
        raise InputError(f"{table.name}: It has over {_MOST_SERIES:,} series. Export fewer.")
    places, codes = np.flatnonzero(kept), codes[kept].astype(np.uint16)
    ordered = places[np.argsort(codes, kind="stable")]
    for subset in np.split(ordered, np.cumsum(np.bincount(codes))[:-1]):
        if len(subset):
            yield {at: str(words[at][subset[0]]) for at in keys}, subset
