"""A summary's rows: a pair, its daily volume, its spread and its hit ratio."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow import amounts, markups
from fxmm_core.calibration.flow.columns import confirmed_headings
from fxmm_core.calibration.flow.formats import SUMMARY_FORMAT
from fxmm_core.calibration.flow.questions import ask_for_any, currency_questions
from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.calibration.flow.words import pair_name, read_name
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.conventions.units import TRADING_DAYS_A_YEAR, Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.build import tier_name
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing.categories import relabelled
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.reading import Field, Reading, read_table
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import Range

_RANGES = {
    "volume": limits.STATED_VOLUME,
    "spread": limits.STATED_SPREAD,
    "hit_ratio": Range(
        100 * limits.STATED_HIT_RATIO.low, 100 * limits.STATED_HIT_RATIO.high, "percent"
    ),
}
_LARGEST_USUAL_VOLUME = 999_999  # M a day
_TYPED_LINE = re.compile(r"\s*[A-Za-z]{3}\W{0,3}[A-Za-z]{3}\W+(?:[A-Za-z]\w*\W+)?\d.*[\s,;|].*\d")
_FORM = (
    "Give a pair, its daily volume in M, its spread in bps and its hit ratio: EURUSD 2500 0.6 35%."
)


def read_summary(
    files: Sequence[DataFile], reference: str, market: Market | None
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Return a row for each pair and tier in the model's units, the columns read, and warnings."""
    readings = [reading for file in files for reading in _readings(file)]
    names = {frozenset([pair[:3], pair[3:]]): pair for pair in (market.pairs if market else ())}
    found, warnings = dict[tuple[str, str], tuple[float, float, float]](), []
    for reading in readings:
        rows, guesses = _rows(reading, reference, market)
        warnings += [*reading.warnings, *guesses]
        for row in rows.to_dict("records"):
            pair = names.setdefault(frozenset([row["pair"][:3], row["pair"][3:]]), row["pair"])
            with located(f"{reading.table.name}, line {row['line']}"):
                if (pair, tier := tier_name(row["tier"] or ONLY_TIER)) in found:
                    raise InputError(
                        f"{row['pair']} is given twice. Keep one line, or give each its own tier."
                    )
                volume, spread, percent = (
                    allowed.check(row[name], f"the {name.replace('_', ' ')}")
                    for name, allowed in _RANGES.items()
                )
            found[pair, tier] = volume, spread, percent / 100
    summary = pd.DataFrame(
        [(pair, *values, tier) for (pair, tier), values in found.items()],
        columns=["pair", *_RANGES, "tier"],
    )
    return summary, pd.concat([each.summary() for each in readings], ignore_index=True), warnings


def _readings(file: DataFile) -> list[Reading]:
    """Read a summary as one table, or line by line if it has no header and its lines differ."""
    table = (whole := read_table(file, SUMMARY_FORMAT)).table
    if not table.rows:
        raise InputError(f"{table.name}: It has no lines of numbers. {_FORM}")
    lines = table.text.data.decode().split("\n")
    numbers = sorted(
        {*table.lines} | {n + 1 for n, line in enumerate(lines[:100]) if _TYPED_LINE.match(line)}
    )
    is_even = numbers == [*table.lines] and {sum(map(bool, r)) for r in table.rows} in ({4}, {5})
    is_headed = any(cell in table.names for row in table.preamble for cell in row if cell)
    if is_even or is_headed or file.read_as:
        return [whole]
    readings = []
    for number in numbers:
        titles = "\n".join(lines[: numbers[0] - 1] + [""] * (number - numbers[0] + 1))
        text = titles + lines[number - 1].replace(", ", " ")
        readings.append(read_table(replace(file, text=text), SUMMARY_FORMAT))
        if readings[-1].questions:
            cause = f"{shown(lines[number - 1])} is not four values, or five with a tier."
            raise InputError(f"{table.name}, line {number}: {cause} {_FORM}")
    return readings


def _rows(
    reading: Reading, reference: str, market: Market | None
) -> tuple[pd.DataFrame, list[str]]:
    spots = amounts.spots_of(market)
    cells = Cells(replace(reading, questions=(*reading.questions, *_questions(reading, reference))))
    pair, volume, hit_ratio = (reading.all(name)[0] for name in ("pair", "volume", "hit_ratio"))
    spread = [*reading.all("spread"), *reading.all("half_spread")][0]
    values, scales, units = cells.amounts(volume, "size_unit", "millions", _LARGEST_USUAL_VOLUME)
    if column := reading.find("volume_currency"):
        codes = relabelled(cells.words(column), str.upper)
        is_unknown = ~codes.isin(["", *CURRENCY_CODES])
        cells.add_fault(is_unknown, column, "is not a currency. Write it like JPY.")
        units = amounts.own_or(units, codes)
    days = TRADING_DAYS_A_YEAR if volume.heading.period == "year" else 1
    rows = pd.DataFrame(
        {
            "line": cells.lines,
            "pair": relabelled(cells.texts(pair), pair_name),
            "tier": relabelled(cells.words(reading.find("tier")), read_name),
            "size": values * (scales / 1e6) / days,
            "currency": relabelled(units, lambda unit: amounts.currency_named(unit, reference)),
            "spread": cells.numbers(spread) * (2 if spread.column.name == "half_spread" else 1),
            "hit_ratio": _percents(cells, hit_ratio),
            "mid": cells.numbers(reading.find("mid")),
        }
    )
    cells.add_fault(rows["pair"].isna().to_numpy(), pair, "is not a pair. Write it like EURUSD.")
    known = {*CURRENCY_CODES, reference, *(market.currencies if market else ())}
    for name in rows["pair"].dropna().unique():
        for code in {name[:3], name[3:]} - known:
            cells.add_fault((rows["pair"] == name).to_numpy(), pair, _unknown_code(code, known))
    for field in (volume, spread, hit_ratio):
        cells.add_fault(cells.words(field) == "", field, "gives no number. Fill it in.")
    cells.require_sound()
    with located(reading.table.name):
        rows["volume"], warnings = amounts.in_reference(rows, reference, spots)
        in_pips = cells.quantities(spread).units == "pips"
        rows["spread"], guesses = markups.in_bps(rows, "spread", in_pips, spots)
    return rows, warnings + guesses


def _unknown_code(code: str, known: set[str]) -> str:
    """Say that a code is unknown. The likeliest slip is two letters swapped."""
    swapped = [each for each in sorted(known) if sorted(each) == sorted(code)]
    guess = f"Did you mean {swapped[0]}?" if swapped else "Check its spelling."
    return (
        f"has {code}, which is no currency that fxmm knows. {guess} If it is right, first add "
        f"{code} to the market in the Editor."
    )


def _questions(reading: Reading, reference: str) -> list[Ambiguity]:
    questions, volume = [], reading.find("volume")
    if not (reading.find("spread") or reading.find("half_spread")):
        questions.append(ask_for_any(reading, ["spread", "half_spread"]))
    if volume and not (volume.heading.currency or reading.find("volume_currency")):
        questions += currency_questions(reading, {"volume currency": ""}, reference)
    return questions


def _percents(cells: Cells, field: Field) -> Floats:
    """Read a column such as 0.35, or 35, or 35%, as percents. Ask if it has 0.8 beside 12."""
    file, values = cells.reading.file, cells.numbers(field)
    is_bare = ~np.asarray(cells.words(field).map(lambda cell: "%" in cell), bool)
    is_small, has_large = is_bare & (values < 1), (is_bare & (values > 1)).any()
    confirmed = confirmed_headings(file, SUMMARY_FORMAT).get("hit_ratio")
    says_percent = bool(field.heading.unit)
    if field.heading.remark == "fraction" or not (says_percent or has_large):
        return np.where(is_bare & (values <= 1), 100 * values, values)
    if is_small.any() and not (says_percent and has_large) and not (confirmed and confirmed.unit):
        first = values[is_small][0]
        cause = f"Under {shown(field.title)}, {first:g} may mean {first:g}% or {100 * first:g}%."
        choices = {f"{field.title}={meaning}": "" for meaning in field.column.choices}
        raise Ambiguity(cause, "read_as", choices, file=file).at(cells.reading.table.name)
    return values
