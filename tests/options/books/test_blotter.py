"""Files of trades: their headers, cells and containers."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fxmm_core as fx
from fxmm_core.options.books.book import revalue_book
from fxmm_core.options.books.snapshots import MarketSnapshot
from fxmm_core.parsing.sources import Ambiguity, DataFile
from tests.containers import CONTAINERS, QUICK_CONTAINERS, as_text, saved
from tests.markets import TESTS

INPUTS = TESTS / "data" / "inputs"
EXAMPLES = [TESTS.parent / "examples" / name for name in ("before.toml", "after.toml")]
FILES = [TESTS / "data" / f"book-{name}.toml" for name in ("before", "after")]
MARKETS = [MarketSnapshot.load(path) for path in FILES]
HEADER = ["Id", "Pair", "Kind", "Side", "Notional", "Strike", "Expiry", "Trade date", "Premium"]
ROWS = [
    ["A", "EURUSD", "call", "buy", "10000000", "1.12", "2026-06-15", "2026-02-02", ""],
    ["B", "EURUSD", "put", "sell", "5m", "1.1", "2026-07-15", "2026-03-03", "70000"],
    ["C", "EURUSD", "fwd", "sell", "2m", "1.11", "2026-07-15", "2026-03-03", ""],
]


def pnl(source, **options):
    file = DataFile.pasted(as_text(source)) if isinstance(source, list) else source
    return revalue_book(file, *MARKETS, **options).pairs["EURUSD"].trades["pnl"].tolist()


def renamed(old, new):
    return [[new if name == old else name for name in HEADER], *ROWS]


def widened(title, cell):
    return [[*HEADER, title], *([*row, cell] for row in ROWS)]


@pytest.fixture(scope="module")
def usual():
    return pnl([HEADER, *ROWS])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "markets", "total"),
    [
        ("utf16_trades.xlsx", [INPUTS / "before.toml", INPUTS / "after.toml"], 3400),
        ("premium_as_percent.xlsx", EXAMPLES, 16046),
    ],
)
def test_a_workbook_reads_as_it_looks(name, markets, total):
    assert round(fx.explain_book(INPUTS / name, *markets).pairs["EURUSD"]["pnl"]) == total


def test_an_error_cell_is_named_and_is_not_a_blank():
    with pytest.raises(fx.InputError, match="Line 3, column 'Premium ccy': '#REF!'"):
        fx.explain_book(INPUTS / "error_cell.csv", *EXAMPLES)
    found = fx.explain_book(INPUTS / "error_cell.csv", *EXAMPLES, skip_bad_rows=True)
    assert found.left_out["id"].tolist() == ["T2"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Pair", "Currency"),
        ("Pair", "Currency pair (base/quote)"),
        ("Side", "Our side"),
        ("Side", "Direction (B/S)"),
        ("Notional", "Amount (base ccy)"),
        ("Strike", "Strike (USD per EUR)"),
        ("Strike", "Rate (USD)"),
        ("Trade date", "Trade date (yyyy-mm-dd)"),
        ("Premium", "Premium (quote ccy)"),
    ],
)
def test_other_headers_give_the_same_book(usual, old, new):
    assert pnl(renamed(old, new)) == usual


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("USD rate", "4"),
        ("Rate (%)", "4"),
        ("Mid price", "1.2"),
        ("Notional (USD)", "11m"),
        ("Client side", "sell"),
        ("Premium %", "3"),
        ("Comment", "#REF!"),
    ],
)
def test_a_rival_column_does_not_displace_the_plain_one(usual, title, cell):
    assert pnl(widened(title, cell)) == usual


def test_ids_that_start_with_a_hash_are_trades_and_a_footer_is_not(usual):
    rows = [[f"#{n}", *row[1:]] for n, row in enumerate(ROWS)]
    assert pnl([["Blotter"], HEADER, *rows, ["Count", "3"]]) == usual


def test_a_cell_that_a_trade_does_not_use_may_hold_anything(usual):
    assert pnl([HEADER, [*ROWS[0][:-1], "paid"], *ROWS[1:]]) == usual


def test_a_header_and_a_column_that_name_two_currencies_are_refused():
    rows = widened("Ccy", "EUR")
    rows[0][4] = "Notional (USD)"
    with pytest.raises(fx.InputError, match="'EUR' is not the currency of 'Notional"):
        pnl([rows[0], rows[3]])


@pytest.mark.parametrize(
    ("old", "new"), [("Notional", "Units dealt"), ("Notional", "Size (lots)"), ("Side", "Side EUR")]
)
def test_a_question_belongs_to_its_file_and_its_first_answer_works(usual, old, new):
    file = DataFile.pasted(as_text(renamed(old, new)), "mine.csv")
    with pytest.raises(Ambiguity) as asked:
        pnl(file)
    assert (asked.value.option, asked.value.file.name) == ("read_as", "mine.csv")
    assert f"{new}={old.lower()}" in asked.value.choices
    assert pnl(file, read_as={new: old}) == pnl(file.given({new: old})) == usual


def test_a_files_own_answer_wins(usual):
    file = DataFile.pasted(as_text([HEADER, *ROWS]).replace("10000000", "10"))
    assert pnl(replace(file, answers={"notional_unit": "millions"}), notional_unit="units") == usual


def test_the_command_reads_a_column_as_told_and_lists_it(run, tmp_path):
    path = saved(tmp_path, renamed("Strike", "Level"), "csv")
    found = json.loads(run("explain", path, *FILES, "--read-as", "Level=strike", "--json")[1])
    read = {each["column"]: (each["read_as"], each["meaning"]) for each in found["columns"]}
    assert read["Level"] == ("strike", "strike")
    assert read["Trade date"] == ("trade_date", "trade date")


@settings(max_examples=10)
@given(st.permutations(range(len(HEADER) + 1)), st.sampled_from(QUICK_CONTAINERS))
@pytest.mark.slow
def test_the_order_of_columns_and_unused_ones_change_nothing(
    usual, tmp_path_factory, order, container
):
    rows = [[row[at] for at in order] for row in widened("Trader", "Ann Lee")]
    assert pnl(saved(tmp_path_factory.mktemp("trades"), rows, container)) == usual


@pytest.mark.slow
@pytest.mark.parametrize("container", CONTAINERS)
def test_every_container_gives_the_same_book(usual, tmp_path, container):
    assert pnl(saved(tmp_path, [HEADER, *ROWS], container)) == usual


def test_a_currency_with_no_calendar_is_valued_with_a_warning(tmp_path):
    for day in (2, 3):
        (tmp_path / str(day)).write_text(
            f"date = 2026-03-0{day}\nrates = {{USD=4, CLP=5}}\n[pairs.USDCLP]\nspot = 90{day}"
        )
    file = DataFile.pasted("Pair,Kind,Notional,Rate,Value date\nUSDCLP,fwd,1m,905,2026-06-02")
    found = fx.explain_book(file, tmp_path / "2", tmp_path / "3")
    assert any("holidays of CLP are unknown" in warning for warning in found.warnings)


def one_trade(header, row, **options):
    return pnl([header.split(","), row.split(",")], **options)


def test_the_dealt_rate_wins_over_a_bare_price():
    header, row = "Pair,Kind,Side,Notional,{},Maturity", "EURUSD,forward,buy,10m,{},2026-06-15"
    right = one_trade(header.format("Rate"), row.format("1.11"))
    for name in ("Open price", "Trade price", "Entry rate"):
        assert one_trade(header.format(f"{name},Price"), row.format("1.11,1.12")) == right
    rivals = header.format("Booked level,Price"), row.format("1.11,1.12")
    with pytest.raises(Ambiguity, match="'Booked level=rate'"):
        one_trade(*rivals)
    assert one_trade(*rivals, read_as="Booked level=rate") == right
    assert one_trade(*rivals, read_as="Price=rate") != right


def test_a_call_on_the_second_currency_is_a_put():
    header, row = "Pair,{},Side,Notional,Strike,Expiry", "EURUSD,{},buy,10m EUR,1.13,2026-07-02"
    put = one_trade(header.format("Kind"), row.format("put"))
    assert one_trade(header.format("Call/Put,Option ccy"), row.format("Call,USD")) == put


def test_deals_without_a_kind_are_forwards_unless_they_may_be_options():
    header, row = "Pair,Side,Amount,Rate,Value date", "EUR/USD,Sell,10000000,1.11,2026-06-15"
    assert one_trade(header, row) == one_trade(f"{header},Kind", f"{row},forward")
    with pytest.raises(Ambiguity, match="What=kind"):
        one_trade(f"{header},What", f"{row},Call")
    with pytest.raises(fx.InputError, match="Add a Kind column"):
        one_trade(f"{header},Expiry", f"{row},2026-06-11")
