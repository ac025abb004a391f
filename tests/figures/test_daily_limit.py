"""The daily limit, as Frontier, Accuracy and Stress show it."""

import pytest

import fxmm_core as fx
from fxmm_core.dealer.studies.frontier import DailyLimit
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.studies.frontier import frontier_board
from fxmm_core.figures.studies.metrics import against_limit

MARKET, SECONDS = fx.load_market("eurusd-thin"), 8 * 86_400


def test_a_breach_is_judged_by_the_limits_own_measure():
    found = fx.gamma_for_limit(MARKET, var=60_000, confidence=0.95, seconds=SECONDS)
    chosen = fx.edit_market(MARKET, gamma=found.facts["gamma"])
    table = fx.stress(chosen, {"Wild": {"vol_scale": 1.5}}, seconds=SECONDS).table
    assert DailyLimit(60_000, 0.95).levels(table)[0] == pytest.approx(found.facts["var"])
    for confidence, want in (
        (None, "Risk is within your limit of 60,000 USD a day in every row."),
        (0.95, "95% VaR breaches your limit of 60,000 USD a day under “Wild”."),
        (0.99, "99% VaR breaches your limit of 60,000 USD a day in every row."),
    ):
        assert (
            against_limit(DailyLimit(60_000, confidence), table, ["Calm", "Wild"], "USD")[1] == want
        )


@pytest.mark.parametrize(("limit", "lines"), [({"risk": 25_000}, [25_000]), ({"var": 60_000}, [])])
def test_the_frontiers_line_is_the_limit_on_risk(limit, lines):
    points = fx.frontier(MARKET, [10, 70], seconds=SECONDS)
    found = fx.gamma_for_limit(MARKET, seconds=SECONDS, **limit)
    panels = frontier_board(points, found, None, LIGHT).panels
    assert [line["x0"] for line in panels["frontier"].content.layout["shapes"]] == lines
    assert all("±" in cell for cell in panels["points"].content.columns["Risk"])
