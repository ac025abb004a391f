"""The user's answers to what a file leaves open, checked once."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fxmm_core.conventions.pairs import CurrencyPair, parse_currency
from fxmm_core.parsing.numbers import read_quantity
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError, listed, located, shown

Pairs = str | Sequence[str] | Mapping[str, str]
Units = int | str | Sequence[str] | Mapping[str, int]

QUOTED = {
    "per-base": "units of each currency for one of the base",
    "in-base": "the price of each currency in the base",
    "market": "each as dealers quote it, such as EURUSD but USDJPY",
}
_REPEATABLE = ("pair", "column", "where", "units")


@dataclass(frozen=True)
class RateOptions:
    pair: CurrencyPair | None = None
    pairs: Mapping[str, CurrencyPair] = field(default_factory=dict)  # by file or column, lowercase
    base: str | None = None
    quoted: str | None = None
    columns: tuple[str, ...] = ()
    where: tuple[tuple[str, str], ...] = ()
    units: Mapping[str, int] = field(default_factory=dict)  # by file or column, or "" for all

    def updated(self, answers: Mapping[str, Any], files: Sequence[str]) -> "RateOptions":
        """Return these options, overridden by answers that are keyed by the reader's keywords."""
        pair, pairs = pairs_of(answers.get("pair"), files)
        base = answers.get("base")
        return RateOptions(
            pair or (None if base else self.pair),
            {**self.pairs, **pairs},
            self.base if base is None else currency_of(base, "--base"),
            checked_quoted(answers.get("quoted")) or self.quoted,
            tuple(texts_of(answers.get("column"), "--column")) or self.columns,
            conditions_of(answers.get("where")) or self.where,
            {**self.units, **units_of(answers.get("units"))},
        )

    def for_file(self, file: DataFile, *, has_one_table: bool) -> "RateOptions":
        """Add a file's own answers, each of which may hold several values, one to a line."""
        answers = {
            option: text.splitlines() if option in _REPEATABLE and isinstance(text, str) else text
            for option, text in file.answers.items()
            if text
        }
        options = self.updated(answers, [file.name])
        own, _ = pairs_of(answers.get("pair"), [file.name])
        if own and has_one_table:
            return replace(options, pairs={**options.pairs, file.name.lower(): own})
        return options


def text_of(value: object, flag: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{flag}: {shown(value)} is not text. Put it in quotes.")
    return value.strip()


def texts_of(value: object, flag: str) -> list[str]:
    if value is None:
        return []
    values = value if isinstance(value, list | tuple) else [value]
    return [text for each in values if (text := text_of(each, flag))]


def currency_of(value: object, flag: str) -> str:
    text = text_of(value, flag)
    with located(flag):
        return parse_currency(text)


def currencies_of(value: object) -> list[str]:
    words = " ".join(texts_of(value, "--currencies")).replace(",", " ").split()
    return list(dict.fromkeys(currency_of(word, "--currencies") for word in words))


def checked_quoted(value: str | None) -> str | None:
    if value is not None and text_of(value, "--quoted") not in QUOTED:
        raise InputError(f"--quoted: {shown(value)} is unknown. Choose from: {listed(QUOTED)}.")
    return value and value.strip()


def conditions_of(value: object) -> tuple[tuple[str, str], ...]:
    conditions = []
    for text in texts_of(value, "--where"):
        column, equals, wanted = text.partition("=")
        if not equals:
            raise InputError(f"--where: {shown(text)} has no =. Write COLUMN=VALUE.")
        conditions.append((column.strip(), wanted.strip()))
    return tuple(conditions)


def units_of(value: Units | None) -> dict[str, int]:
    """Parse `--units` into counts by file or column name. The empty name stands for all."""
    if isinstance(value, Mapping):
        value = [f"{name}={count}" for name, count in value.items()]
    units = {}
    for text in texts_of(str(value) if isinstance(value, int | float) else value, "--units"):
        name, _, count = text.rpartition("=")
        found = read_quantity(count, "point")
        if not found or found.value not in [10**power for power in range(10)] or found.scale > 0:
            raise InputError(f"--units: {shown(count)} is not a power of ten. Write it like 100.")
        units[name.strip().lower()] = int(found.value)
    return units


def pairs_of(
    value: Pairs | None, files: Sequence[str]
) -> tuple[CurrencyPair | None, dict[str, CurrencyPair]]:
    """Parse `--pair` into one pair for whatever is unnamed, and pairs by file or column name."""
    if isinstance(value, Mapping):
        value = [f"{name}={text_of(pair, '--pair')}" for name, pair in value.items()]
    split = r"(?:(?<=^\w{6})|(?<=[=,; ]\w{6})|(?<=\w{3}[/_-]\w{3}))[,;] *"
    entries = [entry for text in texts_of(value, "--pair") for entry in re.split(split, text)]
    bare, named = [], {}
    with located("--pair"):
        for name, _, text in (entry.rpartition("=") for entry in entries if entry):
            if name:
                named[name.strip().lower()] = CurrencyPair.parse(text)
            else:
                bare.append(CurrencyPair.parse(text))
        if len(bare) <= 1:
            return next(iter(bare), None), named
        if len(bare) != len(files) or len({name.lower() for name in files}) < len(files):
            raise InputError(
                f"{len(bare)} pairs cannot be matched to {listed(files, 4)}. Give one for each "
                "file, in order, or write NAME=EURUSD with the name of a file or a column."
            )
    return None, {name.lower(): pair for name, pair in zip(files, bare, strict=True)} | named
