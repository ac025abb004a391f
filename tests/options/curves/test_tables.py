"""Tables of deposit rates, points, outrights and vols, as desks and terminals export them."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fxmm_core as fx
from fxmm_core.parsing.sources import Ambiguity
from tests.containers import CONTAINERS, QUICK_CONTAINERS, saved
from tests.markets import TESTS

INPUTS = TESTS / "data" / "inputs"
POINTS = "forward EURUSD --spot 1.2 --trade-date 2026-03-23 --quote-rate 3.5 --points".split()  # noqa: SIM905
DEPOSITS = "forward EURUSD --spot 1.1 --trade-date 2026-03-02 --deposits".split()  # noqa: SIM905
MARKET = {"date": "2026-03-02", "spot": 1.1, "domestic_rate": 4, "foreign_rate": 2}


def points(table, pair="EURUSD", spot=1.2, **options):
    return fx.forward_curve(pair, "2026-03-23", spot, points=table, quote_rate=3.5, **options)


def deposits(table, **options):
    return fx.forward_curve("EURUSD", "2026-03-02", 1.1, deposits=table, **options)


def vols(path, pair="EURUSD", **options):
    return fx.load_surface(path, pair, **MARKET | options)


def three_months(surface):
    quote = next(each for each in surface.quotes.tenors if each.tenor == "3M")
    return pytest.approx([100 * x for x in (quote.atm, *quote.risk_reversals, *quote.butterflies)])


@pytest.mark.parametrize(
    "name", ["points_with_days.csv", "outrights_as_points.tsv", "points_terminal_sheet.tsv"]
)
def test_a_terminals_points_or_outrights(run, name):
    found = json.loads(run(*POINTS, INPUTS / name, "--json")[1])
    assert (found["bid"] + found["ask"]) / 2 == pytest.approx(1.205351, abs=1e-9)
    assert "tenor" in [each["read_as"] for each in found["columns"]]


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Outright\n3M,1.205351",
        "Tenor,Days,Points,Bid,Ask\n3M,92,53.51,1.2053,1.2054\n1Y,365,192,1.219,1.2194",
        "Tenor,Bid,Ask,Outright\n3M,53.41,53.61,1.2054",
        "Tenor,Outright\nEURUSD,1.19\n3M,1.195351",
        "Tenor,Points\nSpot rate,1.2\nT/N,0.6\n3M,53.51\nIMM1,60\n6M,n/a",
        "Tenor,Points\n1W,1.200419\n3M,1.205351",
        "Pair,Tenor,Mid\nGBP/USD,3M,-4\nEUR/USD,3M,53.51",
        "Tenor EURUSD\n3M 53.41/53.61",
        ",Points,,Outright,\nTenor,Bid,Ask,Bid,Ask\n3M,53.41,53.61,1.205341,1.205361",
        "Laufzeit;Brief;Geld\n3M;53,61;53,41",
        "3M\t25/06/2026\t53.41\t53.61",
    ],
)
def test_other_layouts_of_points(text):
    assert points(text).outright("3M").rate.mid == pytest.approx(1.205351, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "question", "answer"),
    [
        ("Tenor,Bid,Ask\n3M,1.205341,1.205361", "outrights or points", "Bid=outright bid"),
        ("Tenor,Our level\n3M,53.51", "hold the points", "Our level=points"),
        ("Tenor,Points (bps)\n3M,53.51", "says 'bps'", "Points (bps)=points"),
    ],
)
def test_a_question_about_points_offers_its_answer(text, question, answer):
    with pytest.raises(Ambiguity, match=question) as asked:
        points(text)
    assert answer in asked.value.choices
    assert points(text, read_as=answer).outright("3M").rate.mid == pytest.approx(1.205351)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tenor,Bid\n3M,53", "one side"),
        ("Tenor,GBPUSD points\n3M,53", "names GBPUSD"),
        ("Tenor,Points\n3M,#REF!", "line 2, column 'Points': '#REF!' is a spreadsheet's error"),
        ("Tenor,Points,Outright\nSP,,1.2\n3M,0.005351,1.205351", "disagree"),
        ("Tenor,Points\n2 MARZIPAN 2026,53", "not a tenor"),
    ],
)
def test_points_that_would_mislead_are_refused(text, message):
    with pytest.raises(fx.InputError, match=message):
        points(text)


@pytest.mark.parametrize(
    ("text", "bid", "ask"),
    [
        ("5Y\t1\u202f170,5", 1170.5, 1170.5),
        ("5Y;1\xa0250", 1250, 1250),
        ("5Y\t1 170.5\t1 178.5", 1170.5, 1178.5),
        ("5Y\t120 125", 120, 125),
        ("5Y;(1,170.5)", -1170.5, -1170.5),
        ("```\n5Y 1.170,5\n```", 1170.5, 1170.5),
    ],
)
def test_thousands_are_not_a_bid_and_an_ask(text, bid, ask):
    assert vars(points(text).outrights[0].points) == pytest.approx({"bid": bid, "ask": ask})


def test_the_header_and_not_the_title_orders_deposits(run):
    found = json.loads(run(*DEPOSITS, INPUTS / "deposits_under_a_title.csv", "--json")[1])
    assert found["bid_points"] == pytest.approx(55.94, abs=0.005)
    status, _, error = run(*DEPOSITS, INPUTS / "deposits_one_currency.csv")
    assert (status, "rates of EUR are missing" in error) == (2, True)


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,GBP,USD (bps),Days,EUR (% p.a.)\n3M,5,400,92,2",
        "Tenor,SOFR,Euribor\n3M,4%,2%",
        "Tenor USD Bid USD Ask EUR Bid EUR Ask\n3M 4 4 2 2",
        "\tUSD\t\tEUR\t\nTenor\tBid\tAsk\tBid\tAsk\n3M\t4\t4\t2\t2",
        "Tenor;Domestic rate;Foreign rate\n3M;4,000;2,000",
    ],
)
def test_other_layouts_of_deposits(text):
    forward = 1.1 * (1 + 0.04 * 92 / 360) / (1 + 0.02 * 92 / 360)
    assert deposits(text).outright("3M").rate.mid == pytest.approx(forward, rel=1e-12)


def test_two_way_vols_give_mids_and_a_pair_may_lack_a_calendar():
    assert three_months(vols(INPUTS / "vols_bid_ask.tsv")) == [8.4, 0.5, 0.25]
    peso = vols(INPUTS / "vols_mid.tsv", "USDCLP", spot=900)
    assert three_months(peso) == [8.4, 0.5, 0.25]
    assert "holidays of CLP are unknown" in peso.warnings[0]
    assert "holidays of CLP are unknown" in points("3M 150", "USDCLP", 900).warnings[0]
    assert "holidays of CLP are unknown" in fx.trade_dates("USDCLP", "2026-03-02").warnings[0]


def test_wings_that_are_not_read_never_leave_a_flat_smile_unsaid(tmp_path):
    (path := tmp_path / "vols.csv").write_text("Tenor,25D Put,ATM,25D Call\n3M,8.4,8.4,8.9")
    with pytest.raises(fx.InputError, match="'25D Put' is one option's vol"):
        vols(path)
    path.write_text("Pair,Tenor,ATM,25RR,25BF,35RR\nGBPUSD,3M,9,1,1,1\nEURUSD,3M,8.3/8.5,.5,.25,.3")
    assert three_months(vols(path)) == [8.4, 0.5, 0.25]
    assert "left out: 35RR" in vols(path).warnings[0]


TABLES = {
    "points": [["Tenor", "Bid", "Ask"], ["1M", "19.48", "19.68"], ["3M", "53.41", "53.61"]],
    "deposits": [["Tenor", "EUR", "USD"], ["1M", "2.1", "4"], ["3M", "2.125", "3.9"]],
    "vols": [
        ["Tenor", "ATM", "25 RR", "BF25"],
        ["1M", "8", "-0.4", "0.2"],
        ["3M", "8.4", "0.5", "0.25"],
    ],
}
READERS = {
    "points": lambda path: points(path).pillars,
    "deposits": lambda path: deposits(path).pillars,
    "vols": lambda path: vols(path).quotes.tenors,
}
UNUSED = [["Days", "33", "92"], ["Ticker", "EUR1M X", "EUR3M X"], ["Chg", "0.1", "-1,5"]]


@given(
    st.sampled_from([*TABLES]),
    st.lists(st.sampled_from(UNUSED), unique_by=tuple),
    st.sampled_from(QUICK_CONTAINERS),
    st.randoms(),
)
def test_order_unused_columns_and_container_change_nothing(
    tmp_path_factory, kind, unused, container, random
):
    folder, columns = tmp_path_factory.mktemp("tables"), [*zip(*TABLES[kind], strict=True), *unused]
    random.shuffle(columns)
    changed = saved(folder, [*zip(*columns, strict=True)], container, "changed")
    assert READERS[kind](changed) == READERS[kind](saved(folder, TABLES[kind], "csv"))


@pytest.mark.slow
@pytest.mark.parametrize("container", CONTAINERS[-2:])
@pytest.mark.parametrize("kind", TABLES)
def test_workbooks_and_parquet(tmp_path, kind, container):
    plain, other = (saved(tmp_path, TABLES[kind], each) for each in ("csv", container))
    assert READERS[kind](other) == READERS[kind](plain)
