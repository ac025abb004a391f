"""Reads TOML however it was saved, and says where it is wrong."""

import re
import tomllib
from typing import Any

from fxmm_core.support.errors import InputError, shown

# tomllib's time and memory grow with the square of a key's parts.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){16}""")


def parse_toml(text: str) -> dict[str, Any]:
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # as an e-mail pastes it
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
