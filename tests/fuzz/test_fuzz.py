"""Spoilt input gives a result or an FxmmError. Each fault that was found is a case of its own."""

import bz2
import gzip
import io
import json
import random
import zipfile
from contextlib import suppress
from dataclasses import replace

import pandas as pd
import pytest

from fxmm_core.calibration.flow.log import read_log
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.dealer.market.grids.read import market_of_grids
from fxmm_core.dealer.market.read import load_market
from fxmm_core.dealer.studies import saved as saved_results
from fxmm_core.options.books.blotter import columns as blotter_columns
from fxmm_core.options.books.blotter.format import TRADES_FORMAT
from fxmm_core.options.smile.quotes import read_text
from fxmm_core.options.trades.legs import parse_legs
from fxmm_core.parsing.numbers import parse_millions
from fxmm_core.parsing.reading import read_table
from fxmm_core.parsing.sources import MOST_FILE_BYTES, MOST_UPLOAD_BYTES, DataFile
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.training.catalogue import lessons
from tests.fuzz.fuzzing import DATA, LOG, RATES, READERS, spoilt, zipped
from tests.parsing.test_tables import read_tables, workbook

TRADES, SAVED = READERS["trades"][1][0], READERS["saved"][1][0]
QUOTES, LESSON = READERS["quotes"][1][0], READERS["lesson"][1][1]


@pytest.fixture
def file(tmp_path):
    def save(content):
        path = tmp_path / "input"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read(file):
    return lambda name, content: READERS[name][0](file(content))


@pytest.mark.parametrize("name", READERS)
def test_every_sample_is_accepted(read, name):
    for sample in READERS[name][1]:
        assert read(name, sample) is not None


@pytest.mark.slow
@pytest.mark.parametrize("name", READERS)
def test_only_our_own_errors_escape(read, name):
    samples = READERS[name][1]
    for seed in range(80):
        chance = random.Random(seed)
        with suppress(FxmmError):
            read(name, spoilt(chance.choice(samples), chance))


def with_cell(content, line, column, cell):
    rows = [row.split(b",") for row in content.split(b"\n")]
    rows[line - 1][column] = cell
    return b"\n".join(map(b",".join, rows))


def with_stray_cell(row, column):
    stream, far = io.BytesIO(), f'<row r="{row}"><c r="{column}{row}"><v>1</v></c></row>'
    with (
        zipfile.ZipFile(io.BytesIO(workbook([["Date", "EURUSD"], [46027, 1.1]]))) as old,
        zipfile.ZipFile(stream, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).decode().replace("</sheetData", far + "</sheetData"))
    return stream.getvalue()


def saved_with(**changes):
    saved = json.loads(SAVED)
    saved["studies"][0] |= changes
    return json.dumps(saved)


WIDE = b"Date," + b",".join([b"EURUSD"] * 1999) + b"\n"
REFUSALS = {
    # Each would be misread.
    "open quote": ("log", with_cell(with_cell(LOG, 5, 6, b'"A'), 20, 6, b'B"'), "Line 5 .* runs"),
    "two amounts": ("legs", "buy 10 5 call", "'10 5' is not an amount"),
    "stray point": ("curve", "1M;1.2,5", "line 1"),
    "rate twice": ("quotes", QUOTES.replace(b"USD = 4.0", b"USD = 4\nusd = 5"), "given twice"),
    "half a day": ("lesson", LESSON.replace(b"\ndays = ", b"\ndays = 2.5 #"), "whole number"),
    "no result": ("saved", saved_with(result={}), "damaged"),
    # Each would take hours, or all the memory.
    "dotted key": ("market", "a." * 2_000_000 + "a = 1", "line 1: .* 16 parts"),
    "quoted key": ("quotes", "x = 1\n" + '"a" . ' * 100_000 + "a = 1", "line 2: .* 16 parts"),
    "blank lines": ("quotes", "\n" * 200_000, "over 2,000 rows"),
    "long row": ("quotes", "1M" + " " * 900_000 + "8", "No column"),
    "long leg": ("legs", "buy" + " " * 900_000 + "x", "no product"),
    "padded rows": ("rates", WIDE + b"2026-01-05,1.1\n" * 20_000, "nearly all empty"),
    "bzip2 in a zip": ("rates", zipped(RATES, zipfile.ZIP_BZIP2), "not a standard zip"),
    # Each would give a traceback.
    "stray time": ("saved", saved_with(arguments={"time": "12:00"}), "damaged"),
    "cut zip": ("rates", zipped(RATES)[:50] + zipped(RATES)[54:], "damaged"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_what_cannot_be_read_is_refused(read, case):
    name, content, message = REFUSALS[case]
    with pytest.raises(InputError, match=message):
        read(name, content)


@pytest.mark.slow
@pytest.mark.parametrize("column", ["CQ", "XFD"])
def test_a_stray_cell_in_a_workbook_cannot_take_the_memory(file, column):
    with pytest.raises(InputError, match="stray cell"):
        read_tables(DataFile("a.xlsx", file(with_stray_cell(1_000_000, column)), 10**7))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_other_workbooks_give_the_rates_of_the_csv(read, kind):
    found = read_history(DATA / f"synthetic-rates.{kind}").prices
    pd.testing.assert_frame_equal(found, read("rates", RATES))


def test_bzip2_is_read_at_any_level(read):
    pd.testing.assert_frame_equal(read("rates", bz2.compress(RATES, 1)), read("rates", RATES))


def test_a_zero_byte_does_not_cut_a_number_short(file):
    rows = b"2026-01-05,1.1\n" * 1000 + b"2026-01-06,1.0\x0085\n2026-01-07,1.1\n"
    assert "line 1002" in read_history(file(b"Date,EURUSD\n" + rows)).notes[0]


def test_a_quoted_cell_may_span_lines(read):
    log = read("log", with_cell(LOG, 5, 6, b'"Fund,\nA"'))
    assert (len(log), log["client"][3]) == (29, "Fund, A")


def test_a_miss_with_a_spoilt_quote_is_named(file):
    warnings = read_log(file(with_cell(LOG, 2, 4, b"0.4x"))).warnings
    assert any("line 2, column 'markup': '0.4x'" in warning for warning in warnings)


def test_a_long_gap_after_a_clock_is_no_trouble(read):
    assert len(read("log", with_cell(LOG, 2, 6, b"1:00" + b" " * 50_000 + b"x"))) == 29


@pytest.mark.slow
def test_a_wide_header_does_not_pad_the_rows(read):
    assert read("trades", TRADES.replace(b"\n", b"," * 50_000 + b"\n", 1) + b"\n" * 50_000)


def test_amounts_keep_their_size(read):
    assert parse_millions("1e0000002m", "millions") == 100
    assert parse_legs("buy 1 250 000 call; sell 10 m put")[0].notional == 1_250_000
    assert read("positions", "Ccy;Amount (bn)\nEUR;0.25bn")[0].worth == 250
    assert read("positions", "Ccy;Amount (k)\nEUR;250000")[0].worth == 250


@pytest.mark.parametrize("load", [read_history, read_text])
@pytest.mark.parametrize("name", ["~no-such-user.csv", "a\0b"])
def test_an_odd_path_is_refused(load, name):
    with pytest.raises(InputError, match="Check the path"):
        load(name)


def test_a_saved_pair_that_is_not_text_is_refused(read):
    saved = read("saved", saved_with(study="what_if", arguments={"pair": None, "side": "bid"}))
    with pytest.raises(InputError, match="not a pair"):
        saved.requests[0].run()


def test_hidden_copies_are_not_lessons(tmp_path):
    (tmp_path / "._mine.toml").write_bytes(b"\0\5\x16\7")
    assert lessons(tmp_path)[1] == []


def test_the_editor_refuses_a_huge_paste_before_pairing_its_rows():
    rows = [{"id": str(n), "currency": "EUR"} for n in range(20_000)]
    with pytest.raises(InputError, match="limit is 60"):
        market_of_grids({"currencies": rows}, load_market("eurusd"))


def padded(text):
    return lambda size: (text + b"\n#").ljust(size, b"#")


def rows_of(row):
    return lambda count: "\n".join(row.format(n + 1) for n in range(count))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "most", "make", "message"),
    [
        ("positions", 50_000, padded(b"EUR 5m"), "over 50,000 characters"),
        ("curve", 5_000_000, padded(b"1M 15"), "more than 5 MB"),
        ("curve", 100, rows_of("{}M 15"), "over 100 rows"),
        ("quotes", 40, rows_of("{}M 8 -0.5 0.2"), "40"),
        ("quotes", 1_000_000, padded(b"1M 8 -0.5 0.2"), "more than 1 MB"),
        ("triangle", 1_000_000, padded(READERS["triangle"][1][0]), "not a small"),
        ("legs", 20, rows_of("buy {}m call"), "1 to 20 legs"),
        ("lesson", 5_000_000, padded(LESSON), "over 5 MB"),
        ("link", 10_000, lambda count: "market=eurusd" + "&lab.x=1" * (count - 1), "over 10,000"),
    ],
)
def test_a_limit_holds_from_both_sides(read, name, most, make, message):
    read(name, make(most))
    with pytest.raises(InputError, match=message):
        read(name, make(most + 1))


@pytest.mark.parametrize(
    ("name", "module", "constant", "content", "size"),
    [
        ("saved", saved_results, "MOST_SAVED_BYTES", SAVED, len(SAVED)),
        ("trades", blotter_columns, "MOST_UPLOAD_BYTES", TRADES, len(TRADES)),
    ],
    ids=["saved", "bytes"],
)
def test_a_lowered_limit_holds_from_both_sides(
    read, monkeypatch, name, module, constant, content, size
):
    monkeypatch.setattr(module, constant, size)
    read(name, content)
    monkeypatch.setattr(module, constant, size - 1)
    with pytest.raises(InputError, match="limit"):
        read(name, content)


@pytest.mark.parametrize("content", [TRADES, TRADES.rstrip()], ids=["rows", "no last line end"])
def test_the_limit_on_rows_holds_from_both_sides(file, content):
    trades = DataFile.of(file(content))
    assert len(read_table(trades, replace(TRADES_FORMAT, most_rows=10)).table.rows) == 10
    with pytest.raises(InputError, match="limit"):
        read_table(trades, replace(TRADES_FORMAT, most_rows=9))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_the_limit_on_a_table_counts_its_unpacked_bytes(file, pack):
    path = file(pack(RATES))
    assert len(read_tables(DataFile("a", path, len(RATES)))[0].table.rows) == 28
    with pytest.raises(InputError, match="which is the limit"):
        read_tables(DataFile("a", path, len(RATES) - 1))


@pytest.mark.parametrize(("most", "said"), [(MOST_UPLOAD_BYTES, "100"), (MOST_FILE_BYTES, "2,000")])
def test_a_file_over_the_limit_is_refused_unread(file, most, said):
    with (path := file(RATES)).open("r+b") as stream:
        stream.truncate(most + 1)
    with pytest.raises(InputError, match=f"more than {said} MB"):
        read_tables(DataFile("a", path, most))
