"""Summaries of flow, as typed, pasted or saved."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fxmm_core as fx
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.calibration.flow.summary_table import read_summary
from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.schema import validate
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError
from tests import containers
from tests.markets import TESTS

TABLE = {
    "Pair": ["EURUSD", "USDJPY"],
    "Volume (bn)": ["2.5", "0.9"],
    "Spread": ["0.6", "0.8"],
    "Hit ratio (%)": ["35", "0.5"],
}
UNUSED = {"Desk": ["G10", "Asia"], "Tickets": ["120", "45"], "Vol (%)": ["7.1", "9"]}
ROWS = [["EURUSD", 2500, 0.6, 0.35], ["USDJPY", 900, 0.8, 0.005]]


def rows_of(source, **options):
    file = DataFile.pasted(source) if isinstance(source, str) else DataFile.of(source)
    summary = read_summary([file.given(**options)], "USD", None)[0]
    return summary.drop(columns="tier").round(9).to_numpy().tolist()


def shuffled(headers):
    return [headers, *map(list, zip(*((TABLE | UNUSED)[each] for each in headers), strict=True))]


@pytest.mark.parametrize(
    "text",
    [
        "EURUSD 2500 0.6 35%",
        "eur/usd, 2.5bn, 0.6 bps, 35 %",
        "EURUSD,2500,0.6,0.35",
        "EURUSD;2.500;0,6;35%",
        ",EURUSD,2500,,0.6,35",
        "EURUSD 2500000000 0.6 35",
        "Pair,Volume (bn),Spread (%),Hit ratio (%)\nEURUSD,2.5,0.006,35",
        "Pair,Annual volume (bn),Bid-ask spread,Fill rate\nEURUSD,630,0.6,35",
        "Pair,Volume (EUR),Spread (pips),Hit ratio,Mid\nEURUSD,2000,0.75,35,1.25",
        "Pair Volume (EUR m) Spread (pips) Hit ratio (%) Mid\nEURUSD 2000 0.75 35 1.25",
        "Pair,Volume,Half spread,Hit ratio\nEURUSD,2500,0.3,35",
        "Pair,Volume,Volume Ccy,Spread,Hit ratio,Mid\nEURUSD,2000,eur,0.6,35,1.25",
        "Pair,Volume,Ccy,Spread,Hit ratio\nEURUSD,2500,USD,0.6,35",
        "Pair,Flow,Bid-ask,Conversion\nEURUSD,2500,0.6,35%",
        "Pair,Daily flow,Bid/Offer (bps),Success rate\nEURUSD,2500,0.6,35%",
        "Ccy,Volume,Spread,Deal ratio\nEURUSD,2500,0.6,35%",
        "EUR USD;2 500;0,6;35",
        "Pair Daily volume Spread (bps) Hit ratio\nEURUSD 2500 0,6 35",
        "My book\n\nHit ratio\tPair\tDesk\tSpread\tVolume\r\n35%\tEURUSD\tG10\t0.6\t2,500.0\r\n",
    ],
)
def test_a_summary_reads_as_typed_or_pasted(text):
    assert rows_of(text) == ROWS[:1]


def test_typed_lines_may_differ_in_their_separators():
    assert rows_of("EURUSD 2500 0.6 35%\nUSDJPY,900,0.8,0.5%") == ROWS


@pytest.mark.parametrize("header", ["", "Pair,Volume,Spread,Hit ratio\n"])
def test_the_scale_of_hit_ratios_is_that_of_their_column(header):
    def ratios(first, second, **options):
        text = f"{header}EURUSD,2500,0.6,{first}\nUSDJPY,100,1,{second}"
        return [row[3] for row in rows_of(text, **options)]

    assert ratios(1, 35) == [0.01, 0.35]
    assert ratios(0.8, 0.12) == [0.8, 0.12]
    with pytest.raises(Ambiguity, match=r"0\.8% or 80%"):
        ratios(0.8, 12)
    assert ratios(0.8, 12, read_as="Hit ratio=hit ratio (%)") == [0.008, 0.12]
    assert ratios(0.8, 12, read_as="Hit ratio=hit ratio (fraction)") == [0.8, 0.12]


def test_a_large_volume_is_still_in_millions():
    assert rows_of("EURUSD 150000 0.6 35")[0][1] == 150_000


def test_units_with_no_mid_take_illustrative_rates_and_say_so():
    found = flow_from_summary("EURUSD €2bn 0.66pips 35%", sizes=[1])
    assert found.tables["summary"].iloc[0, 1:3].tolist() == pytest.approx([2200, 0.6])
    assert not any("--" in warning for warning in found.warnings)  # a page shows them too
    assert sum("illustrative" in warning for warning in found.warnings) == 2


@pytest.mark.parametrize(
    ("text", "option", "answer"),
    [
        ("EURUSD 2500000 0.6 35", "size_unit", "thousands"),
        ("Volumes in bn\nEURUSD,2.5,0.6,35", "size_unit", "billions"),
        ("Volumes in bn\nPair,Volume,Spread,Hit\nEURUSD,2.5,0.6,35", "size_unit", "billions"),
        ("Pair,Volume,Width,Hit\nEURUSD,2500,0.6,35", "read_as", "Width=spread (bps)"),
        ("Pair,Volume,Edge,Hit\nEURUSD,2500,0.3,35", "read_as", "Edge=half spread (bps)"),
        (
            "Pair,Volume,Gap (pips),Hit,Mid\nEURUSD,2500,0.75,35,1.25",
            "read_as",
            "Gap (pips)=spread (pips)",
        ),
        (
            "Pair,Volume,Ccy,Spread,Hit,Mid\nEURUSD,2000,EUR,0.6,35,1.25",
            "read_as",
            "Ccy=volume currency",
        ),
        ("Pair,Volume,Spread,Hit %\nEURUSD,2500,0.6,0.35", "read_as", "Hit %=hit ratio (fraction)"),
    ],
)
def test_a_question_offers_the_right_answer(text, option, answer):
    with pytest.raises(Ambiguity) as raised:
        rows_of(text)
    assert raised.value.option == option
    assert answer in raised.value.choices
    assert rows_of(text, **{option: answer}) == ROWS[:1]


@pytest.mark.slow
@given(data=st.data())
def test_order_unused_columns_and_containers_change_nothing(tmp_path_factory, data):
    headers = data.draw(
        st.permutations([*TABLE, *sorted(data.draw(st.sets(st.sampled_from([*UNUSED]))))])
    )
    container = data.draw(st.sampled_from(containers.QUICK_CONTAINERS))
    path = containers.saved(tmp_path_factory.mktemp("summary"), shuffled(headers), container)
    assert rows_of(path) == ROWS


@pytest.mark.slow
@pytest.mark.parametrize("container", ["xlsx", "parquet", "gzip"])
def test_the_command_takes_a_file_beside_typed_lines(run, tmp_path, container):
    path = containers.saved(tmp_path, shuffled([*UNUSED, *TABLE]), container)
    flags = ["--summary", path, "--summary", "GBPUSD 700 1 30"]
    found = json.loads(run("calibrate", "flow", *flags, "--json")[1])
    assert [[*row.values()][:4] for row in found["summary"]] == [*ROWS, ["GBPUSD", 700, 1, 0.3]]
    assert found["columns"][4]["read_as"] == "volume (billions)"


def test_a_desks_summary_in_euros_reads():
    file = DataFile.of(TESTS / "data/inputs/summary_eur_desk.csv")
    summary, _, warnings = read_summary([file], "EUR", None)
    assert (len(summary), warnings) == (8, [])
    assert summary.iloc[3].tolist() == ["EURPLN", 119, 3.97, 0.27, "All"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "empty"),
        ("hello", "no lines of numbers"),
        ("EURUSD 9 1 30\nGBPUSD 9 1", "line 2: .* not four values"),
        ("EURUSD 9 1 30\nFOO 9 1 30", "line 2, .* not a pair"),
        pytest.param("EURUSD,9,1,30\n" * 2001, "over 2,000", id="too long"),
        ("EURUSD 2500 0.6", "line 1: .* not four values"),
        ("EURUSD 2500 0 35", "the spread"),
        ("EURUSD 2500 0.6 100%", "the hit ratio"),
        ("EURUSD -5 0.6 35", "the volume"),
        ("EURUSD 9 1 30\nUSDEUR 9 1 30", "line 2: USDEUR is given twice"),
        ("pair,volume,spread (pips),hit\nXAUXAG,9,1,30", "No rate turns pips"),
    ],
)
def test_a_bad_summary_names_its_line(text, message):
    with pytest.raises(InputError, match=message):
        flow_from_summary(text)


@pytest.mark.slow
def test_a_summarys_market_gives_its_numbers_back():
    facts = flow_from_summary("EURUSD 10000 0.8 35%", sizes=[1, 5, 10]).facts
    facts["pairs"]["EURUSD"]["hedge"] = {"psi": 0.1, "eta": 1e-5}
    rest = {"format": 1, "risk_aversion": 20, "currencies": {"EUR": {"volatility": 80}}}
    file = rest | {key: facts[key] for key in ("reference", "sizes", "pairs")}
    result = fx.simulate(fx.solve(build_market(validate(file))), seconds=5e5)
    day = result.per_day
    spread = 2 * day["fees"] / day["client_volume"] / 100
    assert [day["client_volume"], spread, result.hit_ratio] == pytest.approx([1e4, 0.8, 0.35], 0.1)
