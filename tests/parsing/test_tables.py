import gzip
import io
import re
import zipfile
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fxmm_core.parsing import reading
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.dates import parse_times
from fxmm_core.parsing.formats import Column, Format, Heading
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError

COLUMNS = [Column("time", "", "date"), Column("client", ""), Column("size", "", "number")]
LOG = Format("requests", COLUMNS, "time,client,size", is_series=True)
PLAIN = "time,client,size\n2026-01-13,Zürich,1234.5\n2026-01-14,NA,2\n2026-01-15,007,0.25\n"
GERMAN = "time;client;size\n13.01.2026;Zürich;1.234,5\n14.01.2026;NA;2\n15.01.2026;007;0,25\n"


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return f"<c><v>{value}</v></c>"

    sheet = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="r1" Type="{}/{}" Target="{}"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": link.format(kind, "officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets>'
            '<sheet name="A" sheetId="1" r:id="r1"/></sheets></workbook>',
            "xl/_rels/workbook.xml.rels": link.format(kind, "worksheet", "worksheets/a.xml"),
            "xl/worksheets/a.xml": f"<worksheet><sheetData>{sheet}</sheetData></worksheet>",
        }
    )


@pytest.fixture
def saved(tmp_path):
    def save(content, most_bytes=10**7):
        path = tmp_path / "file"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return DataFile("log.csv", path, most_bytes)

    return save


def read_tables(file):
    return reading.read_tables(file, LOG)


def read(file, **options):
    """Read the three columns by position, as a table may have no header."""
    (found,) = read_tables(file.given(**options))
    fields = [reading.Field(at, each.name, each, Heading()) for at, each in enumerate(COLUMNS)]
    cells = Cells(replace(found, fields=tuple(fields)))
    time, client, size = fields
    (stamps,), clients, sizes = cells.times(time), cells.texts(client), cells.numbers(size)
    cells.require_sound()
    return SimpleNamespace(times=stamps, clients=list(clients), sizes=sizes.tolist())


def times(*cells, order=None):
    return parse_times(np.array([cell.encode() for cell in cells]), order)


SAVES = {
    "plain": PLAIN,
    "german": GERMAN.encode("cp1252"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "sep line": "\ufeffsep=;\r\n" + GERMAN.replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "notes": "Report, all desks\n2026-02-01\n\n" + PLAIN + "\nTotal,,1236.75\nSource: a, b, c, d\n",
    "no header": PLAIN.partition("\n")[2],
    "padded": PLAIN.replace("\n", ",,,\n,,,,,\n"),
    "header again": PLAIN.replace("2026-01-15", "time,client,size\n2026-01-15"),
    "grouped": PLAIN.replace("1234.5", '"1,234.50"'),
    "spaces": PLAIN.replace(",", "   "),
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped({"a.csv": PLAIN, "__MACOSX/._a.csv": "\0", "readme.txt": "Our requests"}),
    "xlsx": workbook(
        [
            ["time", "client", "size"],
            [46035, "Zürich", 1234.5],
            [46036, "NA", 2],
            [46037, "007", 0.25],
        ]
    ),
}


@pytest.mark.parametrize(
    "way", [pytest.param(way, marks=pytest.mark.slow) if way == "xlsx" else way for way in SAVES]
)
def test_every_way_of_saving_gives_the_same_rows(saved, way):
    rows = read(saved(SAVES[way]))
    assert rows.times.utc.tolist() == [datetime(2026, 1, day) for day in (13, 14, 15)]
    assert rows.clients == ["Zürich", "NA", "007"]
    assert rows.sizes == [1234.5, 2, 0.25]


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-15T14:30:00.000000000Z",
        "2026-03-15 16:00:00+01:30",
        "15.03.2026 17:30:00.000 GMT+0300",
        "Sun, 15 Mar 2026 09:30:00 EST",
        "March 15th, 2026 2:30 PM",
        "15. März 2026 14:30 Uhr",
        "2026年3月15日 14:30",
        "3/15/26 14:30",
        "20260315 143000000",
        "202603151430",
        "1773585000",
        "1773585000000",
        "1773585000000000000",
        "46096,604166666664",
    ],
)
def test_spellings_of_one_moment(cell):
    assert times(cell).utc.tolist() == [datetime(2026, 3, 15, 14, 30)]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(st.datetimes(datetime(1961, 1, 1), datetime(2059, 1, 1)), min_size=1, max_size=20),
    st.sampled_from(["%Y-%m-%d %H:%M:%S.%f", "%d/%m/%y %I:%M:%S %p", "%d-%b-%Y", "%Y%m%d %H%M%S"]),
)
def test_dates_agree_with_strptime(moments, form):
    cells = [moment.strftime(form) for moment in moments if not 1961 <= moment.year <= 1968]
    expected = [datetime.strptime(cell, form) for cell in cells]
    assert not cells or times(*cells, order="dmy").utc.tolist() == expected


def test_day_or_month_is_asked_only_when_the_dates_cannot_tell():
    with pytest.raises(Ambiguity, match=r"'01/02/2026'.*--date-order dmy"):
        times("01/02/2026", "02/02/2026", "03/02/2026")
    assert times("01/02/2026", order="mdy").utc[0] == np.datetime64("2026-01-02")
    months = pd.date_range("2020", periods=30, freq="MS")
    assert times(*months.strftime("%d.%m.%Y")).order == "dmy"
    assert times(*months.strftime("%m/%d/%Y")).order == "mdy"
    assert times(*pd.bdate_range("2024", periods=90).strftime("%y/%m/%d")).order == "ymd"
    assert np.isnat(times("2026-02-30").utc[0])


def test_a_comma_before_three_digits_is_asked(saved):
    file = saved('time,client,size\n2026-01-13,a,"1,250"\n2026-01-14,b,"2,500"\n')
    with pytest.raises(Ambiguity, match="--decimal"):
        read(file)
    assert read(file, decimal="point").sizes == [1250, 2500]
    assert read(file, decimal="comma").sizes == [1.25, 2.5]


def test_names_that_all_look_like_numbers_stay_as_written(saved):
    names = ["007", "7", "1.10", "1.1", "1e3"]
    rows = "".join(f"2026-01-13,{name},2.5\n" for name in names)
    assert read(saved(f"time,client,size\n{rows}")).clients == names


def test_another_header_starts_another_table(saved):
    tables = read_tables(saved(PLAIN + "time,size,client\n2026-01-16,3,b\n"))
    assert [each.table.names[1] for each in tables] == ["client", "size"]
    assert Cells(tables[1]).lines.tolist() == [6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,client,size\n", "no rows"),
        (PLAIN.replace("NA", "Smith, Jones"), "Line 3 has more cells"),
        ("<html><body>Sign in</body></html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (zipped({"a.csv": PLAIN})[:60], "damaged"),
        (zipped({"a.zip": zipped({"a.csv": PLAIN})}), "another archive"),
        (zipped({"a.csv": "0" * 200_000}), "0.1 MB once unpacked"),
        (gzip.compress(b"0" * 200_000), "0.1 MB once unpacked"),
        ("0" * 200_000, "0.1 MB once unpacked"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_refusals_name_the_file_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=f"^log.csv.*{message}"):
        read(saved(content, most_bytes=100_000))


@pytest.mark.parametrize(
    ("content", "line", "problem"),
    [
        (PLAIN.replace(",2\n", ",two\n"), 3, "'two' is not a number"),
        (PLAIN.replace(",2\n", ",inf\n"), 3, "'inf'"),
        ("time,client,size\n2026-01-13,A,True\n2026-01-14,B,False\n", 2, "'True'"),
        (PLAIN.replace("01-13", "13-13"), 2, "'2026-13-13'"),
        (PLAIN.replace("Zürich", '"a\nb"').replace("0.25", "?!"), 5, "'?!'"),
    ],
    ids=["word", "infinity", "booleans", "date", "after a quoted line end"],
)
def test_an_unreadable_cell_is_named_with_its_line(saved, content, line, problem):
    with pytest.raises(
        InputError, match=f"line {line}, column '(size|time)': {re.escape(problem)}"
    ):
        read(saved(content))


def test_each_member_of_a_zip_is_a_table(saved):
    tables = read_tables(saved(zipped({"a.csv": PLAIN, "b.csv": PLAIN})))
    assert [each.table.name for each in tables] == ["log.csv/a.csv", "log.csv/b.csv"]


def test_a_time_longer_than_any_in_the_sample_is_read_whole(saved):
    rows = ["2026-01-13,A,1"] * 100_000
    rows[60_001] = "2026-01-13T10:00:00.000000000 +05:30,A,1"
    found = read(saved("\n".join(["time,client,size", *rows])))
    assert found.times.utc[60_001] == np.datetime64("2026-01-13T04:30")
