"""A market's own desk on the dashboard, in the editor's routes and on the frontier."""

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.solvers.own_desk import desk_policy
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.studies.frontier import frontier_board
from tests.dashboard.test_live import assert_sound, link_to
from tests.markets import DESK_SAMPLE

MARKET = fx.load_market(DESK_SAMPLE)
THIN = fx.load_market("eurusd-thin")
RULE = {"markups": 0.3, "skew": 0.01, "band": 12, "clip": 4}


def ghosts(chart):
    traces = chart["figure"]["data"]
    return [each for each in traces if each.get("legendgroup") == "desk" and "name" not in each]


def points(trace):
    return np.array([trace["x"], trace["y"]], float)


def test_the_ghost_is_the_rule_as_typed(ask):
    link = f"{link_to(MARKET)}&currency=EUR&pairs=EURUSD&tier=Banks&size=5&hold.GBP=5&gamma=40"
    charts = ask("frame", link)["charts"]
    x, prices = points(*ghosts(charts["skew"]))
    sides = np.repeat([-0.25, 0.25], len(x) // 2)
    assert prices == pytest.approx(sides - 0.01 * x - 0.004 * 5, abs=1e-6, nan_ok=True)
    assert points(*ghosts(charts["hedge"]))[0, [0, 3]] == pytest.approx([-12, 12], abs=0.01)
    corners = np.nanmax(np.abs(points(*ghosts(charts["region"]))), axis=1)
    assert corners == pytest.approx([12, 8], abs=0.01)
    for chart in charts.values():
        assert_sound(chart)
        assert "Your desk" in chart["caption"]
    assert "your_desk,EURUSD,Banks" in ask("download/skew", link)["text"]


@pytest.mark.parametrize(
    ("rule", "settings", "words"),
    [
        (RULE, "", "hedges beyond ±12"),
        (RULE, "&position_limit=0.5&pin=gamma%3D90", "hedges beyond ±12"),
        ({"markups": 0.3}, "", "never hedges"),
        (RULE | {"markups": {"T1": 0.3}}, "", "no markup for EURUSD T2"),
    ],
)
def test_the_caption_says_what_the_desk_does_or_lacks(ask, rule, settings, words):
    link = link_to(fx.edit_market(THIN, desk={"EURUSD": rule})) + settings
    charts = ask("frame", link)["charts"]
    assert words in charts["hedge"]["caption"]
    for chart in charts.values():
        assert_sound(chart, schema=False)


def test_the_editor_starts_a_desk_and_says_when_it_has_a_gap_or_is_gone(ask):
    link = "market=eurusd-thin"
    empty = ask("editor/open", link)["grids"]
    grids = ask("editor/start-desk", link, grids=empty)["grids"]
    started = ask("editor/check", link, grids=grids)
    assert started["remarks"] == []
    assert "no longer has" in ask("editor/check", started["link"], grids=empty)["remarks"][0]
    grids["clients"][1]["markup"] = ""
    assert "no markup for EURUSD T2" in ask("editor/check", link, grids=grids)["remarks"][0]


def test_the_frontier_has_the_desk_on_its_tape_and_its_gap_at_that_risk():
    market, run = fx.edit_market(THIN, desk={"EURUSD": RULE}), {"seconds": 2e6, "seed": 3}
    report = fx.frontier(market, [1, 3, 10], **run)
    desk, curve = report.tables["your_desk"].iloc[0], report.table.sort_values("risk")
    assert report.table.equals(fx.frontier(THIN, [1, 3, 10], **run).table)
    alone = fx.simulate(desk_policy(market), market=market, **run)
    assert desk["expected_pnl"] == pytest.approx(alone.per_day["expected_pnl"], rel=1e-9)
    at_its_risk = np.interp(desk["risk"], curve["risk"], curve["expected_pnl"])
    assert desk["gap"] == pytest.approx(at_its_risk - desk["expected_pnl"])
    matched = fx.frontier(THIN, [desk["frontier_gamma"]], **run).table.iloc[0]
    assert matched["risk"] == pytest.approx(desk["risk"], rel=0.05)
    assert "below the frontier at that risk" in frontier_board(report, None, None, LIGHT).text()


@pytest.mark.parametrize(
    ("rule", "gamma", "words"),
    [(RULE, 1, "less than any γ here"), (RULE, 200, "less risk"), ({"skew": 1}, 20, "no markup")],
)
def test_a_desk_off_the_frontiers_ends_or_incomplete_is_said_so(rule, gamma, words):
    report = fx.frontier(fx.edit_market(THIN, desk={"EURUSD": rule}), [gamma], seconds=1e6)
    chart = frontier_board(report, None, None, LIGHT).panels["frontier"].content
    assert words in " ".join([chart.caption, *report.warnings])
