"""The names of trainees and classes, in any script."""

import re
import unicodedata

from fxmm_core.support.errors import InputError

LONGEST_NAME = 60
# Persian, Mongolian and the scripts of South Asia spell with these, though they print nothing.
_JOINERS = re.compile("[\u200c\u200d\u180e]")
# Copying and pasting leaves these behind: soft hyphens, empty spaces and marks of direction.
_STRAYS = re.compile("[\u00ad\u200b\u2060\ufeff\u200e\u200f\u061c]")


def checked_name(name: str, of: str) -> str:
    name = " ".join(_STRAYS.sub("", name).split())
    letters = _JOINERS.sub("", name).strip()
    if not (letters and letters.isprintable() and len(name) <= LONGEST_NAME):
        raise InputError(f"Give {of} a name, of 1 to {LONGEST_NAME} printable characters.")
    return name


def folded(name: str) -> str:
    """Return the form in which names are compared: without case, width, joiners or extra spaces."""
    return " ".join(unicodedata.normalize("NFKC", _JOINERS.sub("", name)).casefold().split())
