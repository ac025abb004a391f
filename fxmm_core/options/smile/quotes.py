"""A pair's volatility quotes with its spot and rates, from a file or from pasted text."""

import datetime
import os
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fxmm_core.conventions.calendars import Holidays, known_pair
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.pairs import CurrencyPair, parse_currency
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.curves.quotes import CurveBuilder
from fxmm_core.options.curves.two_way import TwoWay
from fxmm_core.options.smile.market import PairMarket
from fxmm_core.options.smile.quoting import CHOICES, QuoteConventions
from fxmm_core.options.smile.table import VOLS_FORMAT, quotes_by_pair, settled_vols
from fxmm_core.options.smile.tenor_quote import TenorQuote, check_count, tenor_quote
from fxmm_core.parsing.containers import unpack
from fxmm_core.parsing.reading import Reading, read_tables
from fxmm_core.parsing.sources import DataFile
from fxmm_core.parsing.text import decode_text, plain_lines
from fxmm_core.parsing.toml_text import parse_toml
from fxmm_core.support.errors import InputError, listed, located, shown, suggestion
from fxmm_core.support.ranges import Range

SPOT = Range(1e-6, 1e6)
RATE = Range(-20, 100, "%")
_LARGEST_FILE = 1_000_000  # bytes
_TOML = re.compile(r"^[^\S\n]*+(\[[\w.\"/ -]+\]|(?!sep=)[\w.]++(\s++=|=(?![,;|\t])))", re.MULTILINE)


@dataclass(frozen=True)
class PairQuotes:
    """A pair in a quotes file. Rates are continuous decimals; domestic is the quote currency."""

    pair: CurrencyPair
    date: datetime.date
    spot: float
    domestic_rate: float
    foreign_rate: float
    tenors: tuple[TenorQuote, ...]
    quoting: QuoteConventions = field(default_factory=QuoteConventions)
    holidays: Holidays = ()
    warnings: tuple[str, ...] = ()
    reading: Reading | None = field(default=None, compare=False)  # if they came from a table

    @cached_property
    def market(self) -> PairMarket:
        """The market in which these flat rates are the curves."""
        calendar = PairCalendar.of(self.pair, self.date, self.holidays)
        builder = CurveBuilder(calendar, TwoWay(self.spot, self.spot), (None, None))
        curve = builder.from_continuous_rates(self.foreign_rate, self.domestic_rate)
        return PairMarket(curve, self.tenors, self.quoting, self.warnings, self.reading)


@dataclass(frozen=True)
class DraftQuotes:
    """Quotes that may be incomplete, in the units of `PairQuotes`. A table gives only `tenors`."""

    tenors: tuple[TenorQuote, ...]
    pair: CurrencyPair | None = None
    date: datetime.date | None = None
    spot: float | None = None
    domestic_rate: float | None = None
    foreign_rate: float | None = None
    quoting: QuoteConventions = field(default_factory=QuoteConventions)
    warnings: tuple[str, ...] = ()
    reading: Reading | None = field(default=None, compare=False)

    def on(self, curve: ForwardCurve) -> PairMarket:
        """Return the market of these vols on a curve, which gives the date, spot and rates."""
        return PairMarket(curve, self.tenors, self.quoting, self.warnings, self.reading)

    def completed(self) -> PairQuotes:
        if self.pair is None:
            raise InputError("a table does not name its pair. Give the pair, spot and both rates.")
        remedies = {
            "date": "the date is missing. Give the trade date, as date = 2026-03-02.",
            "spot": "the spot is missing. Give it, or the spots of two pairs that it crosses.",
            "domestic_rate": f"the {self.pair.quote} rate is missing. Give it, as in [rates].",
            "foreign_rate": f"the {self.pair.base} rate is missing. Give it, as in [rates].",
        }
        for name, remedy in remedies.items():
            if getattr(self, name) is None:
                raise InputError(f"{self.pair.name}: {remedy}")
        return PairQuotes(**vars(self))


def parse_pairs(text: str, *, need_vols: bool = True) -> dict[str, PairQuotes]:
    """Read every pair of a TOML quotes file, by name and in the file's order."""
    drafts = _file_drafts(parse_toml(_clean_text(text)), need_vols=need_vols)
    return {name: draft.completed() for name, draft in drafts.items()}


def parse_market(text: str) -> dict[str, PairQuotes]:
    """Read a quotes file in which a pair may have no vols, since forwards need none."""
    return parse_pairs(text, need_vols=False)


def parse_quotes(
    text: str | DataFile,
    pair: CurrencyPair | str | None = None,
    *,
    date: datetime.date | str | None = None,
    spot: float | None = None,
    domestic_rate: float | None = None,
    foreign_rate: float | None = None,
    holidays: Holidays = (),
) -> PairQuotes:
    """Read one pair's quotes from TOML or a table. Arguments override the text.

    Rates are in percent. A table needs the pair, spot and both rates, and by default is of today.
    """
    draft = parse_draft(text, pair)
    given: dict[str, Any] = {"date": parse_date(date or draft.date or "today")}
    if spot is not None:
        given["spot"] = SPOT.check(spot, "spot")
    for name, rate in (("domestic_rate", domestic_rate), ("foreign_rate", foreign_rate)):
        if rate is not None:
            given[name] = RATE.check(rate, name) / 100
    return replace(replace(draft, **given).completed(), holidays=holidays)


def parse_draft(text: str | DataFile, pair: CurrencyPair | str | None) -> DraftQuotes:
    drafts = read_drafts(text)
    with located(DataFile.pasted(text).name):
        return draft_of(drafts, pair)


def read_text(path: str | os.PathLike[str]) -> str:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"it cannot be read ({cause}). Check the path.") from None
    if len(content) > _LARGEST_FILE:
        raise InputError("this is not a small text file. Save the quotes alone, as TOML or CSV.")
    return decode_text(content)


def read_drafts(source: str | DataFile) -> dict[str, DraftQuotes]:
    """Read a draft for each pair, from TOML or a table. A table may name no pair: ""."""
    file = replace(DataFile.pasted(source), most_bytes=_LARGEST_FILE)
    if is_toml(text := unpack(file)[0].data.decode()):
        with located(file.name):
            return _file_drafts(parse_toml(text))
    drafts: dict[str, DraftQuotes] = {}
    for reading in map(settled_vols, read_tables(file, VOLS_FORMAT)):
        by_pair, warnings = quotes_by_pair(reading)
        for name, tenors in by_pair.items():
            with located(file.name):
                check_count(tenors)
                if name in drafts:
                    raise InputError("it holds several tables. Give one, or one for each pair.")
            pair = CurrencyPair.parse(name) if name else None
            drafts[name] = DraftQuotes(tenors, pair, warnings=tuple(warnings), reading=reading)
    return drafts


def is_toml(text: str) -> bool:
    return bool(_TOML.search(text))


def draft_of(drafts: dict[str, DraftQuotes], pair: CurrencyPair | str | None) -> DraftQuotes:
    """Return the draft of `pair`, or the first if it is None."""
    if pair is None:
        return next(iter(drafts.values()))
    wanted = known_pair(pair)
    if (draft := drafts.get(wanted.name) or drafts.get("")) is None:
        raise InputError(f"there are no quotes for {wanted.name}. Choose from: {listed(drafts)}.")
    return replace(draft, pair=wanted)


def _clean_text(text: str) -> str:
    if len(text) > _LARGEST_FILE:
        raise InputError(f"the quotes take over {_LARGEST_FILE / 1e6:g} MB. Give the quotes alone.")
    return plain_lines(text)


def _file_drafts(file: dict[str, Any], *, need_vols: bool = True) -> dict[str, DraftQuotes]:
    _check_keys(file, ("format", "date", "name", "rates", "pairs"))
    if file.get("format", 1) not in (1, "1"):
        raise InputError(f"format: {shown(file['format'])} is unknown. Write format = 1.")
    with located("date"):
        date = parse_date(file["date"]) if "date" in file else None
    with located("rates"):
        given = _table(file.get("rates", {}), "USD = 4.3")
        rates = {parse_currency(code): RATE.check(rate, code) / 100 for code, rate in given.items()}
        if len(rates) < len(given):
            raise InputError("a currency is given twice, in capitals and not. Keep one.")
    with located("pairs"):
        pairs = _table(file.get("pairs") or None, "[pairs.EURUSD]")
    drafts: dict[str, DraftQuotes] = {}
    for name, entry in pairs.items():
        with located(f"pairs.{name[:20]}"):
            pair = known_pair(name)
            if {pair.name, pair.inverse.name} & drafts.keys():
                raise InputError("this pair is given twice. Keep one.")
            drafts[pair.name] = replace(_pair_draft(pair, entry, rates, need_vols), date=date)
    return {name: _with_crossed_spot(draft, drafts.values()) for name, draft in drafts.items()}


def _pair_draft(
    pair: CurrencyPair, entry: object, rates: dict[str, float], need_vols: bool
) -> DraftQuotes:
    keys = _table(entry, "[pairs.EURUSD]")
    _check_keys(keys, ("spot", "vols", *CHOICES))
    example = "vols.1M = { atm = 8.3, rr25 = -0.8, bf25 = 0.2 }"
    with located("vols"):
        rows = _table(keys.get("vols", None if need_vols else {}), example)
        tenors = tuple(tenor_quote(tenor, _table(row, example)) for tenor, row in rows.items())
        if tenors or need_vols:
            check_count(tenors)
    return DraftQuotes(
        tenors,
        pair,
        spot=SPOT.check(keys["spot"], "spot") if "spot" in keys else None,
        domestic_rate=rates.get(pair.quote),
        foreign_rate=rates.get(pair.base),
        quoting=QuoteConventions(**{name: keys[name] for name in CHOICES if name in keys}),
    )


def _with_crossed_spot(draft: DraftQuotes, others: Collection[DraftQuotes]) -> DraftQuotes:
    """Fill in a missing spot by crossing two other pairs."""
    if draft.spot or draft.pair is None:
        return draft
    spots: dict[CurrencyPair, float] = {}
    for other in others:
        if other.pair and other.spot:
            spots |= {other.pair: other.spot, other.pair.inverse: 1 / other.spot}
    for first, spot in spots.items():
        second = spots.get(CurrencyPair(first.quote, draft.pair.quote))
        if first.base == draft.pair.base and second:
            return replace(draft, spot=spot * second)
    return draft


def _table(value: object, example: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        cause = "nothing is given" if value is None else f"{shown(value)} is not a table"
        raise InputError(f"{cause}. Write it like {example}.")
    return value


def _check_keys(table: dict[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"{shown(key)} is not a key here. {suggestion(key, known)}")
