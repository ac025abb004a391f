"""A table of vol quotes, with a row for each tenor."""

import re
from dataclasses import replace

import numpy as np

from fxmm_core.conventions.calendars import known_pair
from fxmm_core.options.curves.headers import (
    described,
    filled,
    holds,
    settled,
    tenor_columns,
    unused_numbers,
    widened,
    with_sides,
)
from fxmm_core.options.curves.labels import (
    is_tenor,
    pair_of,
    read_label,
    tenors_of,
    with_signs,
    without_sign_words,
)
from fxmm_core.options.smile.tenor_quote import FIELDS, TenorQuote, tenor_quote
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.reading import UNUSED, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import titled_by_width
from fxmm_core.parsing.words import read_pair
from fxmm_core.support.errors import InputError, listed, located, shown

_VOL = "(?:vols?|volatility)?"
_KINDS = {
    "rr": "rr?|risk(?:reversals?|revs?|ies|y)|reversals?",
    "bf": "bf?|bfly|fly|butterfly|butterflies|str|stg|strangles?|ms|sm",
}
_WING = re.compile(r"(?i)rr|bf|fly|revers|strangle|call|put|delta|\d ?[dδ]?[cp]?\b(?<![a-z]\d)")

_OUTRIGHT_VOL = re.compile(r"(?i)call|put|\d ?[dδ]? ?[cp]\b|\b[cp] ?\d")
_NO_WING = re.compile(r"(?i)days|date|ch(an)?ge?|spot|forward|fwd|points|rate|depo|year|time")
_OTHER_DELTA = re.compile(r"(?<!\d)(?!25)\d")
_DELTA = re.compile(r"(?i)(\d\d ?(d|δ|delta)?)?")
_PUTS, _CALLS = "p|puts?(?: over)?", "c|calls?(?: over)?"
_FAVOURED = re.compile(r"(?i)\D{0,20}\b(puts?|calls?)\b\D*|[pc]")


def _headers(name: str) -> str:
    if name == "atm":
        return f"σ?(?:atmf?|atthemoney|dns)(?:straddle)?{_VOL} (?:implied)?vol(?:atility)? straddle"
    kind, delta = f"(?:{_KINDS[name[:2]]})", f"{name[2:]}(?:d|delta)?"
    orders = [delta + kind, kind + delta] + [kind] * ("25" in name)
    return " ".join(f"σ?{each}{_VOL}" for each in orders)


_NAMES = ["tenor", *FIELDS]
_VOLS = Format(
    "vol quotes",
    [
        *tenor_columns("exp"),
        Column("sign", "favou?r(?:s|ing|ed)?"),
        Column("quote_type", "quotetype"),
        *(
            Column(
                name.upper(),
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


def settled_vols(reading: Reading) -> Reading:
    """Read a second header row of deltas, a column of types, and one that says puts or calls."""
    table, meanings = reading.table, {}
    if table.rows and any(table.rows[0]) and all(map(_DELTA.fullmatch, table.rows[0])):
        deltas = zip(table.rows[0], table.names, strict=False)
        for at in (at for at, (delta, _) in enumerate(deltas) if delta):
            name = next(filter(None, table.names[at::-1]), "") + " " + table.rows[0][at]
            meanings[at] = name if _VOLS.match(name) else UNUSED
        rest = replace(table, rows=table.rows[1:], lines=table.lines[1:])
        reading = replace(reading, table=rest)
    has_wings = any(map(reading.find, ("RR25", "BF25")))
    for at in range(len(table.names)):
        cells = {cell.upper() for cell in filled(reading, at)}
        if not has_wings and len(cells) > 1 and any(cell.startswith("ATM") for cell in cells):
            meanings[at] = "quote type"
        elif holds(reading, at, _FAVOURED.fullmatch):
            meanings[at] = "sign"
    if "quote type" in meanings.values():
        for at, name in enumerate(table.names):
            if re.fullmatch("(?i)value|quote|bid|ask|offer|mid", name) and not reading.find("ATM"):
                meanings[at] = "ATM" if name.lower() in ("value", "quote") else f"ATM {name}"
    return settled(reading, _VOLS, meanings)


VOLS_FORMAT = described(_VOLS, settled_vols)


def quotes_by_pair(reading: Reading) -> tuple[dict[str, tuple[TenorQuote, ...]], list[str]]:
    """Return the mid quotes by pair, or by "" if the table names none, and any warnings."""
    for at in unused_numbers(reading):
        if reading.titles[at].lower() == "delta" and re.search(
            "10|15|35", "".join(filled(reading, at))
        ):
            with located(reading.table.name):
                raise InputError("a Delta column is not read. Name each quote in full, as RR10.")
    with widened(reading, "quote_type", "ATM") as wide:
        cells, signs = without_sign_words(wide, "RR", _PUTS, _CALLS)
        warnings = [*wide.warnings, *_unused_wings(wide)]
    mids = {}
    for name in FIELDS:
        if own := wide.all(name.upper()):
            sides = cells.bid_and_ask(own)
            mids[name] = np.divide(
                with_signs(cells, sides, signs) if "rr" in name else sides, 2
            ).sum(0)
    pairs, tenors = cells.strings(wide.find("pair")), tenors_of(cells)
    for field in wide.fields:  # a wing that is left out counts as zero, so it must be plainly so
        cells.add_fault(
            cells.texts(field).isin(["x", "X", "?", "*"]), field, "is no quote. Correct it."
        )
    cells.require_sound()
    quotes: dict[str, tuple[TenorQuote, ...]] = {}
    for at, line in enumerate(cells.lines):
        with located(reading.table.name), located(f"line {line}"):
            named = pairs[at] or next(filter(None, map(_ticker_pair, wide.table.rows[at])), "")
            named = named or (titled.name if (titled := reading.table.named_pair) else "")
            pair = named and known_pair(read_pair(named) or named).name
            given = {name: float(each[at]) for name, each in mids.items() if not np.isnan(each[at])}
            quotes[pair] = (*quotes.get(pair, ()), tenor_quote(tenors[at], given))
    return quotes, warnings


def _ticker_pair(cell: str) -> str:
    return pair_of(read_label(cell)[0]) if is_tenor(cell) else ""


def _unused_wings(reading: Reading) -> list[str]:
    """Warn of quotes that are not read. Ask if the smile would lack a wing without them."""
    unused = [reading.titles[at] for at in unused_numbers(reading)]
    missing = [name for name in ("RR25", "BF25") if not reading.find(name)]
    if not missing:
        wings = listed(filter(_WING.search, unused))
        cause = "Only risk reversals and butterflies at 25 and 10 delta are read"
        return [f"{cause}, so these are left out: {wings}."] if wings else []
    cause = f"No column is known to hold {' or '.join(missing)}"
    for title in (each for each in unused if not _NO_WING.search(each)):
        with located(reading.table.name):
            if _OUTRIGHT_VOL.search(title):
                raise InputError(
                    f"{shown(title)} is one option's vol, which is not read. Give RR25 as the "
                    "call's vol less the put's, and BF25 as their mean less ATM, with "
                    "--butterfly smile."
                )
            choices = {f"{title}={name}": "" for name in missing if not _OTHER_DELTA.search(title)}
            choices[f"{title}={UNUSED}"] = "a missing wing is then zero"
            doubt = "It may be" if len(choices) > 1 else "Only 25 and 10 delta are read, and not"
            question = f"{cause}. {doubt} {shown(title)}."
            raise Ambiguity(question, "read_as", choices, file=reading.file)
    return [f"{cause}, so that is zero. These are not read: {listed(unused)}."] if unused else []
