"""Checks on the keys of a lesson file, for either desk."""

from collections.abc import Mapping
from typing import Any

from fxmm_core.support.errors import InputError, shown, suggestion
from fxmm_core.support.ranges import Range

TEXTS = {"title": 60, "brief": 2000, "goal": 300}
PASS_MARK = Range(1, 100)


def require(table: Any, known: tuple[str, ...], needed: tuple[str, ...]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"{shown(table)} is not a table. Write it as {{ key = value, … }}.")
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {shown(key)}. {suggestion(key, known)}")
    for key in needed:
        if key not in table:
            raise InputError(f"{key} is missing. Add it above the first [table].")


def text(table: Mapping[str, object], key: str, most: int) -> str:
    if not (isinstance(given := table[key], str) and 0 < len(given.strip()) <= most):
        raise InputError(f"{key}: give text in quotes, of 1 to {most} characters.")
    return given.strip()


def switch(table: Mapping[str, object], key: str, *, default: bool) -> bool:
    if not isinstance(given := table.get(key, default), bool):
        raise InputError(f"{key}: {shown(given)} is not a switch. Write true or false.")
    return given
