"""Saves one table in each container that users bring."""

import csv
import gzip
import io
import json
import zipfile

import openpyxl
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

# The last two start a process to be read, so a test of them is slow.
CONTAINERS = ("csv", "tabs", "utf-16", "gzip", "zip", "json", "nested json", "xlsx", "parquet")
QUICK_CONTAINERS = CONTAINERS[:-2]


def typed(cell):
    """Store a plain number as a number, as a spreadsheet would."""
    try:
        value = float(cell)
    except ValueError:
        return cell or None
    return value if cell in (repr(value), repr(value).removesuffix(".0")) else cell


def as_text(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def packed(rows, container):
    """`rows` are texts, and the first is a header without repeats."""
    header, *data = rows
    stream = io.BytesIO()
    records = [dict(zip(header, map(typed, row), strict=True)) for row in data]
    match container:
        case "csv":
            return as_text(rows).encode()
        case "tabs":
            return as_text(rows, "\t").replace("\n", "\r\n").encode("cp1252")
        case "utf-16":
            return as_text(rows, "\t").encode("utf-16")
        case "gzip":
            return gzip.compress(as_text(rows).encode())
        case "json":
            return json.dumps(records).encode()
        case "nested json":
            return json.dumps({"count": len(data), "result": {"rows": records}}).encode()
        case "zip":
            with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("table.csv", as_text(rows))
        case "xlsx":
            book = openpyxl.Workbook()
            for row in [header, *(each.values() for each in records)]:
                book.active.append(list(row))
            book.save(stream)
        case "parquet":
            columns = (Array(list(each), DataType.string()) for each in zip(*data, strict=True))
            write_parquet(Table.from_arrays(list(columns), names=list(header)), stream)
    return stream.getvalue()


def saved(folder, rows, container, name="table"):
    (path := folder / f"{name}.{container.split()[-1]}").write_bytes(packed(rows, container))
    return path
