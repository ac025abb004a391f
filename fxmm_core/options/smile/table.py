"""A table of vol quotes, with a row for each tenor."""

import re

import numpy as np

from fxmm_core.conventions.calendars import known_pair
from fxmm_core.options.curves.tables import tenor_columns, with_sides
from fxmm_core.options.smile.tenor_quote import FIELDS, TenorQuote, tenor_quote
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.reading import UNUSED, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import titled_by_width
from fxmm_core.parsing.words import read_pair
from fxmm_core.support.errors import listed, located, shown

_VOL = "(?:vols?|volatility)?"
_KINDS = {
    "rr": "rr?|risk(?:reversals?|revs?)",
    "bf": "bf?|bfly|fly|butterfly|butterflies|str|strangle|ms",
}
_WING = re.compile(r"(?i)rr|bf|fly|revers|strangle|call|put|delta|\d ?[dδ]?[cp]?\b(?<![a-z]\d)")


def _headers(name: str) -> str:
    if name == "atm":
        return f"(?:atmf?|atthemoney|dns)(?:straddle)?{_VOL} (?:implied)?vol(?:atility)? straddle"
    kind, delta = f"(?:{_KINDS[name[:2]]})", f"{name[2:]}(?:d|delta)?"
    return f"{delta}{kind}{_VOL} {kind}{delta}{_VOL}" + (f" {kind}{_VOL}" if "25" in name else "")


_NAMES = ["tenor", *FIELDS]
VOLS_FORMAT = Format(
    "vol quotes",
    [
        *tenor_columns("exp"),
        *(
            Column(
                name,
                _headers(name),
                "number",
                required=name == "atm",
                takes="period",
                varies_by="side",
                units={"%": 1, "bps": 0.01},
                plausible=allowed,
                may_be_missing=True,
                choices=with_sides(name.upper()),
            )
            for name, allowed in FIELDS.items()
        ),
    ],
    "Tenor, ATM, RR25, BF25",
    most_rows=2000,
    untitled=titled_by_width({width: _NAMES[:width] for width in range(2, 7)}),
)


def quotes_by_pair(reading: Reading) -> tuple[dict[str, tuple[TenorQuote, ...]], list[str]]:
    """Return the mid quotes by pair, or by "" if the table names none, and any warnings."""
    cells = Cells(reading)
    warnings = [*reading.warnings, *_unused_wings(reading)]
    mids = {
        name: np.divide(cells.bid_and_ask(own), 2).sum(axis=0)
        for name in FIELDS
        if (own := reading.all(name))
    }
    pairs, tenors = (cells.strings(reading.find(name)) for name in ("pair", "tenor"))
    for field in reading.fields:  # a wing that is left out counts as zero, so it must be plainly so
        cells.add_fault(
            cells.texts(field).isin(["x", "X", "?", "*"]), field, "is no quote. Mend it."
        )
    cells.require_sound()
    quotes: dict[str, tuple[TenorQuote, ...]] = {}
    for at, line in enumerate(cells.lines):
        with located(reading.table.name), located(f"line {line}"):
            pair = pairs[at] and known_pair(read_pair(pairs[at]) or pairs[at]).name
            given = {name: float(each[at]) for name, each in mids.items() if not np.isnan(each[at])}
            quotes[pair] = (*quotes.get(pair, ()), tenor_quote(tenors[at], given))
    return quotes, warnings


def _unused_wings(reading: Reading) -> list[str]:
    """Warn of quotes at other deltas. Ask if they are all the smile has, or it would be flat."""
    unused = zip(reading.titles, reading.table.names, reading.meanings, strict=True)
    wings = [
        title
        for title, name, meaning in unused
        if meaning == UNUSED and _WING.search(name) and title not in reading.file.read_as
    ]
    cause = "Only risk reversals and butterflies at 25 and 10 delta are read"
    if wings and not (reading.find("rr25") and reading.find("bf25")):
        choices = {f"{wings[0]}={UNUSED}": "leave it out"}
        with located(reading.table.name):
            raise Ambiguity(
                f"{cause}, and not {shown(wings[0])}.", "read_as", choices, file=reading.file
            )
    return [f"{cause}, so these are left out: {listed(wings)}."] if wings else []
