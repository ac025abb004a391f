"""A program that turns a workbook on its input into pickled sheets of text on its output.

calamine holds a sheet as a full rectangle, so one stray cell can take 3 GB, and it aborts if that
does not fit. Hence a process of its own. This file imports nothing of fxmm's, to start fast.
"""

import csv
import io
import pickle
import sys
from contextlib import suppress

TOO_LARGE = 3  # an exit status
_BASE_MEMORY, _MEMORY_PER_BYTE = 500_000_000, 15


def _sheets(data: bytes, most_bytes: int) -> list[tuple[str, bytes]]:
    from python_calamine import CalamineWorkbook

    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for title in workbook.sheet_names:
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for row in workbook.get_sheet_by_name(title).to_python(skip_empty_area=False):
            most_bytes -= writer.writerow(map(_cell_text, row))
            if most_bytes < 0:
                raise MemoryError
        sheets.append((title, text.getvalue().encode()))
    return sheets


def _cell_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).replace("\n", " ").replace("\r", " ")


def _main(most_bytes: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_BASE_MEMORY + _MEMORY_PER_BYTE * most_bytes,) * 2)
    try:
        pickle.dump(_sheets(sys.stdin.buffer.read(), most_bytes), sys.stdout.buffer)
    except MemoryError:
        sys.exit(TOO_LARGE)


if __name__ == "__main__":
    _main(int(sys.argv[1]))
