"""Turns a file's bytes, in any container, into the text that a paste of its table would give."""

from pathlib import Path
from tempfile import TemporaryDirectory

from fxmm_core.parsing.containers import Text, unpack
from fxmm_core.parsing.layout import extent, split_rows
from fxmm_core.parsing.sources import DataFile


def texts_in(name: str, content: bytes, most_bytes: int) -> list[Text]:
    """Return each sheet or member that is not blank. It needs room for a temporary file."""
    with TemporaryDirectory() as folder:
        (path := Path(folder, "data")).write_bytes(content)
        return [each for each in unpack(DataFile(name, path, most_bytes)) if each.data.strip()]


def as_pasted(part: Text) -> str:
    """Return a text as it is, and a sheet's cells between tabs, as a paste of them would be."""
    text = part.data.decode()
    if not part.separator:
        return text
    rows, _ = split_rows(text, part.separator)
    width = max(map(extent, rows))
    return "\n".join("\t".join(map(_quoted, row[:width])) for row in rows).rstrip()


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if {*cell} & {*'\t\n"'} else cell
