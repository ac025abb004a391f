"""A program that turns a workbook or a Parquet file on its input into pickled CSV on its output.

The libraries can take gigabytes for a small file, or abort on a damaged one, so they run in a
process of their own under a cap on memory. This file imports nothing of fxmm's, to start fast.
"""

import csv
import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import starmap, zip_longest
from typing import Any

TOO_LARGE = 3  # an exit status
_BASE_MEMORY, _MEMORY_PER_BYTE = 2_000_000_000, 15
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_CURRENCY = r"[A-Z]{0,2}\$|[€£¥￥]|[A-Z]{3}"
_LABEL = re.compile(
    rf"(?P<before>{_CURRENCY})?(?P<scale>(?i:k|m[mn]?|bn))?(?P<after>{_CURRENCY}|%|bps?|pips?)?"
)

Sheets = Iterator[tuple[str, bool, Iterable[Iterable[str]]]]  # title, whether it is visible, rows


def _xlsx(data: bytes) -> Sheets:
    import openpyxl

    def shown(cell: Any, source: Any) -> str:
        if cell.value is None and cell.data_type == "n" and source and source.data_type == "f":
            return "#UNCALCULATED!"  # a program wrote the formula, and no spreadsheet has run it
        return _shown(cell.value, cell.number_format)

    def rows(sheet: Any) -> Any:
        sheet.reset_dimensions()  # some programs state them wrongly
        return sheet.rows

    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        is_stale = any(_NO_RESULT.search(parts.read(name)) for name in parts.namelist())
    sheets = openpyxl.load_workbook(io.BytesIO(data), True, data_only=True).worksheets
    formulas = openpyxl.load_workbook(io.BytesIO(data), True).worksheets if is_stale else []
    if not sheets:
        raise ValueError("no sheets")
    for sheet, twin in zip_longest(sheets, formulas):
        both = zip_longest(rows(sheet), rows(twin) if twin else (), fillvalue=())
        cells = (starmap(shown, zip_longest(*row)) for row in both)
        yield sheet.title, sheet.sheet_state == "visible", cells


def _xls(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=sys.stderr)

    def shown(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _shown(moment.time() if cell.value < 1 else moment)
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return _shown(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    for sheet in book.sheets():
        yield sheet.name, not sheet.visibility, (map(shown, row) for row in sheet.get_rows())


def _ods(data: bytes) -> Sheets:
    """Turn percent, currency and error cells into text first, since calamine drops their kinds."""

    def as_text(cell: re.Match[bytes]) -> bytes:
        value = re.search(rb'office:value="([^"]+)"', cell[0])
        currency = re.search(rb'office:currency="([A-Z]{3})"', cell[0])
        shown_as = currency[1].decode() if currency else "%" * (b'"percentage"' in cell[0])
        text = _shown(float(value[1]), shown_as) if value and b'"error"' not in cell[0] else ""
        kind = b' office:value-type="string"' + (text and f' office:string-value="{text}"').encode()
        rest = re.sub(rb' \w+:(value-type|value|string-value)="[^"]*"', b"", cell[1])
        return b"<table:table-cell" + kind + rest

    lost = rb'<table:table-cell( [^<>]*value-type="(?:percentage|currency|error)"[^<>]*)'
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(copy := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, re.sub(lost, as_text, part) if name == "content.xml" else part)
    return _other_workbook(copy.getvalue())


def _other_workbook(data: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        yield sheet.name, sheet.visible == SheetVisibleEnum.Visible, (map(_shown, r) for r in rows)


def _parquet(data: bytes) -> Iterator[bytes]:
    from arro3.core import DataType, RecordBatch, struct_field
    from arro3.io import read_parquet, write_csv

    def flat(name: str, column: Any) -> Iterator[tuple[str, Any]]:
        if DataType.is_struct(column.type):
            for at, field in enumerate(column.type.fields):
                yield from flat(f"{name} {field.name}", struct_field(column, at))
        elif not DataType.is_nested(column.type):
            yield name, column

    for at, batch in enumerate(read_parquet(io.BytesIO(data))):
        named = zip(batch.column_names, batch.columns, strict=True)
        # pandas saves an index with no name last, under a name of its own.
        columns = sorted(named, key=lambda each: not each[0].startswith("__index_level_"))
        leaves = dict(leaf for each in columns for leaf in flat(*each))
        write_csv(RecordBatch.from_pydict(leaves), text := io.BytesIO(), header=not at)
        yield text.getvalue() if at else re.sub(rb"^__index_level_0__", b"", text.getvalue())


def _shown(value: object, number_format: str | None = None) -> str:
    """Write a cell as it looks, but with all its digits."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str("" if value is None else value).removesuffix(" 00:00:00").splitlines())
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format or ""):
        return f"{100 * value:.15g}%"
    return repr(value).removesuffix(".0") + _label(number_format or "")


@cache
def _label(number_format: str) -> str:
    """Return the scale, and the currency or unit, that a number's format shows beside it."""
    positive = number_format.split(";")[0]
    literals = re.sub(r'\[\$([^]-]*)[^]]*]|\[[^]]*]|[_*].|General|E[-+]|["\\]', r"\1", positive)
    found = _LABEL.fullmatch(re.sub(r"[\s\d#?.,+()-]", "", literals))
    if not found:
        return ""
    # In #,##0,,"m" the commas divide what is shown, so the value itself is in units.
    scale = "" if re.search(r"[0#],+(?![,0#])", positive) else found["scale"] or ""
    return f"{scale} {found['before'] or found['after'] or ''}".rstrip()


def _as_text(kind: str, data: bytes) -> Iterator[tuple[str, bool, Iterator[bytes]]]:
    def line(row: Iterable[str]) -> bytes:
        csv.writer(text := io.StringIO(), lineterminator="\n").writerow(row)
        return text.getvalue().encode(errors="replace")

    if kind == "parquet":
        yield "", True, _parquet(data)
        return
    reader = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}.get(kind, _other_workbook)
    for title, is_visible, rows in reader(data):
        yield title, is_visible, map(line, rows)


def _main(kind: str, most_bytes: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(
            resource.RLIMIT_DATA, (_BASE_MEMORY + _MEMORY_PER_BYTE * most_bytes,) * 2
        )
    data, sheets = sys.stdin.buffer.read(), []
    try:
        for title, is_visible, blocks in _as_text(kind, data):
            text = io.BytesIO()
            for block in blocks if is_visible else ():
                if (most_bytes := most_bytes - text.write(block)) < 0:
                    raise MemoryError
            sheets.append((title, is_visible, text.getvalue()))
    except MemoryError:
        sys.exit(TOO_LARGE)
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    _main(sys.argv[1], int(sys.argv[2]))
