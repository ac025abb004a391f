"""Shares one set of answers about columns between the trades and the tables of vols."""

from collections.abc import Sequence
from dataclasses import replace

from fxmm_core.options.books.blotter.format import TRADES_FORMAT
from fxmm_core.options.smile.table import VOLS_FORMAT
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.reading import position_of, read_tables
from fxmm_core.parsing.sources import DataFile, File


def with_own_answers(
    trades: DataFile, vols: Sequence[File | None]
) -> tuple[DataFile, list[DataFile | None]]:
    """Give each file the `read_as` of its own headers. A column's number is of the trades."""
    decimal = trades.answers.get("decimal")
    tables = [DataFile.of(each).given(decimal=decimal) if each else None for each in vols]
    by_header = {key: meaning for key, meaning in trades.read_as.items() if not key.isdecimal()}
    files = [each.given(_headed(each, VOLS_FORMAT, by_header)) if each else None for each in tables]
    if taken := {key for each in files if each for key in each.read_as}:
        taken -= _headed(trades, TRADES_FORMAT, by_header).keys()
    kept = {key: meaning for key, meaning in trades.read_as.items() if key not in taken}
    return replace(trades, read_as=kept), files


def _headed(file: DataFile, form: Format, read_as: dict[str, str]) -> dict[str, str]:
    readings = read_tables(replace(file, read_as={}), form) if read_as else []
    return {
        key: meaning
        for key, meaning in read_as.items()
        if any(position_of(each.table, key) is not None for each in readings)
    }
