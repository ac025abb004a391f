"""The pictures of the page How it works, computed from the model on two bundled markets."""

from functools import cache

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICKS_PER_DAY
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.market.read import load_market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.solvers import solve
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, plain

_TICKS_PER_HOUR = TICKS_PER_DAY // 24
_LONG = 5.0  # M
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}


def informed_chart(theme: Theme) -> Chart:
    """Draw what a request earns at each markup, from a harmless client and an informed one."""
    market = load_market("eurusd-toxic")
    curve, markout = (market.alpha[0, 0], market.beta[0, 0]), market.markout[0, 0]

    def earned(markup: np.ndarray, cost: float) -> np.ndarray:
        return np.asarray(MONEY_PER_BPS_M * fill_probability(*curve, markup) * (markup - cost))

    markups, costs = np.linspace(0.1, 0.7, 121), np.array([0, markout])
    best, colours = best_markup(*curve, costs), theme.series.split()
    names = "A harmless client", f"An informed one, with a markout of {plain(markout)} bps"
    table, data = pd.DataFrame({"markup": markups}), []
    for name, cost, peak, colour in zip(names, costs, best, colours, strict=False):
        table[name] = earned(markups, cost)
        data.append(chart.line(markups, table[name], colour, 2.2, name=name))
        data.append(chart.dots([peak], [earned(peak, cost)], {"color": colour, "size": 9}))
    layout = chart.layout(
        theme,
        chart.free_axis("Your markup (bps)"),
        chart.free_axis("Earned on a 1 M request (USD)", range=[-12, 12]),
        shapes=[chart.guide("x", float(best[0]), "", theme.muted)],
        margin=chart.margins(54, 8) | {"t": 28},
        legend=_LEGEND,
    )
    usual, blind = earned(best[:1], 0)[0], earned(best[:1], markout)[0]
    caption = (
        f"Before inventory risk, a harmless client earns you most at {fixed(best[0], 2)} bps: "
        f"{fixed(usual, 1)} USD a request, on average. At that same price the "
        f"informed one loses you {fixed(-blind, 1)}. Its best markup is "
        f"{fixed(best[1], 2)} bps, where it seldom deals and still pays a little. This is the "
        "first tier of the illustrative market eurusd-toxic."
    )
    return Chart(data, layout, caption, lambda: table)


@cache
def _skews() -> tuple[pd.Series, Market]:
    """Return how far a long position lowers the last tier's prices, in bps, by tick of the day."""
    policy = solve(market := load_market("eurusd-payrolls"))
    hours = np.arange(0, TICKS_PER_DAY, _TICKS_PER_HOUR)
    run_up = timetable(market).event_ticks[0] - np.append(-1, np.arange(12) ** 2)
    skews = {}
    for tick in np.unique([*hours, *(hours + _TICKS_PER_HOUR - 1), *run_up]).tolist():
        markups = policy.before_close(TICKS_PER_DAY - tick).markups_at(np.array([_LONG]))
        skews[tick] = (markups[-1, BID, 0] - markups[-1, ASK, 0]) / 2
    return pd.Series(skews), market


def day_chart(theme: Theme) -> Chart:
    """Draw the skew for one position through a day with an event, over the day's client flow."""
    (skews, market), colour, hours = _skews(), theme.series.split()[0], range(0, 25, 3)
    event, flow = timetable(market).event_ticks[0], timetable(market).flow[:, 0]
    ticks = {"tickvals": list(hours), "ticktext": [f"{hour:02}:00" for hour in hours]}
    layout = chart.layout(
        theme,
        chart.free_axis("London time", range=[0, 24], **ticks),
        chart.free_axis(
            "Skew (bps)", range=[0, 2.5 * skews.iloc[0]], overlaying="y2", tickmode="auto"
        ),
        yaxis2={"visible": False, "range": [0, 4 * flow.max()]},
        shapes=[chart.guide("x", event / _TICKS_PER_HOUR, "Payrolls", theme.muted, textangle=0)],
        margin=chart.margins(54, 20) | {"t": 28},
        legend=_LEGEND,
    )
    shade, name = chart.faded(theme.shade, 0.35), f"Skew when long {plain(_LONG)} M"
    data = [
        chart.line(skews.index / _TICKS_PER_HOUR, skews, colour, 2.2, name=name),
        chart.bars(
            [n + 0.5 for n in range(24)], flow.tolist(), shade, name="Client flow", yaxis="y2"
        ),
    ]
    night, morning = (fixed(skews[hour * _TICKS_PER_HOUR], 2) for hour in (3, 9))
    caption = (
        f"The same long position lowers your prices by {night} bps at 03:00, when clients are few, "
        f"and by {morning} at 09:00, when they are many. In the last minutes before payrolls the "
        f"skew leaves the chart, and reaches {fixed(skews[event], 0)} bps. This is the "
        "illustrative market eurusd-payrolls."
    )
    return Chart(data, layout, caption, skews.reset_index)
