"""Which two currencies each series holds: from the user, its labels, a title or the file's name."""

from dataclasses import replace
from pathlib import PurePosixPath

from fxmm_core.calibration.rates.base_currency import find_base
from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import titles
from fxmm_core.calibration.rates.extract import RawSeries
from fxmm_core.calibration.rates.labels import (
    Certainty,
    PairClaim,
    claim_of,
    claim_of_fields,
    codes_in,
)
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import Table
from fxmm_core.support.errors import listed, shown

NamedSeries = tuple[RawSeries, str]  # and where its pair came from


def names_of(table: Table) -> list[str]:
    """Return the names by which `--pair NAME=…` may call a table, the most exact first."""
    parts = [PurePosixPath(part) for part in reversed(table.name.lower().split("/"))]
    return [table.name.lower(), *(name for part in parts for name in (part.name, part.stem))]


def name_pairs(
    table: Table, extracted: list[RawSeries], options: RateOptions, *, alone: bool
) -> tuple[list[NamedSeries], list[str]]:
    """Give each series two currencies, with any warnings. `alone` means no other table is read."""
    own = next((options.pairs[name] for name in names_of(table) if name in options.pairs), None)
    warnings = []
    if len(extracted) == 1 and extracted[0].name.lower() not in options.pairs:
        series, source = _from_context(table, extracted[0])
        given = own or (options.pair if alone or len(series.claim.codes) < 2 else None)
        if given and not set(series.claim.codes) <= {given.base, given.quote}:
            warnings.append(
                f"{table.name} names {''.join(series.claim.codes)}, and is read as {given.name} "
                "as --pair says."
            )
        named = [(_given(series, given), "--pair") if given else (series, source)]
    else:
        named = [
            (_given(each, pair), "--pair")
            if (pair := options.pairs.get(each.name.lower()))
            else (each, "its label")
            for each in extracted
        ]
        pairs = [set(each.claim.codes) for each, _ in named]
        given = own or (options.pair if alone else None)
        if given and all(len(codes) == 2 for codes in pairs):
            warnings.append(
                f"{table.name} names its own pairs, so --pair {given.name} is not used. "
                "--currencies picks among them, and --pair COLUMN=PAIR renames one."
            )
    unnamed = [each.name for each, _ in named if not each.claim.codes]
    if len(unnamed) == len(named):
        key = unnamed[0] if len(named) > 1 else "" if alone else table.name
        raise Ambiguity(
            f"{table.name}: Neither its header nor its name says which pair it holds.",
            "pair",
            example=f"{shown(f'{key}=EURUSD')} if that is its pair" if key else "EURUSD",
        )
    if unnamed:
        warnings.append(
            f"{table.name}: no currency is known for {listed(unnamed, 4)}, so that is left out. "
            f"--pair {shown(unnamed[0] + '=PAIR')}, with its pair for PAIR, would name one."
        )
    named = [each for each in named if each[0].claim.codes]
    return _with_base(table, named, options, own or options.pair, warnings), warnings


def _given(series: RawSeries, pair: CurrencyPair) -> RawSeries:
    claim = PairClaim((pair.base, pair.quote), Certainty.GIVEN, series.claim.units)
    return replace(series, claim=claim)


def _from_context(table: Table, series: RawSeries) -> NamedSeries:
    if len(series.claim.codes) == 2:
        return series, "its label"
    file_names = [("the file's name", [part]) for part in reversed(table.name.split("/"))]
    contexts = [("the title", titles(table)), *file_names]
    claims = [(source, claim_of(texts)) for source, texts in contexts]
    fields = (title.partition(": ")[::2] for title in titles(table))
    claims.insert(1, ("the title", claim_of_fields(fields)))
    for source, claim in sorted(claims, key=lambda each: not each[1].certainty):
        if len(claim.codes) == 2 and set(series.claim.codes) <= set(claim.codes):
            units = claim.units | series.claim.units
            return replace(series, claim=replace(claim, units=units)), source
    return series, "its label"


def _with_base(
    table: Table,
    named: list[NamedSeries],
    options: RateOptions,
    pair: CurrencyPair | None,
    warnings: list[str],
) -> list[NamedSeries]:
    singles = [each for each, _ in named if len(each.claim.codes) == 1]
    if not singles:
        return named
    codes = {each.claim.codes[0] for each in singles}
    base, quoted, source = options.base, options.quoted, "--base"
    if not base and pair and len(missing := {pair.base, pair.quote} - codes) == 1:
        base, source = missing.pop(), "--pair"
    if not base:
        paired = [set(each.claim.codes) for each, _ in named if len(each.claim.codes) == 2]
        context = [*titles(table), *(row[0] for row in table.footer[:10]), table.name]
        common = sorted(set.intersection(*paired)) if len(paired) > len(singles) else []
        base, warning = (
            (common[0], "")
            if len(common) == 1
            else find_base(table.name, singles, codes_in(context))
        )
        warnings += filter(None, [warning])
        source = "the levels" if warning else "the table"

    def completed(series: RawSeries) -> RawSeries:
        code, units = series.claim.codes[0], series.claim.units
        if pair and {code, base} == {pair.base, pair.quote}:
            return _given(series, pair)
        inverse = (
            market_pair(code, base).base == base if quoted == "market" else quoted == "per-base"
        )
        order = (base, code) if inverse else (code, base)
        certainty = Certainty.GIVEN if quoted else Certainty.STATED if units else Certainty.NONE
        return replace(series, claim=PairClaim(order, certainty, units), base_added=True)

    return [
        (completed(each), f"{why}, and {source}") if len(each.claim.codes) == 1 else (each, why)
        for each, why in named
        if each.claim.codes != (base,)
    ]
