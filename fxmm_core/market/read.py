"""Reads a market from a file, from bytes, or by its bundled name."""

import codecs
import os
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from fxmm_core.errors import InputError, listed, located, shown
from fxmm_core.market import limits, schema
from fxmm_core.market.build import build_market
from fxmm_core.market.market import Market

_BUNDLED = Path(__file__).with_name("bundled")


def load_market(source: str | os.PathLike[str]) -> Market:
    """Load a bundled market by name, such as "five", or a TOML market file by its path."""
    return parse_market(read_bytes(source), os.fspath(source))


@cache
def bundled_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _BUNDLED.glob("*.toml")))


def read_bytes(source: str | os.PathLike[str]) -> bytes:
    """The file's bytes, or just enough of them to show that it is too large."""
    path = _BUNDLED / f"{source}.toml" if source in bundled_names() else Path(source)
    try:
        with path.expanduser().open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot read the market {os.fspath(source)!r}: {getattr(error, 'strerror', error)}. "
            f"Give the path of a TOML file, or a bundled name: {listed(bundled_names())}."
        ) from None


def parse_market(content: bytes, name: str) -> Market:
    with located(name):
        if len(content) > limits.MAX_FILE_BYTES:
            raise InputError(
                f"the file is larger than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB. "
                "Remove pairs, tiers or sizes."
            )
        return build_market(schema.validate(parse_toml(decode_text(content))))


def decode_text(content: bytes) -> str:
    """Accept what Windows editors save and what e-mail pastes, as well as UTF-8."""
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def parse_toml(text: str) -> dict[str, Any]:
    if "\0" in text:
        raise InputError("this is not a text file. Save the market as TOML, in UTF-8.")
    if not text.strip():
        raise InputError("the file is empty. Download a market from the dashboard to start from.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_describe_syntax(str(error), text)) from None
    except (RecursionError, ValueError):
        raise InputError("a number is too long, or brackets nest too deeply. Correct it.") from None


def _describe_syntax(message: str, text: str) -> str:
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    number = int(found[1]) if found else text.rstrip("\n").count("\n") + 1
    place = f"line {number}, {shown(text.split(chr(10))[number - 1].strip())}"
    cause = re.sub(r" \(at [^()]*\)$", "", message)[:120]
    if re.search("twice|overwrite|Duplicate|immutable|redefine", cause):
        return f"{place}: this is given twice. Keep one."
    return (
        f"{place}: not valid TOML ({cause}). Write key = value, with text in straight quotes "
        "and numbers with a decimal point."
    )
