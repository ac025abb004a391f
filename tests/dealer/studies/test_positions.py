"""Tables of positions: their headers, units and containers."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fxmm_core as fx
from fxmm_core.dealer.studies.ticket import positions_of
from fxmm_core.parsing.sources import Ambiguity, DataFile
from tests.containers import CONTAINERS, QUICK_CONTAINERS, saved
from tests.markets import TESTS

INPUTS = TESTS / "data" / "inputs"
FIVE = fx.solve(fx.load_market("five"))
SPOTS = {"EURUSD": 1.25, "USDJPY": 100}
ROWS = [
    ["Ccy", "Long (USD m)", "Short (USD m)", "Trader", "Limit"],
    ["EUR", "25.5", "3", "Ann Lee", "50"],
    ["JPY", "", "10", "Bo", "40"],
]
BOOK = {"EUR": 22.5, "JPY": -10}


def read(source, **options):
    book = positions_of(fx.ticket(FIVE, source, **{"spots": SPOTS} | options))
    return pytest.approx({code: amount for code, amount in book.items() if amount})


def test_a_short_column_is_short():
    book = read(INPUTS / "positions_long_short.csv", amounts_in="reference")
    assert book == {"EUR": 25, "GBP": -10}


def test_positions_are_found_among_other_columns():
    book = read(INPUTS / "positions_wide.csv", amounts_in="own", spots={"EURUSD": 1.1})
    assert book == {"EUR": 0.66, "GBP": -0.22}


@pytest.mark.parametrize("amounts_in", [None, "reference", "own"])
@pytest.mark.parametrize(
    "text",
    [
        "¥300m",
        "300m JPY",
        "JPY ¥300m",
        "JPY $3m",
        "Currency,Amount\nJPY,¥300m",
        "Currency,Amount,Amount ccy\nJPY,300m,JPY",
        "Currency,Amount (local)\nJPY,300m",
        "Currency,Amount JPY\nJPY,300m",
        "Currency,Amount EUR\nJPY,2.4m",
        "Ccy\tPosition (USD m)\nJPY\t3",
        "Ccy,USD k\nJPY,3000",
        "Currency,Position,USD equivalent\nJPY,450000000,3000000",
        "Pair,Base amount,Quote amount\nUSDJPY,-3m,450m",
    ],
)
def test_a_currency_that_is_written_wins_over_the_option(text, amounts_in):
    assert read(text, amounts_in=amounts_in) == {"JPY": 3}


@pytest.mark.parametrize(
    "text",
    [
        "Currency Long Short\nEUR 25m 0\nGBP 0 10m",
        "Book A\n\nCcy;Short;Long\nEUR;5m;30m\nGBP;10m;-\nTotal;15m;30m",
        "Ccy,Long,Short\nCHF,-,-\nEUR,25m,\nGBP,,(10m)",
        "Ccy,Bought,Sold,Net\nEUR,1m,0,25m\nGBP,0,2m,-10m",
        "Ccy,Long/Short,Amount\nEUR,L,25m\nGBP,S,-10m",
        "Ccy,Client side,Amount\nEUR,sell,25m\nGBP,buy,10m",
        "EUR,GBP\n25m,-10m",
        "Currency,Amount\nEUR,25,000,000\nGBP=-10m",
        "long EUR=25m short GBP=10m",
        "Currency,Inflows,Outflows\nEUR,25m,\nGBP,,10m",
        "Currency,Receivables,Payables\nEUR,30m,5m\nGBP,5m,15m",
        "Currency,Amount,Pay/Receive\nEUR,25m,Receive\nGBP,10m,Pay",
        "Currency,Amount,Asset/Liability\nEUR,25m,Asset\nGBP,10m,Liability",
        "Currency,Amount,AR/AP\nEUR,25m,AR\nGBP,10m,AP",
        "Currency,Amount,Sign\nEUR,25m,+\nGBP,10m,-",
        "Currency,Amount,Position\nEUR,25m,Long\nGBP,10m,Short",
        "Currency,Amount,Type\nEUR,25m,Receivable\nGBP,-10m,Payable",
        "Longs\nCurrency,Amount\nEUR,25m\n\nShort positions\nCurrency,Amount\nGBP,-10m",
        "Short-term book\nCurrency,Amount,Book\nEUR,25m,B\nGBP,-10m,A",
        "Currency positions\nEUR 25m\nGBP -10m",
        "My FX book\nEUR 25m USD\nGBP -10m",
        "Currency,Book,Amount\nEUR,A,20m\nEUR,B,5m\nEUR,Total,25m\nGBP,A,-10m",
        "Currency,Book,Amount\nEUR,A,25m\nEUR Total,,25m\nGBP Total,,-10m\n,Grand total,15m",
        "Currency,Amount\nEUR,20m\nEUR,5m\nEUR Total,25m\nGBP,-10m",
        '{"EUR": 25000000, "GBP": -10000000}',
        '{"desk": "G10", "positions": {"EUR": 25000000, "GBP": -10000000}}',
    ],
)
def test_sides_follow_the_headers(text):
    assert read(text) == {"EUR": 25, "GBP": -10}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("EUR,0,25m", "one amount or two"),
        ("0,25m,EUR", "one amount or two"),
        ("Short\nGBP 10m", "may make the positions under it short"),
        ("Payables\nGBP 10m", "may make the positions under it short"),
        ('{"short": {"GBP": 10000000, "EUR": 5000000}}', "may make the positions under it short"),
        (
            "Long positions\nCurrency,Amount\nEUR,25m\n\nShort positions\nCurrency,Amount\nGBP,10m",
            "Line 5: 'Short positions' may make",
        ),
        ("Ccy,Amount,Status\nEUR,5m,Open\nEUR,3m,Closed", "line 3, column 'Status': 'Closed'"),
        ("Ccy,Amount,Cancelled\nEUR,5m,N\nEUR,3m,Y", "line 3, .* does not stand"),
        ("Currency  Debit  Credit\nEUR  25m\nGBP         10m", "do not line up"),
        ("Currency  Long  Short\nEUR  25m\nGBP        10m", "Line 2 has too few cells"),
        ("Currency,Net,Type\nGBP,10m,Short", "Type=side"),
        ("Currency,Amount,Status\nGBP,10m,Short", "Status=side"),
        ("Ccy,Long\nEUR,25m\nShorts,\nGBP,10m", "Line 3: 'Shorts' may make"),
        ("Ccy,Amount,Counter Ccy,Counter Amount\nEUR,10m,GBP,8m", "a deal's other leg"),
        ("Sell Ccy,Amount\nGBP,10m", "Amount=short"),
        ('{"EUR": 25000000, "GBP": "ten", "CHF": 5000000}', "'ten' is not a number"),
        ("Ccy,Holding,Limit\nEUR,25,500", "Holding=amount"),
        ("Moneda Saldo Limite\nEUR 25 500", "Saldo=amount"),
        ("Ccy,Desk,Holding\nEUR,A,25m", "^(?!.*Amount Desk).*Holding=amount"),
        ("Ccy,Short\nEUR,5m\nGBP,-10m", "line 3, column 'Short': '-10m' is negative"),
        ("Ccy,Long,Short\nEUR,n/a,3m", "'n/a' gives no amount"),
        ("Ccy,Side,Amount\nEUR,,5m", "an empty cell is not a side"),
        ("Ccy,Amount,Book\nEUR,#REF!,A", "'#REF!' is a spreadsheet's error"),
        ("Ccy,Amount,Book\nEUR,,A", "gives no amount"),
        ("Pair,Side,Amount,Ccy\nEURUSD,buy,11m,USD", "its side may be of either currency"),
        ("EUR 25\nGBP 3,000,000", "--bare millions"),
        ("Positions in thousands\nEUR 250000", "A title says 'thousands'"),
    ],
)
def test_what_reads_two_ways_is_not_guessed(text, message):
    with pytest.raises(fx.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Currency,Open,Trades\nGBP,-10m,3", "Open=amount"),
        ("Currency,Amount,Short\nGBP,50m,10m", "Amount=unused"),
        ("Currency,Amount,Type\nGBP,10m,Short", "Type=side"),
        ("Ccy,Long,Short side\nGBP,1m,11m", "Short side=short"),
        ("Moneda,Amount,Libro\nGBP,-10m,A", "Moneda=currency"),
    ],
)
def test_a_column_in_doubt_is_asked_about(text, answer):
    with pytest.raises(Ambiguity) as asked:
        read(DataFile.pasted(text, "mine.csv"))
    assert (asked.value.file.name, answer in asked.value.choices) == ("mine.csv", True)
    assert read(text, read_as=answer) == {"GBP": -10}


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("Currency,Debit,Credit\nEUR,25m,\nGBP,,10m", ["Debit=long", "Credit=short"]),
        ("Currency,Soll,Haben\nEUR,25m,\nGBP,,10m", ["Soll=long", "Haben=short"]),
        ("Currency,Amount,Type\nEUR,25m,Receivable\nGBP,10m,Accounts payable", ["Type=side"]),
        ("Currency,Amount,Dr/Cr\nEUR,25m,Dr\nGBP,10m,Cr", ["Dr/Cr=side"]),
        ("Currency,Amount,Side\nEUR,25m,C\nGBP,10m,D", ["Side=client side"]),
        ("Currency,Amount,Way\nEUR,25m,1\nGBP,10m,-1", ["Way=side"]),
        ("Symbol,Type,Volume\nEURUSD,buy,25m\nGBPUSD,sell,10m", ["Volume=amount", "Type=side"]),
    ],
)
def test_each_column_that_may_give_a_sign_is_asked_about(text, answers):
    for count, answer in enumerate(answers):
        with pytest.raises(Ambiguity, match=answer):
            read(text, read_as=answers[:count])
    assert read(text, read_as=answers) == {"EUR": 25, "GBP": -10}


@pytest.mark.parametrize("header", ["Currency,Payables", "Sell Ccy,Sell Amount", "Ccy Outflow"])
def test_a_header_makes_its_only_column_short(header):
    assert read(f"{header}\nGBP{',' if ',' in header else ' '}10m") == {"GBP": -10}


@pytest.mark.parametrize("amounts_in", [None, "reference", "own"])
def test_each_leg_of_a_deal_is_in_its_own_currency(amounts_in):
    text = "Buy Currency,Buy Amount,Sell Currency,Sell Amount\nUSD,11000000,EUR,10000000"
    assert read(text, amounts_in=amounts_in, spots={"EURUSD": 1.1}) == {"EUR": -11}


def test_warnings_name_totals_and_unknown_statuses_and_nothing_else():
    def warnings(text):
        return " ".join(fx.ticket(FIVE, text, spots=SPOTS, amounts_in="reference").warnings)

    assert "dates" not in warnings("Currency,Position\nEUR,25m\nGBP,3m")
    assert "left out: 3." in warnings("Ccy,Book,Amount\nEUR,A,5m\nEUR,Subtotal,5m")
    assert "may be totals: 4." in warnings("Ccy,Book,Amount\nEUR,A,20m\nEUR,B,5m\nEUR,,25m")
    assert "'Pending' are taken to stand" in warnings("Ccy,Amount,Status\nEUR,5m,Pending")


def test_rows_of_several_dates_are_pointed_out():
    text = "As of,Ccy,Net USD\n2026-03-02,EUR,25m\n2026-03-03,EUR,26m"
    assert "several dates" in fx.ticket(FIVE, text).warnings[0]


@pytest.mark.slow
@settings(max_examples=20)
@given(st.permutations(range(5)), st.sampled_from(QUICK_CONTAINERS))
def test_the_order_of_columns_changes_nothing(tmp_path_factory, order, container):
    rows = [[row[at] for at in order] for row in ROWS]
    assert read(saved(tmp_path_factory.mktemp("positions"), rows, container)) == BOOK


@pytest.mark.slow
@pytest.mark.parametrize("container", CONTAINERS)
def test_a_saved_ticket_reruns_without_its_file(run, tmp_path, container):
    path = saved(tmp_path, [["Divisa", *ROWS[0][1:]], *ROWS[1:]], container)
    flags = ["--read-as", "Divisa=currency", "--position", "GBP=2m", "--save", tmp_path / "saved"]
    found = json.loads(run("ticket", "five", "--positions", path, *flags, "--json")[1])
    book = {row["currency"]: row["position"] for row in found["risk_by_currency"]}
    assert book == BOOK | {"GBP": 2, "CHF": 0}
    assert found["columns"][2]["read_as"] == "USD short (millions)"
    path.unlink()
    assert "is reproduced" in run("rerun", tmp_path / "saved")[1]


def test_a_header_alone_is_a_flat_book_only_with_the_end_line(run, tmp_path):
    path, kept = tmp_path / "book.csv", tmp_path / "saved"
    path.write_text("Currency,Amount\n")
    status, _, errors = run("ticket", "eurusd", "--positions", path)
    assert status
    assert "may be half written" in errors
    path.write_text("Currency,Amount\n# end\n")
    assert "The book is flat" in run("ticket", "eurusd", "--positions", path, "--save", kept)[1]
    assert "is reproduced" in run("rerun", kept)[1]


def test_a_printed_ticket_is_short_unless_all_is_asked_for(run):
    brief, full = (run("ticket", "five", "--position", "EUR=25m", *f)[1] for f in ((), ["--full"]))
    assert len(brief.splitlines()) < 40 < len(full.splitlines())
    assert brief.splitlines()[0] == full.splitlines()[0]
    assert "Why these skews" in full
    assert "Why these skews" in run("ticket", "five", "--explain", "GBPUSD", "T2")[1]
