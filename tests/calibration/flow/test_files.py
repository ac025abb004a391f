"""Request logs as people save them, the simulator's export, and the board."""

import json

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import fxmm_core as fx
from devtools.sample_log import CLIENTS
from fxmm_core.calibration.flow import calibrate_flow
from fxmm_core.calibration.flow.export import write_log
from fxmm_core.calibration.flow.log import read_log
from fxmm_core.calibration.samples import SAMPLE_LOG
from fxmm_core.figures.calibration.flow import flow_board
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.common.text import to_csv
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError

ROWS = pd.DataFrame(
    {
        "time": [f"2026-01-{day} 09:30:00" for day in (13, 14, 15, 16)],
        "pair": ["EURUSD", "USDJPY", "EURUSD", "USDJPY"],
        "side": ["bid", "ask", "ask", "bid"],
        "size": [1, 5, 2.5, 10],
        "markup": [0.25, -0.1, 0.5, 1.0],
        "filled": [1, 1, 0, 0],
    }
)
MIDS = np.array([1.25, 150, 1.25, 150])
PRICES = MIDS * (1 + 1e-4 * np.array([-0.25, -0.1, 0.5, -1.0]))


@pytest.fixture
def saved(tmp_path):
    def save(rows, name="log.csv", **style):
        rows.to_csv(tmp_path / name, index=False, **style)
        return tmp_path / name

    return save


def assert_is_the_log(log):
    want = ROWS.assign(time=pd.to_datetime(ROWS["time"]), side=[0, 1, 1, 0])
    got = log.requests.astype({"pair": str, "filled": int})
    pd.testing.assert_frame_equal(got, want, check_dtype=False, atol=1e-9)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (ROWS[::-1].rename(columns=str.upper), {}),
        (ROWS.assign(pair=["eur/usd", "USD-JPY", "EUR USD", "USD.JPY"]), {}),
        (ROWS.assign(filled=["Done", "TRUE", "missed", "no"]), {}),
        (ROWS.assign(side=["Buy", "SELL", "S", "b"]), {"side": "dealer"}),
        (ROWS.assign(side=["sell", "buy", "offer", "sell"]), {"side": "client"}),
        (ROWS.assign(size=ROWS["size"] * 1e6), {"size_unit": "units"}),
        (ROWS.assign(size=ROWS["size"] * 1e6), {}),
        (ROWS.rename(columns={"markup": "Edge"}), {"columns": {"markup": "Edge"}}),
        (ROWS.assign(size=["1M", "5 mio", "2500k", "10"]), {}),
        (ROWS.drop(columns="markup").assign(price=PRICES, mid=MIDS), {}),
        (ROWS.assign(size=[0.8, 5, 2, 10], mid=MIDS), {"size_currency": "base"}),
        (ROWS.assign(size=[1, 750, 2.5, 1500], mid=MIDS), {"size_currency": "quote"}),
        (ROWS.rename(columns={"markup": "Edge"}), {"columns": {"markup": "edge", "size": "4"}}),
        (ROWS.assign(tier=""), {}),
        (ROWS.assign(pair=["EURUSD", "JPYUSD", "USDEUR", "USDJPY"], side="bid"), {}),
        (ROWS.assign(time=ROWS["time"].str.replace("09:30:00", "10:30+01:00")), {}),
    ],
)
def test_every_spelling_gives_the_same_requests(saved, rows, options):
    assert_is_the_log(read_log(saved(rows), **options))


def test_a_european_spreadsheet_and_overlapping_exports_give_them_too(saved):
    first = saved(ROWS[:3], "a.csv", sep=";", decimal=",", encoding="utf-16")
    log = read_log([saved(ROWS[1:], "b.csv"), first])
    assert_is_the_log(log)
    assert log.warnings == ("Requests in two files, which count once: 2.",)
    assert log.between("2026-01-14 09:30", "2026-01-16").requests["size"].tolist() == [5, 2.5]
    zoned = log.between("2026-01-14 11:30 UTC+2", "2026-01-16T10:30+01:00")
    assert zoned.requests["size"].tolist() == [5, 2.5]


@pytest.mark.parametrize(
    ("rows", "option", "choice"),
    [
        (ROWS.assign(side="buy"), "side", "client"),
        (ROWS.assign(size=5e3), "size_unit", "thousands"),
        (ROWS.rename(columns={"markup": "Edge"}), "read_as", "Edge=markup (bps)"),
        (ROWS.rename(columns={"markup": "price"}).assign(ref=1), "read_as", "ref=mid"),
        (ROWS.assign(time="01/02/2026 09:30"), "date_order", "dmy"),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(saved, rows, option, choice):
    with pytest.raises(Ambiguity, match=r"log\.csv") as raised:
        calibrate_flow(saved(rows))
    assert raised.value.option == option
    with pytest.raises(InputError, match=r"too few requests|is not a price"):
        calibrate_flow(saved(rows), **{option: choice})
    assert choice in raised.value.choices


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (ROWS[:0], {}, "no rows"),
        (ROWS.assign(filled="maybe"), {}, "line 2, column 'filled': 'maybe'.*--filled-column"),
        (ROWS.assign(markup="wide"), {}, "line 2, column 'markup': 'wide'"),
        (ROWS.assign(size=0), {}, "above zero"),
        (ROWS.assign(size=5e6), {"size_unit": "millions"}, "--size-unit"),
        (ROWS.assign(pair="XAUXAG"), {"size_currency": "base"}, "No rate turns sizes in XAU"),
        (ROWS.assign(tier="x" * 65), {}, "cannot name a tier"),
        (ROWS, {"tiers": 2}, "--client-column"),
        (ROWS, {"tiers": 0}, "1 to 20"),
        (ROWS, {"sizes": [0]}, "out of range"),
        (ROWS, {"side": "mine"}, "dealer, client"),
        (ROWS, {"size_colum": "x"}, "size_column"),
        (ROWS, {"size_column": "markup", "markup_column": "markup"}, "cannot be both"),
    ],
)
def test_bad_input_names_its_cause(saved, rows, options, message):
    with pytest.raises(InputError, match=message):
        calibrate_flow(saved(rows), **options)


def test_a_bad_row_is_dropped_and_a_miss_with_no_quote_is_kept(saved):
    log = read_log(saved(ROWS.assign(markup=[0.25, None, None, 1])))
    assert log.requests["markup"].tolist() == [0.25, np.inf, 1]
    assert log.dropped[["rows", "first_line"]].to_numpy().tolist() == [[1, 3]]
    assert len(log.warnings) == 2


@pytest.mark.slow
def test_the_simulators_log_gives_its_market_back(run, tmp_path):
    path, market = tmp_path / "log.csv.gz", fx.load_market("triangle-one-way")
    status, out, _ = run("simulate", "triangle-one-way", "--days", 2.5, "--log", path, "--json")
    found = calibrate_flow(path, market=market)
    assert (status, found.facts["open_days"]) == (0, pytest.approx(2.5, rel=0.01))
    fits = found.tables["fits"].set_index(["pair", "tier"]).loc[market.stream_names]
    assert fits["fills"].sum() == pytest.approx(2.5 * json.loads(out)["per_day"]["trades"])
    for name in ("alpha", "beta"):
        assert (abs(fits[name] - getattr(market, name)[:, 0]) < 3.5 * fits[f"{name}_error"]).all()
    rates = found.tables["rates"].set_index(["pair", "tier"]).loc[market.stream_names]
    for side, name in enumerate(("intensity_bid", "intensity_ask")):
        truth = market.intensity[:, side].ravel()
        assert (abs(rates[name] - truth) < 4 * np.sqrt(truth / 2.5)).all()


def test_an_export_that_fails_leaves_the_old_file(tmp_path):
    def pieces():
        yield ROWS.astype({"time": "M8[s]"})
        raise KeyboardInterrupt

    (path := tmp_path / "log.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_log(path, pieces())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_names_stay_text_in_an_export_and_come_back(tmp_path):
    names = ["=cmd()", "'=x", "NA", '<b>,"01"']
    write_log(
        tmp_path / "log.csv", [ROWS.astype({"time": "M8[s]"}).assign(tier=pd.Categorical(names))]
    )
    assert ",=" not in (tmp_path / "log.csv").read_text()
    assert read_log(tmp_path / "log.csv").requests["tier"].tolist() == names


def test_names_stay_text_on_the_board(saved):
    rows = pd.read_csv(SAMPLE_LOG, nrows=4000)
    rows["tier"] = np.where(rows["client"].str.contains("Bank"), "=cmd()", "<script>%{x}")
    board = flow_board(calibrate_flow(saved(rows)), LIGHT, "USDJPY")
    figure = board.panels["hit_ratios"].content.figure
    assert len(go.Figure(figure).data) == 4
    assert "<script>" not in json.dumps(figure, allow_nan=False)
    assert "<script>%{x}" in board.text()
    assert ",'=cmd()," in to_csv(board.panels["fits"].content.table())


@pytest.mark.slow
def test_the_command_groups_the_samples_clients(run):
    found = json.loads(run("calibrate", "flow", SAMPLE_LOG, "--sizes", "1,5,10", "--json")[1])
    tiers = {row["client"]: row["tier"] for row in found["clients"]}
    assert tiers == {name: tier for tier, names in CLIENTS.items() for name in names}
    assert (found["sizes"], found["open_days"]) == ([1, 5, 10], pytest.approx(21, rel=0.002))
    assert set(found["pairs"]) == set(fx.load_market("five").pairs)
    assert SAMPLE_LOG.stat().st_size < 500_000
    assert "Client tiers" in run("calibrate", "flow", "--sample")[1]
    assert "35.0%" in run("calibrate", "flow", "--summary", "EURUSD 2500 0.6 35%")[1]
    assert run("calibrate", "flow")[0] == 2
