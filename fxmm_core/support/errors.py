"""The errors that reach users. Each says where, why and what to do."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice


class FxmmError(Exception):
    """Base of every error that fxmm raises on purpose."""


class InputError(FxmmError, ValueError):
    """The input is wrong, or describes a market for which the model has no answer."""

    def at(self, place: str) -> "InputError":
        return InputError(f"{place}: {self}")


class SolverError(FxmmError):
    """The input is valid, but the numerical method failed on it."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix any `InputError` from the block with the place in the input where it arose."""
    try:
        yield
    except InputError as error:
        is_located = not place or str(error).startswith(f"{place}: ")
        raise (error if is_located else error.at(place)) from None


def shown(value: object) -> str:
    """Quote a user's value, and cut it short enough for a message."""
    text = repr(value)
    return text if len(text) <= 48 else text[:47] + "…"


def listed(names: Iterable[str], most: int = 12) -> str:
    head = list(islice(names, most + 1))
    return ", ".join(head[:most]) + (" and more" if len(head) > most else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the remedy for an unknown name: the nearest known one, or else the choices."""
    choices = {choice.lower(): choice for choice in known}
    nearest = get_close_matches(name[:80].lower(), choices, n=1)
    if nearest:
        return f"Did you mean {choices[nearest[0]]}?"
    return f"Choose from: {listed(choices.values())}."
