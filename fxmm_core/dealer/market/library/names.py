"""What may name a saved market. A name is also a file's, so it must be valid on every system."""

import re
import unicodedata

from fxmm_core.dealer.market.examples import bundled_names
from fxmm_core.support.errors import InputError, shown

LONGEST_NAME = 60  # characters, which keeps a file's name within 255 bytes
_FORBIDDEN = re.compile(r'[/\\:*?"<>|@]')
_WINDOWS_DEVICE = re.compile(r"(con(in\$|out\$)?|prn|aux|nul|com\d|lpt\d) *(\..*)?")


def folded(name: str) -> str:
    """Return the same text for all the spellings that some disk would take for one file."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).upper().casefold())


def checked_name(text: str) -> str:
    """Return a typed name without spare spaces or a final ".toml", or refuse it."""
    name = unicodedata.normalize("NFC", " ".join(text.split()))
    name = re.sub(r"(?i)\.toml$", "", name)
    if not name:
        raise InputError("The market needs a name. Give one, such as London desk.")
    if fault := fault_in(name):
        raise InputError(f"{shown(name)} cannot name a market: {fault}")
    return name


def fault_in(name: str) -> str:
    """Return why a name cannot be used and what to do, or nothing if it can be."""
    if len(name) > LONGEST_NAME:
        return f"it has over {LONGEST_NAME} characters. Shorten it."
    if found := _FORBIDDEN.search(name):
        return f"it has the sign {found[0]} in it. Leave that out."
    if not name.isprintable():
        return "it has a character that cannot be printed. Type it again."
    if not name[:1].isalnum():
        return "it starts with a sign. Start it with a letter or a digit."
    if folded(name).endswith((".", " ", ".toml")):
        return "it ends in a full stop, a space or .toml. Leave that out."
    if _WINDOWS_DEVICE.fullmatch(folded(name)):
        return "Windows keeps that name for a device. Choose another."
    if folded(name) in bundled_names():
        return f"an example has that name. Choose another, such as my {name}."
    return ""


def split_version(reference: str) -> tuple[str, int | None]:
    """Split "desk@2" into the name and the version's number, which may be left out."""
    match = re.fullmatch(r"(.*)@([0-9]{1,9})", reference)
    return (match[1], int(match[2])) if match else (reference, None)
