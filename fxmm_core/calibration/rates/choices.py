"""The user's answers to what a file leaves open, checked once."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fxmm_core.conventions.pairs import CurrencyPair, parse_currency
from fxmm_core.support.errors import InputError, listed, located, shown

Pairs = str | Sequence[str] | Mapping[str, str]

QUOTED = {
    "per-base": "units of each currency for one of the base",
    "in-base": "the price of each currency in the base",
    "market": "each as dealers quote it, such as EURUSD but USDJPY",
}


@dataclass(frozen=True)
class RateOptions:
    pair: CurrencyPair | None = None
    pairs: Mapping[str, CurrencyPair] = field(default_factory=dict)  # by file or column, lowercase
    base: str | None = None
    quoted: str | None = None
    columns: tuple[str, ...] = ()
    where: tuple[tuple[str, str], ...] = ()
    date_order: str | None = None
    decimal: str | None = None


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
