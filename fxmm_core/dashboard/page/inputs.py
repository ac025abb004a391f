"""A page's own settings in its link. An error in one appears beside its control."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.problems import setting
from fxmm_core.dashboard.scenario.scenario import LAB
from fxmm_core.support.errors import InputError, shown, suggestion

T = TypeVar("T")


@dataclass(frozen=True)
class Form:
    """`hints` say by key what an empty box stands for, and `offers` add options to a list."""

    link: Link
    hints: dict[str, str] = field(default_factory=dict, kw_only=True)
    offers: dict[str, list[str]] = field(default_factory=dict, kw_only=True)

    def text(self, name: str, default: str = "") -> str:
        return self.link.get(LAB + name, default)

    def read(self, name: str, parse: Callable[[str], T], default: str = "") -> T:
        """An empty box reads as `default`."""
        with setting(LAB + name):
            return parse(self.text(name).strip() or default)

    def optional(self, name: str, parse: Callable[[str], T]) -> T | None:
        return self.read(name, parse) if self.text(name).strip() else None

    def choice(self, name: str, options: Collection[str], default: str) -> str:
        def known(text: str) -> str:
            if text not in options:
                raise InputError(f"{shown(text)} is not a choice here. {suggestion(text, options)}")
            return text

        return self.read(name, known, default)

    def hint(self, name: str, text: str) -> None:
        self.hints[LAB + name] = text

    def offer(self, name: str, options: Iterable[str]) -> None:
        self.offers[LAB + name] = list(options)
