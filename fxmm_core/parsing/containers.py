"""Opens whatever holds a table, such as a zip, a workbook or JSON, and gives it as text."""

import bz2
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

from fxmm_core.parsing import convert
from fxmm_core.parsing.json_records import json_rows
from fxmm_core.parsing.sources import DataFile
from fxmm_core.parsing.text import decode_text, plain_lines
from fxmm_core.support.errors import InputError, listed, located, shown

_MOST_MEMBERS = 1000
_BLOCK = 1 << 22
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_BINARY = {b"\xd0\xcf\x11\xe0": "xls", b"PAR1": "parquet"}
_COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_WORKBOOKS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
# zipfile inflates the other methods with no bound, whatever size a member declares.
_ZIP_METHODS = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
_EXPORT = "Export the table as CSV or xlsx."


@dataclass(frozen=True)
class Text:
    name: str  # the file's, then the member's or the sheet's
    data: bytes  # UTF-8, with lines that end in a line feed
    lines_before: int = 0
    separator: str | None = None  # if it is known, as for a workbook's sheet
    notes: tuple[str, ...] = ()  # warnings about the container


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
        if file.text is not None:
            allowance.require(len(file.text))
            return [_plain(file.name, plain_lines(file.text))]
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
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode(errors="replace")


def _texts(name: str, data: bytes, allowance: _Allowance, *, nested: bool) -> Iterator[Text]:
    opener = next((way for magic, way in _COMPRESSED.items() if data.startswith(magic)), None)
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
    if archive:
        if {member.compress_type for member in archive.infolist()} - _ZIP_METHODS:
            raise InputError("The archive is not a standard zip. Unpack it, and give its files.")
        allowance.spend(sum(member.file_size for member in archive.infolist()))
    if kind := _binary_kind(data, archive):
        yield from _converted(name, kind, data, allowance)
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
        yield _plain(name, decode_text(data))


def _drained(stream: Any, allowance: _Allowance) -> bytes:
    blocks = []
    while block := stream.read(_BLOCK):
        allowance.spend(len(block))
        blocks.append(block)
    return b"".join(blocks)


def _binary_kind(data: bytes, archive: zipfile.ZipFile | None) -> str | None:
    if not archive:
        return next((kind for magic, kind in _BINARY.items() if data.startswith(magic)), None)
    kind = next((kind for part, kind in _WORKBOOKS.items() if part in archive.namelist()), None)
    if kind and archive.testzip():  # a workbook's reader might not respect the declared sizes
        raise zipfile.BadZipFile
    return kind


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    def is_data(path: PurePosixPath) -> bool:
        hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
        return not hidden and path.suffix.lower() not in {".pdf", ".md", ".html", ".png"}

    members = [m for m in archive.infolist() if m.file_size and is_data(PurePosixPath(m.filename))]
    if not members:
        raise InputError(f"The archive holds no table. {_EXPORT}")
    if len(members) > _MOST_MEMBERS:
        raise InputError(
            f"The archive holds over {_MOST_MEMBERS:,} files. Join them, or leave some out."
        )
    return members


def _converted(name: str, kind: str, data: bytes, allowance: _Allowance) -> Iterator[Text]:
    command = [sys.executable, "-P", convert.__file__, kind, str(allowance.for_sheets)]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    if done.returncode == convert.TOO_LARGE or re.search(b"memory alloc|Cell limit", done.stderr):
        raise InputError(
            "Its sheets are too large, counting empty cells. Clear any stray cell far from the "
            "table, or export it as CSV."
        )
    if done.returncode and kind == "xlsx":  # openpyxl is strict, as about styles and Strict XML
        yield from _converted(name, "xlsb", data, allowance)
        return
    if done.returncode:
        raise InputError(f"The file is damaged or has a password. {_EXPORT}")
    sheets = pickle.loads(done.stdout)
    hidden = [shown(title) for title, is_visible, _ in sheets if not is_visible]
    notes = [f"{name}: A hidden sheet was left out: {listed(hidden)}."] if hidden else []
    if kind == "xlsb":
        notes.append(
            f"{name}: Its percents read as fractions, and errors as blanks. Save it anew as xlsx."
        )
    for title, is_visible, text in sheets:
        allowance.for_sheets -= len(text)
        if is_visible:
            own_name = name if len(sheets) - len(hidden) == 1 else f"{name}/{title}"
            yield Text(own_name, text, separator=",", notes=tuple(notes))


def _plain(name: str, text: str) -> Text:
    start = text[:4096].lstrip().lower()
    if start.startswith(("<!doctype", "<html", "<table", "<head", "<meta", "<?xml", "%pdf")):
        raise InputError(f"It is a web page, XML or PDF, and not a table. {_EXPORT}")
    if re.match(r'\{\s*["}]|\[\s*[{\[]', start):
        return Text(name, as_csv(json_rows(text)), separator=",")
    # pandas would end a cell at a NUL, and read 1.0<NUL>85 as 1.0.
    return Text(name, text.replace("\0", "?").encode(errors="replace"))
