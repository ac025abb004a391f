"""The HTML file that reports are written as."""

import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile
from fxmm_core.figures.common.chart import LIGHT, Chart
from fxmm_core.figures.common.text import literal
from fxmm_core.figures.document.html import Document, Section, column_groups
from fxmm_core.figures.document.svg import chart_figure

ODD = '</svg><script>alert("$1 & 5%$")</script> {{ 7 }} 株'
BLUE = "#0072b2"


def drawn(data, x=None, y=None, **extra):
    axes = (given or chart.free_axis(literal(ODD)) for given in (x, y))
    return Chart(data, chart.layout(LIGHT, *axes, **extra), ODD, pd.DataFrame)


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data.strip())


def test_users_text_stays_text_and_the_file_names_no_host():
    heat = {"type": "heatmap", "z": [[1, 2], [3, 4]], "colorscale": chart.heat_scale(LIGHT)}
    line = chart.line([0, 1], [0, 1], BLUE, 1, name=literal(ODD))
    figure = drawn([heat, line], shapes=[chart.guide("x", 0.5, literal(ODD), BLUE)])
    sheet = Sheet({ODD: [ODD]}, ODD, pd.DataFrame)
    board = Board([Tile(ODD, ODD, "", ODD)], {"a": Panel(ODD, figure), "b": Panel(ODD, sheet)})
    section = Section(ODD, [ODD], board, [(ODD, ODD)], [ODD], [ODD], (ODD, ODD))
    html = Document(ODD, ODD, [section], ODD, [ODD], [ODD]).html()
    parsed = Parsed(html)
    assert {"svg", "table", "image"} <= parsed.tags
    assert "script" not in parsed.tags
    assert parsed.texts.count(ODD) == 27
    assert not re.search(r"https?:|href=\"(?!#|data:)", html)


def test_a_wide_sheet_is_split_and_loses_no_column():
    columns = {f"Column {n}": ["1,234,567 ± 1,200"] for n in range(14)}
    groups = column_groups(Sheet(columns, "", pd.DataFrame))
    assert [group[0] for group in groups] == [0, 0, 0]
    assert [n for group in groups for n in group[1:]] == list(range(1, 14))


def test_bars_stack_by_sign_over_their_names():
    data = [chart.bars(["b", "a"], heights, BLUE) for heights in ([2, -1], [3, 4], [-5, -2])]
    axes = chart_figure(drawn(data, barmode="relative")).axes[0]
    assert [bar.get_y() for bar in axes.patches] == [0, 0, 2, 0, 0, -1]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["b", "a"]


def test_a_waterfall_ends_at_its_total():
    paints = {key: {"marker": {"color": BLUE}} for key in ("increasing", "decreasing", "totals")}
    steps = {"x": ["a", "b", "c"], "y": [5, -2, None], "measure": ["relative", "relative", "total"]}
    axes = chart_figure(drawn([{"type": "waterfall"} | steps | paints])).axes[0]
    assert [(bar.get_y(), bar.get_height()) for bar in axes.patches] == [(0, 5), (5, -2), (0, 3)]


def test_dates_and_logarithms_are_placed_as_plotly_places_them():
    line = chart.line([0, 0], [1, 50], BLUE, 1) | {"x": ["1970-01-02", "1970-01-03 12:00"]}
    x, y = chart.free_axis("", type="date"), chart.free_axis("", type="log", range=[0, 2])
    axes = chart_figure(drawn([line], x, y)).axes[0]
    np.testing.assert_allclose(axes.lines[0].get_xdata(), [1, 2.5])
    assert (axes.get_yscale(), axes.get_ylim()) == ("log", (1, 100))
