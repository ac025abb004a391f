"""Reads TOML however it was saved, and says where it is wrong."""

import codecs
import re
import tomllib
from typing import Any

from fxmm_core.support.errors import InputError, shown

# tomllib's time and memory grow with the square of a key's parts.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){16}""")


def decode_text(content: bytes) -> str:
    """Accept what Windows editors save and what e-mail pastes, as well as UTF-8."""
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    text = re.sub(r"\r\r\n|\r\n?", "\n", text.removesuffix("\x1a"))
    return text.replace("\N{NO-BREAK SPACE}", " ")


def parse_toml(text: str) -> dict[str, Any]:
    if "\0" in text:
        raise InputError("this is not a text file. Save it as TOML, in UTF-8.")
    if not text.strip():
        raise InputError("the file is empty. Start from an example in the docs.")
    if match := _LONG_KEY.search(text):
        number = text.count("\n", 0, match.start()) + 1
        raise InputError(f"line {number}: a name has over 16 parts between dots. Shorten it.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_describe_syntax(str(error), text)) from None
    except (RecursionError, ValueError):
        raise InputError("a number is too long, or brackets nest too deeply. Correct it.") from None


def _describe_syntax(message: str, text: str) -> str:
    match = re.search(r" \(at line (\d+), column \d+\)", message)
    number = int(match[1]) if match else text.rstrip("\n").count("\n") + 1
    place = f"line {number}, {shown(text.split(chr(10))[number - 1].strip())}"
    cause = re.sub(r" \(at [^()]*\)$", "", message)[:120]
    if re.search("twice|overwrite|Duplicate|immutable|redefine", cause):
        return f"{place}: this is given twice. Keep one."
    return (
        f"{place}: not valid TOML ({cause}). Write key = value, with text in straight quotes "
        "and numbers with a decimal point."
    )
