"""The parts of a P&L, as steps that lead to its total."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import money


def waterfall_chart(
    names: Sequence[str], amounts: Sequence[float], currency: str, caption: str, theme: Theme
) -> Chart:
    """Draw a row for each name. The last amount is the total of the others."""
    gain, loss = theme.series.split()[:2]
    ends = np.cumsum([0, *amounts[:-1]])
    room = 0.2 * (np.ptp(ends) or 1)  # for the labels
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "x": chart.points(np.array(amounts)),
        "y": list(range(len(names))),
        "measure": ["relative"] * (len(names) - 1) + ["total"],
        "text": [money(amount) for amount in amounts],
        "textposition": "outside",
        "textfont": {"color": theme.ink},
        "constraintext": "none",
        "cliponaxis": False,
        "increasing": {"marker": {"color": gain}},
        "decreasing": {"marker": {"color": loss}},
        "totals": {"marker": {"color": theme.muted}},
        "connector": {"line": {"color": chart.faded(theme.muted, 0.5), "width": 1}},
        "hoverinfo": "skip",
    }
    x = chart.free_axis(f"P&L ({currency})", range=[ends.min() - room, ends.max() + room])
    layout = chart.layout(
        theme, x, chart.categories(names), showlegend=False, margin=chart.margins(104, 48)
    )
    return Chart([trace], layout, caption, lambda: pd.DataFrame({"part": names, "pnl": amounts}))
