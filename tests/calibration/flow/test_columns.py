"""What a log's headers and cells say, and how a user answers for what they leave open."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fxmm_core.calibration.flow.columns import read_log_tables
from fxmm_core.calibration.flow.formats import LOG_FORMAT, SUMMARY_FORMAT
from fxmm_core.calibration.flow.log import read_log
from fxmm_core.parsing.sources import Ambiguity, DataFile
from tests import containers
from tests.calibration.flow.test_files import MIDS, PRICES, ROWS, assert_is_the_log
from tests.markets import TESTS

UNUSED = {"RFQ ID": [7, 8, 9, 10], "Desk": "G10", "Value Date": "2026-01-20", "Bid Price": 1.2}
IN_BASE = [0.8, 5, 2, 10]


def pasted(rows, **answers):
    return DataFile("log", None, text=rows.to_csv(index=False), answers=answers)


def with_columns(old, columns):
    return ROWS.drop(columns=old).assign(**columns)


@pytest.mark.slow
def test_signed_sides_read_as_buys_and_sells(run):
    command = ["calibrate", "flow", TESTS / "data/inputs/requests_signed_side.csv"]
    assert "--side client" in run(*command)[2]
    found = json.loads(run(*command, "--side", "client", "--json")[1])
    assert (round(found["fits"][0]["alpha"], 3), round(found["fits"][0]["beta"], 2)) == (
        -1.743,
        6.12,
    )
    meanings = ["time", "pair", "client side", "size", "mid", "price", "filled"]
    assert [row["read_as"] for row in found["columns"]] == meanings
    assert "What each column was read as" in run(*command, "--side", "client")[1]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (ROWS.assign(side=[1, -1, -1, 1]), {"side": "dealer"}),
        (ROWS.assign(side=["+1", "1-", "(1)", "1,0"]), {"side": "dealer"}),
        (ROWS.assign(**{"USD Mid": 7, "Client (old)": "A"}), {}),
        (ROWS.assign(side=["client sells", "We sell", "buy", "bid"]), {"side": "client"}),
        (ROWS.assign(size=["€800k", "750m JPY", "$2.5m", "10"], mid=MIDS), {}),
        (
            ROWS.assign(size=["€800k", "¥750m", "2.5m USD", "1.5bn"], mid=MIDS),
            {"size_currency": "quote"},
        ),
        (
            with_columns("size", {"Amount EUR": [0.8, 4, 2, 8], "mid": MIDS}),
            {"size_currency": "quote"},
        ),
        (with_columns("size", {"Amount (k)": ROWS["size"] * 1e3}), {"size_unit": "units"}),
        (with_columns("size", {"Amount": IN_BASE, "USD Amount": ROWS["size"]}), {}),
        (with_columns("size", {"Term Amount": 1, "Base Amount": IN_BASE, "mid": MIDS}), {}),
        (with_columns("size", {"Quote Size": IN_BASE, "mid": MIDS}), {"size_currency": "base"}),
        (
            with_columns(
                "size", {"Dealt Amount": IN_BASE, "Dealt Ccy": ["EUR", "usd"] * 2, "mid": MIDS}
            ),
            {},
        ),
        (ROWS.assign(Currency=ROWS["pair"], **{"Time (ms)": 12, "Markup (USD)": 300}), {}),
        (with_columns("markup", {"Markup (pips)": 9, "Markup (bps)": ROWS["markup"]}), {}),
        (with_columns("markup", {"Markup (basis points)": ROWS["markup"]}), {}),
        (
            with_columns(
                "markup", {"markupinpips": ROWS["markup"] * MIDS / [1, 100, 1, 100], "mid": MIDS}
            ),
            {},
        ),
        (with_columns("markup", {"Margin": 300, "price": PRICES, "mid": MIDS}), {}),
        (ROWS.assign(markup=["0.25 bps", "-0.001%", "0.625 pips", "1"], mid=MIDS), {}),
        (with_columns("time", {"Date": ROWS["time"].str[:10], "Time": "09:30"}), {}),
    ],
)
def test_what_the_file_says_wins(rows, options):
    assert_is_the_log(read_log(pasted(rows), **options))


def test_a_header_that_overrules_a_flag_says_so():
    log = read_log(pasted(with_columns("size", {"Amount USD": 5})), size_currency="base")
    assert "'Amount USD' wins over --size-currency base" in log.warnings[0]


@pytest.mark.parametrize("price", ["Our Px", "Shown"])
def test_the_questions_lead_to_a_price_and_a_mid(price):
    file = pasted(with_columns("markup", {price: PRICES, "Ref Px": MIDS}))
    with pytest.raises(Ambiguity) as raised:
        read_log(file)
    assert "Ref Px=mid" in raised.value.choices
    assert price == "Our Px" or "Shown=price" in raised.value.choices
    assert_is_the_log(read_log(file, read_as=[f"{price}=price", "Ref Px=mid"]))


def test_each_files_answers_win_over_the_options_for_all():
    first = ROWS[:2].assign(side=["sell", "buy"]).rename(columns={"size": "Clip"})
    second = ROWS[2:].assign(side=["sell", "buy"], size=[2, 10], mid=MIDS[2:], book=["a", "a"])
    files = [
        pasted(first, side="client", size_column="Clip"),
        pasted(second, size_currency="base", where="book=a"),
    ]
    assert_is_the_log(read_log(files, side="dealer"))


def test_a_pick_from_the_list_wins_over_a_named_column():
    file = pasted(ROWS.assign(size=99, Clip=ROWS["size"]), size_column="size")
    assert_is_the_log(read_log(replace(file, read_as={"Clip": "size"})))


def test_the_reading_shows_what_is_used():
    rows = with_columns("time", {"Day": ROWS["time"].str[:10], "At": "09:30", "price": PRICES})
    (reading,) = read_log_tables(pasted(rows, markup_unit="pips"))
    meanings = ["pair", "side", "size", "markup (pips)", "filled", "time", "time", "unused"]
    assert reading.meanings == meanings


@pytest.mark.parametrize("form", [LOG_FORMAT, SUMMARY_FORMAT])
def test_every_choice_means_its_column(form):
    for column in form.columns:
        for match in map(form.match, column.choices or [column.label]):
            assert (match.column, column.ignored(match.heading)) == (column, [])


def saved(folder, headers, container):
    rows = ROWS.assign(**UNUSED)[headers].astype(str)
    return containers.saved(folder, [headers, *rows.to_numpy().tolist()], container)


@pytest.mark.slow
@given(data=st.data())
def test_order_unused_columns_and_containers_change_nothing(tmp_path_factory, data):
    unused = sorted(data.draw(st.sets(st.sampled_from([*UNUSED]))))
    headers = data.draw(st.permutations([*ROWS, *unused]))
    container = data.draw(st.sampled_from(containers.QUICK_CONTAINERS))
    assert_is_the_log(read_log(saved(tmp_path_factory.mktemp("log"), headers, container)))


@pytest.mark.slow
@pytest.mark.parametrize("container", ["xlsx", "parquet"])
def test_a_binary_container_changes_nothing(tmp_path, container):
    assert_is_the_log(read_log(saved(tmp_path, [*UNUSED, *ROWS], container)))
