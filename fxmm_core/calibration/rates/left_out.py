"""Tells the user of each column and row that names a pair and is not read as its spot."""

from collections.abc import Iterable, Mapping, Sequence

from fxmm_core.calibration.rates.answers import meanings_given
from fxmm_core.calibration.rates.columns import RateColumn
from fxmm_core.calibration.rates.labels import claim_of
from fxmm_core.calibration.rates.roles import role_of, unknown_words
from fxmm_core.parsing.numbers import GAPS, is_number
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import listed, shown


def forward_columns(reading: Reading, numeric: Sequence[RateColumn]) -> list[Ambiguity]:
    """Return the question to ask if the columns that are no spots turn out to be all there is."""
    found = [each for each in numeric if each.not_spot and each.role not in ("other", "units")]
    titles = [reading.titles[each.at] for each in found]
    labels = list(dict.fromkeys(each.not_spot for each in found))
    return [_question(reading, labels, "read_as", [f"{t}=price" for t in titles])] if found else []


def forward_rows(reading: Reading, left_out: Mapping[int, list[str]]) -> list[Ambiguity]:
    return [
        _question(reading, cells, "where", [f"{reading.titles[at]}={cell}" for cell in cells])
        for at, cells in left_out.items()
    ]


def as_warning(question: Ambiguity) -> str:
    flag, answer = question.option.replace("_", "-"), next(iter(question.choices))
    return f"{question.cause} --{flag} {shown(answer)} would read it."


def column_warnings(
    reading: Reading, numeric: Sequence[RateColumn], prices: Sequence[RateColumn]
) -> list[str]:
    """Name the columns that may hold a rate and are unused."""
    table, used = reading.table, {each.at for each in prices}
    warnings = []
    unnamed = [
        e.name for e in numeric if not (e.at in used or e.claim.codes or e.role or e.not_spot)
    ]
    if unnamed and any(each.claim.codes for each in prices):
        warnings.append(
            f"{table.name}: no currency is named for {listed(unnamed, 4)}, so that is left out. "
            f"--pair {shown(unnamed[0] + '=PAIR')}, with its pair for PAIR, would name one."
        )
    told = {*meanings_given(reading), *table.time_columns, *used}
    told |= {each.at for each in numeric if each.not_spot and each.role != "other"}
    read = {frozenset(each.claim.codes) for each in prices}
    lost = [at for at in range(len(table.names)) if at not in told and _is_lost(reading, at, read)]
    if names := [reading.titles[at] for at in lost]:
        warnings.append(
            f"{table.name}: no rates were found under {listed(names, 4)}, so that is left out. "
            f"--read-as {shown(names[0] + '=price')} would read one."
        )
    return warnings


def unknown_word_warnings(place: str, labels: Iterable[str]) -> list[str]:
    if not (unsure := [each for each in labels if unknown_words(each)]):
        return []
    return [
        f"{place}: {listed(unsure, 4)} is read as spot, though the word "
        f"{shown(unknown_words(unsure[0])[0])} is unknown. Check that it is a spot rate."
    ]


def _is_lost(reading: Reading, at: int, read: set[frozenset[str]]) -> bool:
    """Say whether a column names a pair that no other gives, or a currency over garbled cells."""
    name = reading.table.names[at]
    codes = claim_of([name]).codes
    if not codes or frozenset(codes) in read:
        return False
    cells = [cell for cell in reading.table.cells(at)[:30] if cell not in GAPS]
    is_garbled = any(cell[0].isdigit() and not is_number(cell) for cell in cells)
    return len(codes) == 2 or (is_garbled and not role_of(name, ()))


def _question(reading: Reading, labels: list[str], option: str, answers: list[str]) -> Ambiguity:
    cause = (
        f"{reading.table.name}: What is labelled {listed(map(shown, labels), 4)} does not seem to "
        "be a spot rate, so it is left out."
    )
    return Ambiguity(cause, option, dict.fromkeys(answers[:4], "read it as spot"))
