"""What the routes share: reading the browser's question, and answering it as JSON."""

import math
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar

import orjson
import pandas as pd
from flask import Response, request
from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from fxmm_core.conventions.units import Floats
from fxmm_core.dashboard.live.overlays import range_text
from fxmm_core.dashboard.scenario.link import parse_link, source_of
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import Scenario, read_scenario
from fxmm_core.dashboard.scenario.sliders import CORRELATION
from fxmm_core.dealer.market.correlation import CorrelationError, feasible_ranges
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import correlation_entries
from fxmm_core.figures.common.board import BREACHED, Board, Panel, Sheet
from fxmm_core.figures.common.chart import DARK, LIGHT, Chart, Theme
from fxmm_core.figures.common.text import to_csv
from fxmm_core.figures.document.html import Section
from fxmm_core.support.errors import FxmmError, InputError

Shape = TypeVar("Shape", bound=BaseModel)

_MOST_ROWS = 3000  # of a table on a page, which has room for all the pairs of a large market
_LONG_TABLE = 200  # rows, beyond which any table can be sorted
_EARLIEST, _LATEST = (datetime(year, 1, 1, tzinfo=UTC) for year in (1900, 9000))


class Question(BaseModel):
    """The body of a request from one of the app's pages."""

    link: str
    dark: bool = False
    frozen: dict[str, Annotated[float, Field(ge=1e-9, le=1e30)]] = {}  # axes to hold in a drag
    watcher: Annotated[str, Field(max_length=64)] = ""  # names the browser's tab to the job runner
    run: bool = False  # whether to start slow tasks, which is so once the controls rest
    moving: bool = False  # whether the badge must answer at once, as the controls still move
    drawn: str = ""  # the signature of the result on screen, or the link of the overlays there
    ticks: dict[str, bool] = {}  # the boxes that the user changed in a table
    # When the page last asked for a new result, so that its polls and downloads are of that time.
    now: Annotated[AwareDatetime, Field(gt=_EARLIEST, lt=_LATEST)] | None = None

    @property
    def theme(self) -> Theme:
        return DARK if self.dark else LIGHT

    def scenario(self) -> Scenario:
        return read_scenario(parse_link(self.link))


def question() -> Question:
    return read_body(Question)


def read_body(shape: type[Shape]) -> Shape:
    try:
        return shape.model_validate_json(request.get_data())
    except ValidationError:
        raise InputError("The server did not understand the page. Reload it.") from None


def answer(**content: Any) -> Response:
    return Response(
        orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY), mimetype="application/json"
    )


def chart_json(chart: Chart) -> dict[str, Any]:
    return {"figure": chart.figure, "caption": chart.caption}


def panel_json(panel: Panel) -> dict[str, Any]:
    content = panel.content
    if not isinstance(content, Sheet):
        if content.data:
            return {"title": panel.title} | chart_json(content)
        content = Sheet({}, content.caption, content.table)  # its caption says why it is empty
    rows = content.rows
    most = max(_MOST_ROWS, len(content.ticks))  # or a change could be accepted unseen
    more = f" These are the first {most:,} of {len(rows):,} rows; the CSV has all."
    sheet = {
        "header": list(content.columns),
        "rows": rows[:most],
        "textColumns": content.text_columns,
        "strongRows": list(content.strong_rows),
        "alarm": BREACHED,
        "opens": list(content.opens),
        "ticks": list(content.ticks),
        "sorts": content.sorts or len(rows) > _LONG_TABLE,
        "wraps": content.wraps,
    }
    caption = content.caption + more * (len(rows) > most)
    cards = {"cards": list(map(panel_json, content.cards))} if content.cards else {}
    return {"title": panel.title, "caption": caption, "sheet": sheet} | cards


def board_json(board: Board) -> dict[str, Any]:
    panels = {key: panel_json(panel) for key, panel in board.panels.items()}
    return {"tiles": [asdict(tile) for tile in board.tiles], "panels": panels}


def opening_json(section: Section) -> dict[str, Any]:
    tiles = [asdict(tile) for tile in section.board.tiles]
    return {"prose": list(section.prose), "points": list(section.points), "tiles": tiles}


def csv_answer(name: str, table: pd.DataFrame) -> Response:
    # The byte-order mark tells Excel that this is UTF-8.
    return answer(name=f"{name}.csv", text="\ufeff" + to_csv(table))


def problem_of(error: FxmmError) -> dict[str, Any]:
    """Describe an error for the browser, with the key of the control that it belongs beside."""
    if isinstance(error, SettingError):
        return {"key": error.key, "message": str(error), "fixes": error.fixes}
    return {"key": None, "message": str(error)}


def refusal(error: FxmmError) -> Response:
    """Answer with an error's message. A refused setting is ordinary, so the status is 200."""
    problem = problem_of(error)
    if not isinstance(error, CorrelationError):
        return answer(problem=problem)
    market = source_of(parse_link(question().link)).market
    nearest = {
        f"{CORRELATION.key}.{name}": f"{error.nearest[at]:zg}"
        for name, at in correlation_entries(market).items()
    }
    fix = {"label": "Use the nearest valid set", "settings": nearest}
    return answer(
        problem=problem | {"fixes": [fix]}, ranges=correlation_ranges(market, error.matrix)
    )


def correlation_ranges(market: Market, matrix: Floats) -> dict[str, Any]:
    """Return the values that each correlation's slider may take, given the others."""
    low, high = (bound.tolist() for bound in feasible_ranges(matrix))
    return {
        f"{CORRELATION.key}.{name}": (
            {"low": 0, "high": 0, "text": "no value fits the others"}
            if math.isnan(low[i][j])
            else {"low": low[i][j], "high": high[i][j], "text": range_text(low[i][j], high[i][j])}
        )
        for name, (i, j) in correlation_entries(market).items()
    }
