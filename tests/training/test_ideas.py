"""The pictures of How it works, against the model."""

import numpy as np
import plotly.graph_objects as go
import pytest

import fxmm_core as fx
from fxmm_core.figures.common.chart import DARK
from fxmm_core.figures.training.ideas import day_chart, informed_chart


def test_each_dot_marks_the_top_of_its_curve():
    data = go.Figure(informed_chart(DARK).figure).data
    for curve, dot in (data[:2], data[2:]):
        assert dot.x[0] == pytest.approx(curve.x[np.argmax(curve.y)], abs=0.005)
    assert data[3].x[0] > 0.3 > data[1].x[0]


def test_the_skew_through_the_day_is_the_policys():
    line = go.Figure(day_chart(DARK).figure).data[0]
    skews, policy = (
        dict(zip(line.x, line.y, strict=True)),
        fx.solve(fx.load_market("eurusd-payrolls")),
    )
    for hour, time in ((3, "03:00"), (9, "09:00"), (13.5, "13:30")):
        quote = policy.at(time).quotes({"EUR": 5}).loc["EURUSD", "T2", 1]
        assert skews[hour] == pytest.approx(
            (quote["bid_markup"] - quote["ask_markup"]) / 2, abs=1e-6
        )
    assert skews[9] < skews[3] < skews[13.5]
