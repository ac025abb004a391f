"""Workbooks read as they look, and JSON gives the table that it holds."""

import gzip
import io
import json
from datetime import date, datetime, time

import openpyxl
import pytest

from fxmm_core.parsing.containers import unpack
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError
from tests.markets import TESTS
from tests.parsing.test_tables import zipped

DATA = TESTS / "data"


def xlsx():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append([0.0145, "#REF!", 0.0145])
    book.active["A1"].number_format = "0.0%"
    book.create_sheet("Old").append([1])
    book["Old"].sheet_state = "hidden"
    book.save(stream)
    return stream.getvalue()


def ods():
    cells = (
        '<table:table-cell office:value-type="percentage" office:value="0.0145" '
        'calcext:value-type="percentage"><text:p>1.5%</text:p></table:table-cell>'
        '<table:table-cell table:formula="of:=#REF!" office:value-type="string" '
        'office:string-value="" calcext:value-type="error"><text:p>#REF!</text:p>'
        '</table:table-cell><table:table-cell office:value-type="float" office:value="0.0145"/>'
    )
    sheet = '<table:table table:name="{}" table:style-name="{}"><table:table-row>{}'
    sheet += "</table:table-row></table:table>"
    content = (
        '<office:document-content><office:automatic-styles><style:style style:name="off" '
        'style:family="table"><style:table-properties table:display="false"/></style:style>'
        "</office:automatic-styles><office:body><office:spreadsheet>"
        f"{sheet.format('New', 'on', cells)}{sheet.format('Old', 'off', cells)}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


@pytest.fixture
def texts(tmp_path):
    def read(content):
        (path := tmp_path / "book").write_bytes(content)
        return unpack(DataFile.of(path))

    return read


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [xlsx, ods, lambda: (DATA / "as-it-looks.xls").read_bytes(), lambda: gzip.compress(xlsx())],
)
def test_a_workbook_reads_as_it_looks(texts, make):
    (text,) = texts(make())
    assert text.data.decode() == "1.45%,#REF!,0.0145\n"
    assert text.notes == ("book: A hidden sheet was left out: 'Old'.",)


@pytest.mark.slow
def test_a_formula_that_was_never_calculated_is_not_a_blank(texts):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append([2, None, "=A1*2"])
    book.save(stream)
    assert texts(stream.getvalue())[0].data == b"2,,#UNCALCULATED!\n"


@pytest.mark.slow
def test_dates_and_clocks_in_a_workbook(texts):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append([date(2026, 3, 2), time(9, 30), datetime(2026, 3, 2, 9, 30), True, None, 5])
    book.save(stream)
    assert texts(stream.getvalue())[0].data == b"2026-03-02,09:30:00,2026-03-02 09:30:00,True,,5\n"


@pytest.mark.parametrize(
    ("document", "table"),
    [
        ({"1M": {"atm": 8}, "3M": {"atm": 9}}, ",atm\n1M,8\n3M,9\n"),
        ({"EUR": {"amount": 25}, "GBP": {"amount": -10}}, ",amount\nEUR,25\nGBP,-10\n"),
        ([{"a": float("nan"), "b": 1}], "a,b\nnan,1\n"),
        ({"tenor": ["1M", "3M"], "atm": [8, 9], "tags": ["a"]}, "tenor,atm\n1M,8\n3M,9\n"),
        ([{"size": 5, "fills": [{"size": 2}, {"size": 3}]}] * 2, "size\n5\n5\n"),
        ({"trades": [{"size": 5, "fills": [{"size": 2}, {"size": 3}]}]}, "size\n5\n"),
        ([{"a": {"bid": 1}, "b": {"bid": 2, "ask": None}}], "a bid,b bid,ask\n1,2,\n"),
    ],
)
def test_the_table_in_json(texts, document, table):
    assert texts(json.dumps(document).encode())[0].data.decode() == table


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"a": 1}\n{"a": 2}\n{"a": \n', "Line 3 is not valid JSON"),
        (b'{"error": "Invalid API key"}', "holds no table"),
        (b"[" * 100_000, "not valid JSON"),
    ],
    ids=["a cut line", "an error", "deep"],
)
def test_json_without_a_table(texts, content, message):
    with pytest.raises(InputError, match=message):
        texts(content)


@pytest.mark.slow
def test_a_workbooks_cell_keeps_the_currency_scale_and_unit_that_it_shows(texts):
    shown = {
        '"¥"#,##0': "25 ¥",
        "[$€-407]#,##0;[Red]-[$€-407]#,##0": "25 €",
        "#,##0.00\\ [$CHF]": "25 CHF",
        '_($* #,##0.00_);_($* (#,##0.00);_($* "-"??_);_(@_)': "25 $",
        '"£"0.0"m"': "25m £",
        '#,##0.0,,"m"': "25",
        '0.0" bps"': "25 bps",
        '0.0"%"': "25 %",
        "0.00E+00": "25",
        '0" days"': "25",
    }
    book = openpyxl.Workbook()
    for row, number_format in enumerate(shown, 1):
        book.active.cell(row, 1, 25).number_format = number_format
    book.save(stream := io.BytesIO())
    assert texts(stream.getvalue())[0].data.decode().splitlines() == [*shown.values()]
