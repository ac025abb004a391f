"""A derivatives lesson, from the table of its TOML file."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from fxmm_core.calibration.rates.history import read_history
from fxmm_core.options.smile.quotes import RATE, SPOT
from fxmm_core.support.errors import InputError, located, shown, suggestion
from fxmm_core.support.ranges import Range
from fxmm_core.training import lesson_keys
from fxmm_core.training.derivatives.lesson import (
    HEDGING,
    PADS,
    PATIENCE,
    PRODUCTS,
    SKILLS,
    TENORS,
    VOL,
    DerivativesLesson,
    OpeningTrade,
)

_NUMBERS = {"pass_mark": lesson_keys.PASS_MARK, "patience": PATIENCE, "spot": SPOT}
_COUNTS = {"days": Range(1, 40), "clients_a_day": Range(0, 5)}
_PERCENTS = {"domestic_rate": RATE, "foreign_rate": RATE, "vol": VOL, "realised_vol": VOL}
_CHOICES = {"pad": PADS, "hedging": HEDGING}
_LISTS: dict[str, Collection[str]] = {"products": PRODUCTS, "tenors": TENORS, "teaches": SKILLS}
_OTHERS = ("format", "desk", "pair", "smile", "history", "trades")
_KEYS = (*lesson_keys.TEXTS, *_NUMBERS, *_COUNTS, *_PERCENTS, *_CHOICES, *_LISTS, *_OTHERS)
_SIZE = Range(-1000, 1000, "M")
_STRIKE = Range(50, 200, "% of the forward")
_MOST_TRADES = 10


def lesson_of(table: dict[str, Any], folder: Path) -> DerivativesLesson:
    lesson_keys.require(table, _KEYS, (*lesson_keys.TEXTS, "pass_mark"))
    terms: dict[str, Any] = {"smile": lesson_keys.switch(table, "smile", default=False)}
    for key, value in table.items():
        if key in lesson_keys.TEXTS:
            terms[key] = lesson_keys.text(table, key, lesson_keys.TEXTS[key])
        elif key in _NUMBERS:
            terms[key] = _NUMBERS[key].check(value, key)
        elif key in _COUNTS:
            terms[key] = _count(value, key)
        elif key in _PERCENTS:
            terms[key] = _PERCENTS[key].check(value, key) / 100
        elif key in _CHOICES:
            terms[key] = _choice(value, _CHOICES[key], key)
        elif key in _LISTS:
            terms[key] = tuple(_choice(each, _LISTS[key], key) for each in _list(value, key))
    if "trades" in table:
        trades = _list(table["trades"], "trades", _MOST_TRADES)
        terms["trades"] = tuple(_trade(each, number) for number, each in enumerate(trades, 1))
    elif terms.get("clients_a_day") == 0:
        raise InputError("with no clients there is nothing to do. Add clients, or [[trades]].")
    with located("pair"):
        lesson = DerivativesLesson.for_pair(str(table.get("pair", "USDMXN")), **terms)
    _require_teachable(lesson)
    if "history" not in table:
        return lesson
    with located("history"):
        path = folder / lesson_keys.text(table, "history", 300)
        return lesson.with_history(read_history(path, reference=lesson.pair.quote))


def _require_teachable(lesson: DerivativesLesson) -> None:
    hedges = lesson.hedging != "automatic", 'hedging = "spot" or "all"'
    needs = {"funding": hedges, "rehedging": hedges, "smile": (lesson.smile, "smile = true")}
    needs["gamma"] = lesson.hedging == "all", 'hedging = "all"'
    for skill in lesson.teaches:
        is_met, setting = needs[skill]
        if not is_met:
            raise InputError(f"teaches: this lesson gives no way to show {skill}. Set {setting}.")


def _trade(table: Any, number: int) -> OpeningTrade:
    with located(f"trade {number}"):
        keys = ("product", "tenor", "size")
        lesson_keys.require(table, (*keys, "strike"), keys)
        product = _choice(table["product"], PRODUCTS, "product")
        tenor, size = _choice(table["tenor"], TENORS, "tenor"), _SIZE.check(table["size"], "size")
        return product, tenor, size, _STRIKE.check(table.get("strike", 100), "strike") / 100


def _count(value: object, key: str) -> int:
    if not (count := _COUNTS[key].check(value, key)).is_integer():
        raise InputError(f"{key}: {count:g} is not a whole number. Round it.")
    return int(count)


def _choice(value: object, choices: Collection[str], key: str) -> str:
    for choice in choices:
        if choice.lower() == str(value).strip().lower():
            return choice
    raise InputError(f"{key}: {shown(value)} is not a choice. {suggestion('', choices)}")


def _list(value: object, key: str, most: int = 20) -> list[Any]:
    if not (isinstance(value, list) and 1 <= len(value) <= most):
        raise InputError(f"{key}: give a list in square brackets, of 1 to {most}.")
    return value
