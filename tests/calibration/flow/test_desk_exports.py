"""Logs as desks export them: forwards among the spot rows, other units, thin pairs."""

import json

import numpy as np
import pandas as pd
import pytest

import fxmm_core as fx
from fxmm_core.calibration.flow import calibrate_flow
from fxmm_core.calibration.flow.fit import fit_flow
from fxmm_core.calibration.flow.log import read_log
from fxmm_core.figures.calibration.flow import flow_board
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.parsing.sources import Ambiguity
from tests.calibration.flow.test_files import MIDS, PRICES, ROWS, assert_is_the_log
from tests.calibration.flow.test_fit import fits_of, log_of, stream


@pytest.fixture
def saved(tmp_path):
    def save(rows):
        rows.to_csv(tmp_path / "log.csv", index=False)
        return tmp_path / "log.csv"

    return save


@pytest.mark.parametrize(("count", "points"), [(300, 15), (300, 2), (3000, 15)])
def test_forward_points_leave_the_curve_alone(count, points):
    spot, forwards = stream(2000), stream(count, seed=1)
    forwards["markup"] += points * (2 * forwards["side"] - 1)
    found = fit_flow(log_of(spot, forwards))
    assert fits_of(found)["beta"].item() == pytest.approx(
        fits_of(fit_flow(log_of(spot)))["beta"].item()
    )
    assert f"others: {count:,}, in EURUSD" in found.warnings[0]
    assert "likely forwards" in found.warnings[0]


def test_wide_quotes_that_follow_the_curve_stay():
    assert not fit_flow(log_of(stream(2000), stream(300, seed=1, markup=(1, 2)))).warnings


PIPS = ROWS["markup"] * MIDS / [1, 100, 1, 100]
OTHERS = ROWS.assign(markup=15, side="two-way")


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (pd.concat([ROWS.assign(Tenor="SP"), OTHERS.assign(Tenor="1M")]), {}),
        (pd.concat([ROWS.assign(Product="FX Spot"), OTHERS.assign(Product="FxSwap")]), {}),
        (pd.concat([ROWS.assign(Tenor="1M"), OTHERS.assign(Tenor="SP")]), {"where": "tenor=1m"}),
        (pd.concat([ROWS.assign(b=[*"xyxy"]), OTHERS.assign(b="z")]), {"where": "b=x; b=y"}),
        (ROWS.assign(markup=PIPS, mid=MIDS).rename(columns={"markup": "Markup (pips)"}), {}),
        (ROWS.assign(markup=ROWS["markup"] / 100), {"markup_unit": "percent"}),
        (ROWS.assign(size=[0.8, 5, 2, 10], mid=MIDS).rename(columns={"size": "Base Amount"}), {}),
        (ROWS.drop(columns="markup").assign(**{"Quoted Rate": PRICES, "Mid Rate": MIDS}), {}),
    ],
)
def test_a_desks_export_gives_the_same_requests(saved, rows, options):
    assert_is_the_log(read_log(saved(rows), **options))


def test_pips_with_no_mid_take_an_illustrative_one_and_say_so(saved):
    log = read_log(saved(ROWS.assign(markup=3.3)), markup_unit="pips")
    assert log.requests["markup"].tolist() == pytest.approx([3, 2.2, 3, 2.2])
    assert "illustrative" in log.warnings[0]


@pytest.mark.parametrize(
    ("where", "message"), [("par=EURUSD", "Did you mean pair"), ("side=buy", "no row has 'buy'")]
)
def test_a_wrong_condition_is_refused(saved, where, message):
    with pytest.raises(fx.InputError, match=message):
        read_log(saved(ROWS), where=where)


def test_every_question_comes_at_once_with_columns_that_could_answer(saved):
    names = {"markup": "Our edge", "filled": "How", "size": "Dealt amount"}
    path = saved(ROWS.assign(side="buy", size=5e3, filled="done", desk="G10").rename(columns=names))
    with pytest.raises(Ambiguity, match=r"^log\.csv: No column") as raised:
        read_log(path)
    questions = [raised.value, *raised.value.others]
    options = ["read_as", "read_as", "side", "size_unit", "size_currency"]
    assert [each.option for each in questions] == options
    assert {each.file.path for each in questions} == {path}
    assert [*questions[0].choices] == ["How=filled"]
    assert [*questions[1].choices] == ["Our edge=markup (bps)", "Our edge=price", "Our edge=mid"]


def test_only_thin_cells_borrow_the_balance_of_their_sides():
    def cell(pair, size, bids, asks):
        return stream(bids + asks, pair=pair, size=size, side=[0] * bids + [1] * asks)

    cells = [("EURUSD", 1, 797, 199), ("EURUSD", 5, 3, 1), ("NOKSEK", 1, 9, 3)]
    log = log_of(*(cell(*each) for each in [*cells, ("USDTRY", 1, 0, 20)]))
    found = fit_flow(log, open_days=1)
    rates = found.tables["rates"][["intensity_bid", "intensity_ask"]].to_numpy()
    want = [[797, 199], [3.2, 0.8], [6, 6], [0, 0], [0, 20], [0, 0]]
    np.testing.assert_allclose(rates, want, atol=1e-12)
    assert any(text.startswith("NOKSEK:") and "evened out" in text for text in found.warnings)


def test_a_bundled_ladder_gives_way_and_a_users_own_is_questioned(saved, run):
    def log(sizes):
        rows = stream(600, size=np.resize(sizes, 600))
        return saved(rows.assign(side=rows["side"].map({0: "bid", 1: "ask"})))

    market, small = fx.load_market("eurusd"), [0.25, 0.5, 1, 2, 5, 10]
    assert calibrate_flow(log([1, 5]), market=market, keep_ladder=False).facts["sizes"] == [
        *market.sizes
    ]
    printed = run("calibrate", "flow", log(small), "--into", "eurusd", "--json")[1]
    assert json.loads(printed)["sizes"] == small
    found = calibrate_flow(log(small), market=market)
    assert any("Try --sizes 0.25,0.5,1,2,5,10" in text for text in found.warnings)
    assert flow_board(calibrate_flow(log(small)), LIGHT).tiles[-1].value == "0.25–10"


@pytest.mark.parametrize(
    ("header", "given", "side"),
    [("Client Side", None, 1), ("dealer_side", None, 0), ("Client Side", "dealer", 0)],
)
def test_a_header_may_say_whose_side_it_is(saved, header, given, side):
    path = saved(ROWS.assign(side="buy").rename(columns={"side": header}))
    assert set(read_log(path, side=given).requests["side"]) == {side}
