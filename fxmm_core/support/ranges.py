"""The values that a number may take, and what to say of one that it may not."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from numbers import Integral, Real

from fxmm_core.support.errors import InputError, shown


@dataclass(frozen=True)
class Range:
    """The values that a quantity may take, ends included."""

    low: float
    high: float
    unit: str = ""

    def check(self, value: object, place: str = "") -> float:
        if isinstance(value, str):
            raise self._refusal(place, f"{shown(value)} is text, being in quotes, and not a number")
        if isinstance(value, bool) or not isinstance(value, Real) or value != value:
            raise self._refusal(place, f"{shown(value)} is not a number")
        if not (self.low <= value <= self.high):  # type: ignore[operator]
            raise self._refusal(place, f"{shown(value).removesuffix('.0')} is out of range")
        return float(value)

    def parse(self, text: str, place: str = "") -> float:
        """Read a number that a person typed."""
        typed = text.strip().replace("−", "-")
        if not typed:
            raise self._refusal(place, "the value is empty")
        if "," in typed:
            raise self._refusal(
                place, f"{shown(text)} has a comma, which is ambiguous: write 1000 or 1.5"
            )
        try:
            value = float(typed)
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise self._refusal(place, f"{shown(text)} is not a number")
        return self.check(value, place)

    def check_each(self, values: object, place: str, most: int) -> list[float]:
        """Check a list of 1 to `most` numbers, and return them in order without repeats."""
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{place}: {shown(values)} is not a list. Write it as [5, 20, 100].")
        head = list(islice(values, most + 1))
        if not 1 <= len(head) <= most:
            cause = "there are too many values" if head else "there are no values"
            raise InputError(f"{place}: {cause}. Give 1 to {most}.")
        return list(dict.fromkeys(self.check(value, place) for value in head))

    def parse_each(self, text: str, place: str = "") -> list[float]:
        """Read numbers that a person separated by commas or spaces."""
        spaced = re.search(r"[\s;]", text.strip())
        if re.search(r"\d,0\d" + (r"|\d,\d" if spaced and "." not in text else ""), text):
            raise self._refusal(
                place, f"{shown(text)} seems to have a comma inside a number: write 1000 or 0.5"
            )
        return [self.parse(word, place) for word in re.findall(r"[^\s,;]+", text)]

    def _refusal(self, place: str, cause: str) -> InputError:
        span = f"{_plain(self.low)} to {_plain(self.high)} {self.unit}".strip()
        return InputError(f"{place + ': ' if place else ''}{cause}. Give a number from {span}.")


def _plain(bound: float) -> str:
    return f"{bound:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed: {shown(seed)} cannot be used. Give a whole number, 0 or more.")
    return int(seed)
