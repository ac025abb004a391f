"""Turns the bytes of a user's file into text."""

import chardet

from fxmm_core.support.errors import InputError

_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def decode_text(content: bytes) -> str:
    padless = content.rstrip(b"\0\x1a")  # old Windows programs end a file with these
    enough = 1 << 16 if content.isascii() else len(content)  # one accent may come at the very end
    found = chardet.detect(padless, include_encodings=_ENCODINGS, max_bytes=enough)
    if not found["encoding"]:
        raise InputError("this is not a text file. Save it as text, in UTF-8.")
    return plain_lines(content.decode(found["encoding"], errors="replace"))


def plain_lines(text: str) -> str:
    """End each line with a line feed alone, and drop the marks at a file's start and end."""
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text
