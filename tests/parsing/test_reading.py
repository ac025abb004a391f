"""From a text to matched columns and typed cells, on a small format of the tests' own."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.formats import Column, Format, Heading
from fxmm_core.parsing.reading import read_table
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.parsing.table import titled_by_width
from fxmm_core.support.errors import InputError

DEALS = Format(
    "deals",
    [
        Column("pair", "pair symbol", required=True),
        Column("amount", "amount notional", "amount", required=True, takes="currency"),
        Column("spread", "spread", "number", units={"bps": 1, "%": 100}),
        Column("side", "side", takes="party"),
    ],
    "Pair, Amount",
    untitled=titled_by_width({2: ["pair", "amount"]}),
)


def read(text, **answers):
    return read_table(DataFile.pasted(text).given(**answers), DEALS)


def millions(text, **answers):
    cells = Cells(reading := read(text, **answers))
    values, scales, _ = cells.amounts(reading.find("amount"), "bare")
    cells.require_sound()
    return (values * scales / 1e6).tolist()


@pytest.mark.parametrize(
    ("header", "name", "heading"),
    [
        ("Notional (M EUR)", "amount", Heading(currency="EUR", scale=1e6)),
        ("amountusd", "amount", Heading(currency="USD")),
        ("ClientSide", "side", Heading(party="client")),
        ("SPREAD_IN_PIPS", "spread", Heading(unit="pips")),
        ("Spread (% p.a.)", "spread", Heading(unit="%", period="year")),
        ("Amount (lakh)", "amount", Heading(remark="lakh")),
    ],
)
def test_a_header_is_parted_into_its_subject_and_what_else_it_says(header, name, heading):
    match = DEALS.match(header)
    assert (match.column.name, match.heading) == (name, heading)


@pytest.mark.parametrize(
    "text",
    [
        "EURUSD 25m\nGBPUSD -3.5 m",
        "Deals, all desks\n\nDesk;Notional;Symbol\nG10;25m;EURUSD\nG10;(3,5m);GBPUSD\nTotal;21,5m;",
        "Pair,Amount\n,(M)\nEURUSD,25\nGBPUSD,-3.5\nSource: our blotter",
        "Pair Amount (bn)\nEURUSD 25m\nGBPUSD -0.0035",
        "| Pair | Amount |\n|---|---|\n| EURUSD | 25,000,000 |\n| GBPUSD | 3,500,000- |",
        '"Pair,Amount"\n"EURUSD,25m"\n"GBPUSD,-3.5m"\n',
        "Pair\tAmount\nEURUSD\t25m\nPair\tAmount\n# a comment\nGBPUSD\t−3.5M",
    ],
)
def test_layouts_of_one_table(text):
    assert millions(text) == pytest.approx([25, -3.5])


@pytest.mark.parametrize(
    ("text", "question", "answers"),
    [
        ("Pair,Size\nEURUSD,25m", "hold the amount", {"read_as": "Size=amount"}),
        ("Ccys,Sz\nEURUSD,25m", "hold the pair", {"read_as": {"1": "pair", "sz": "amount"}}),
        ("Pair,Amount,Amount\nEURUSD,1m,25m", "Columns 2 and 3", {"read_as": "2=unused"}),
        ("Pair,Amount (lakh)\nEURUSD,25m", "says 'lakh'", {"read_as": "2=amount"}),
        ("Pair,Amount,Spread (pips)\nEURUSD,25m,1", "says 'pips'", {"read_as": "3=unused"}),
        ("Pair\tAmount (k)\nEURUSD\t25,000", "decimals or thousands", {"decimal": "point"}),
        ("Pair,Amount\nEURUSD,25", "millions, thousands or units", {"bare": "millions"}),
        ("In thousands\nPair,Amount\nEURUSD,25000", "title says", {"bare": "thousands"}),
    ],
)
def test_what_reads_two_ways_is_asked_and_can_be_answered(text, question, answers):
    with pytest.raises(Ambiguity, match=question) as asked:
        millions(text)
    assert (asked.value.option, asked.value.file.text) == (*answers, text)
    assert millions(text, **answers) == [25]


def test_an_answer_keeps_the_rest_of_its_header_and_a_files_own_answer_wins():
    assert millions("Pair,Our size (k)\nEURUSD,250", read_as="2=amount") == [0.25]
    file = DataFile.pasted("Pair,A,B\nEURUSD,1m,2m").given("A=amount", decimal="comma")
    shared = file.given(["A=unused"], decimal="point")
    assert (shared.read_as, shared.answers) == ({"A": "amount"}, {"decimal": "comma"})


def test_every_meaning_that_is_shown_can_be_chosen_again():
    text = "Symbol,Notional (k USD),Spread (%),Bank side,Desk\nEURUSD,1,2,buy,x"
    reading = read(text)
    assert reading.meanings == [
        "pair",
        "USD amount (thousands)",
        "spread (%)",
        "dealer side",
        "unused",
    ]
    again = read(
        "a,b,c,d,e\nEURUSD,1,2,buy,x", read_as=dict(zip("abcde", reading.meanings, strict=True))
    )
    assert again.meanings == reading.meanings


def test_a_cells_own_unit_wins_over_its_headers():
    reading = read("Pair,Amount,Spread (%)\nEURUSD,1m,0.01\nGBPUSD,1m,2 bps")
    assert Cells(reading).numbers(reading.find("spread")).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Pair,Amount\nEURUSD,1m\nGBPUSD,lots", "line 3, column 'Amount': 'lots' is not a number"),
        ("Pair,Amount\nEURUSD,#REF!", "line 2, column 'Amount': '#REF!' is a spreadsheet's error"),
        ("Pair,Amount\nEURUSD,#N/A", "is a spreadsheet's error"),
        ("Pair,Amount\nEURUSD,0,25m", "line 2, it has more cells than the header"),
        ("Amount,Pair\n1m,EURUSD\n#REF!,GBPUSD", "line 3, column 'Amount'"),
    ],
)
def test_a_fault_names_its_line_and_cell(text, message):
    with pytest.raises(InputError, match=message):
        millions(text, bare="millions")


PIECES = ["Pair", "Amount", "25m", "1,5", "EURUSD", "Bid", *'("#/%,;\t \n\n']


@given(st.lists(st.sampled_from(PIECES), max_size=40))
def test_any_text_gives_amounts_or_a_message(parts):
    try:
        found = millions("".join(parts), bare="millions")
    except InputError as error:
        found = str(error)
    assert found


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("Spreads in %\nPair,Amount,Spread\nEURUSD,1m,2", ["amount", "spread (%)"]),
        ("All amounts in EUR millions\nPair,Amount\nEURUSD,1m", ["EUR amount"]),
        ("Notionals (GBP m)\nPair,Amount USD\nEURUSD,1m", ["USD amount"]),
        ("Amounts in EUR/USD, up 5%\nPair,Amount,Spread\nEURUSD,1m,2", ["amount", "spread (bps)"]),
        ("Pair,Amount,Spread,Spread unit\nEURUSD,1m,2,pct", ["amount", "spread (%)", "unused"]),
        ("Pair,Amount,Units\nEURUSD,1,bn", ["amount (billions)", "unused"]),
    ],
)
def test_a_title_or_a_column_of_units_adds_to_a_header(text, meanings):
    reading = read(text)
    assert (reading.meanings[1:], reading.questions) == (meanings, ())


def test_a_unit_that_cannot_be_applied_is_not_passed_over():
    with pytest.raises(Ambiguity, match="says 'pips'"):
        millions("Spreads in pips\nPair,Amount,Spread\nEURUSD,1m,2")
    with pytest.raises(InputError, match="'Spread unit' mixes %"):
        read("Pair,Amount,Spread,Spread unit\nEURUSD,1m,2,bps\nGBPUSD,1m,2,%")


@pytest.mark.parametrize("pad", [str.ljust, str.rjust])
def test_a_blank_cell_in_text_that_is_lined_up_shifts_nothing(pad):
    rows = [["Pair", "Spread", "Amount"], ["EURUSD", "0.5", "25m"], ["GBPUSD", "", "3m"]]
    text = "\n".join("".join(pad(cell, 9) for cell in row) for row in rows)
    assert millions(f"Our deals\n{text}") == [25, 3]


def test_three_letters_after_a_number_must_be_a_currency():
    cells = Cells(reading := read("Pair,Amount,Spread\nEURUSD,1m,53 dis"))
    cells.numbers(reading.find("spread"))
    with pytest.raises(InputError, match="'53 dis' is not a number in bps"):
        cells.require_sound()
