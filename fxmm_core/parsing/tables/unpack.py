"""Unpacks archives and workbooks, and decodes the result to UTF-8 text."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import pickle
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from fxmm_core.parsing.sources import DataFile
from fxmm_core.parsing.tables import workbook
from fxmm_core.support.errors import InputError, located

_MOST_MEMBERS = 1000
_BLOCK = 1 << 22
_ZIP, _OLD_WORKBOOK = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
# zipfile inflates the other methods with no bound, whatever size a member declares.
_ZIP_METHODS = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
_EXPORT = "Export the table as CSV or xlsx."


@dataclass(frozen=True)
class Text:
    name: str  # the file's, then the member's or the sheet's
    data: bytes  # UTF-8, with lines that end in LF or CRLF
    lines_before: int = 0


class _Allowance:
    """The bytes that a file, and all that it holds, may still unpack to."""

    def __init__(self, most: int) -> None:
        self.most = self.left = most
        self.for_sheets = most  # as text, apart from the parts that they were packed in

    def require(self, size: int) -> None:
        if size > self.left:
            raise InputError(
                f"It holds more than {self.most / 1e6:,g} MB once unpacked, which is the limit. "
                "Export a shorter period, or fewer columns."
            )

    def spend(self, size: int) -> None:
        self.require(size)
        self.left -= size


def unpack(file: DataFile) -> list[Text]:
    allowance = _Allowance(file.most_bytes)
    with located(file.name):
        if "\0" in str(file.path):
            raise InputError("No file can have this name. Check the path.")
        try:
            allowance.require(file.path.stat().st_size)
            with file.path.open("rb") as stream:
                regular = file.path.is_file()
                data = stream.read() if regular else _drained(stream, allowance)
        except OSError as error:
            raise InputError(f"It cannot be opened ({error.strerror}). Check the path.") from None
        try:
            return list(_texts(file.name, data, allowance, nested=False))
        except InputError:
            raise
        except (*_DAMAGE, ValueError, OverflowError):
            raise InputError(
                "The archive is damaged or has a password. Unpack it, or download it again."
            ) from None


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _texts(name: str, data: bytes, allowance: _Allowance, *, nested: bool) -> Iterator[Text]:
    opener = next((way for magic, way in _COMPRESSED.items() if data.startswith(magic)), None)
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
    if archive:
        if {member.compress_type for member in archive.infolist()} - _ZIP_METHODS:
            raise InputError("The archive is not a standard zip. Unpack it, and give its files.")
        allowance.spend(sum(member.file_size for member in archive.infolist()))
    if data.startswith(_OLD_WORKBOOK) or (archive and _WORKBOOK_PARTS & set(archive.namelist())):
        if archive:
            _verify_sizes(archive)
        yield from _sheets(name, data, allowance)
    elif nested and (archive or opener):
        raise InputError("It holds another archive. Unpack it, and give the files inside.")
    elif archive:
        for member in _members(archive):
            with archive.open(member) as stream:
                inner = stream.read(member.file_size)
            yield from _texts(f"{name}/{member.filename}", inner, allowance, nested=True)
    elif opener:
        yield from _texts(
            name, _drained(opener(io.BytesIO(data)), allowance), allowance, nested=True
        )
    else:
        yield Text(name, _utf8(data))


def _drained(stream: Any, allowance: _Allowance) -> bytes:
    blocks = []
    while block := stream.read(_BLOCK):
        allowance.spend(len(block))
        blocks.append(block)
    return b"".join(blocks)


def _verify_sizes(archive: zipfile.ZipFile) -> None:
    """Check each part's declared size, which the workbook's reader might not respect."""
    if archive.testzip():
        raise zipfile.BadZipFile


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    def is_data(path: PurePosixPath) -> bool:
        hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
        return not hidden and path.suffix.lower() not in {".pdf", ".md", ".html", ".png", ".json"}

    members = [m for m in archive.infolist() if m.file_size and is_data(PurePosixPath(m.filename))]
    if not members:
        raise InputError(f"The archive holds no table. {_EXPORT}")
    if len(members) > _MOST_MEMBERS:
        raise InputError(f"The archive holds over {_MOST_MEMBERS:,} files. Join or thin them.")
    return members


def _sheets(name: str, data: bytes, allowance: _Allowance) -> Iterator[Text]:
    command = [sys.executable, "-P", workbook.__file__, str(allowance.for_sheets)]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    if done.returncode == workbook.TOO_LARGE or re.search(
        b"memory allocation|Cell limit", done.stderr
    ):
        raise InputError(
            "Its sheets are too large, counting empty cells. Clear any stray cell far from the "
            "table, or export it as CSV."
        )
    if done.returncode:
        raise InputError(f"The workbook is damaged or has a password. {_EXPORT}")
    sheets = pickle.loads(done.stdout)
    for title, text in sheets:
        allowance.for_sheets -= len(text)
        yield Text(name if len(sheets) == 1 else f"{name}/{title}", text)


def _utf8(data: bytes) -> bytes:
    encoding = _wide_encoding(data)
    if encoding:
        data = data.decode(encoding, "replace").encode()
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            data = data.decode("cp1252", "replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    head = data[:4096]
    if b"\0" in head.rstrip(b"\0") or head.startswith((b"%PDF", b"PAR1")):
        raise InputError(f"It is neither text nor a workbook. {_EXPORT}")
    if head.lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml", b"{", b"[{")):
        raise InputError(f"It is a web page, XML or JSON, and not a table. {_EXPORT}")
    if b"\0" in data:  # pandas would end a cell there, and read 1.0<NUL>85 as 1.0
        data = data.rstrip(b"\0").replace(b"\0", b"?")
    if b"\r\r\n" in head:
        data = data.replace(b"\r\r\n", b"\n")
    return data.replace(b"\r", b"\n") if b"\n" not in head and b"\r" in head else data


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:2000]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > 0.4 * len(head) and not head[low::2].count(0):
            return encoding
    return None
