"""The routes behind the live charts. Each takes a link and keeps nothing about who asked.

They bypass Dash's callbacks, whose overhead would halve the repaints during a drag. They serve
this app's own JavaScript and are not a public API.
"""

import math
from typing import Annotated, Any

import orjson
from flask import Blueprint, Response, request
from pydantic import BaseModel, Field, ValidationError

from fxmm_core.conventions.units import Floats
from fxmm_core.dashboard import estimates
from fxmm_core.dashboard.frame import draw_frame
from fxmm_core.dashboard.link import format_link, link_to_file, parse_link, source_of
from fxmm_core.dashboard.overlays import range_text
from fxmm_core.dashboard.problems import SettingError
from fxmm_core.dashboard.scenario import Scenario, read_scenario
from fxmm_core.dashboard.simulated import day_figures, inventory_chart, progress_text
from fxmm_core.dashboard.sliders import CORRELATION, correlation_entries
from fxmm_core.errors import FxmmError, InputError, located
from fxmm_core.figures.chart import DARK, LIGHT, Chart, Theme
from fxmm_core.figures.text import to_csv
from fxmm_core.market import limits
from fxmm_core.market.correlation import CorrelationError, feasible_ranges
from fxmm_core.market.market import Market
from fxmm_core.market.read import parse_market
from fxmm_core.market.write import market_to_toml
from fxmm_core.policy.policy import Policy

routes = Blueprint("policy", __name__, url_prefix="/_fxmm")


class _Question(BaseModel):
    link: str
    dark: bool = False
    frozen: dict[str, Annotated[float, Field(ge=1e-9, le=1e30)]] = {}

    @property
    def theme(self) -> Theme:
        return DARK if self.dark else LIGHT

    def scenario(self) -> Scenario:
        return read_scenario(parse_link(self.link))


def _question() -> _Question:
    try:
        return _Question.model_validate_json(request.get_data())
    except ValidationError:
        raise InputError("The server did not understand the page. Reload it.") from None


def _answer(**content: Any) -> Response:
    return Response(
        orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY), mimetype="application/json"
    )


@routes.errorhandler(FxmmError)
def _problem(error: FxmmError) -> Response:
    """A refused setting is an ordinary answer, so its status is 200."""
    key = error.key if isinstance(error, SettingError) else None
    return _answer(problem={"key": key, "message": str(error)})


@routes.post("/frame")
def frame() -> Response:
    question = _question()
    try:
        scenario = question.scenario()
    except CorrelationError as error:
        return _correlation_problem(error, source_of(parse_link(question.link)).market)
    drawn = draw_frame(scenario, question.theme, question.frozen)
    policy = scenario.live.policy
    return _answer(
        charts={name: _drawn(chart) for name, chart in drawn.charts.items()},
        extents=drawn.extents,
        notes=drawn.notes,
        recentre=drawn.recentre,
        warning=" ".join(policy.warnings),
        view=scenario.view.as_settings(scenario.base),
        ranges=_ranges(policy.market, policy.market.correlation),
        simulation=_simulation_key(scenario, question.dark),
    )


@routes.post("/simulation")
def simulation() -> Response:
    question = _question()
    scenario = question.scenario()
    live = _sharpened(scenario.live.policy)
    if live is None:
        ready = estimates.engine_ready.is_set()
        return _answer(status="Waiting for a free core…" if ready else "Starting the simulator…")
    pinned = _sharpened(scenario.pinned.policy) if scenario.pinned and live.progress == 1 else None
    compared = pinned.result if pinned and pinned.progress == 1 else None
    return _answer(
        status=progress_text(live),
        done=live.progress == 1 and (compared is not None or scenario.pinned is None),
        chart=_drawn(inventory_chart(scenario, live, question.theme)),
        figures=day_figures(live.result, compared, scenario.base.reference),
    )


@routes.post("/upload")
def upload() -> Response:
    content = request.stream.read(limits.MAX_FILE_BYTES + 1)
    return _answer(link=format_link(link_to_file(content, request.args.get("name", "")[:100])))


@routes.post("/download/market")
def download_market() -> Response:
    text = market_to_toml(_question().scenario().live.policy.market)
    with located("The market as edited would not load again"):
        parse_market(text.encode(), "market.toml")
    return _answer(name="market.toml", text=text)


@routes.post("/download/<any(skew, hedge, region, inventory):name>")
def download_chart(name: str) -> Response:
    scenario = _question().scenario()
    if name != "inventory":
        chart = draw_frame(scenario, LIGHT, {}).charts[name]
    elif snapshot := _sharpened(scenario.live.policy):
        chart = inventory_chart(scenario, snapshot, LIGHT)
    else:
        raise InputError("The simulation has not started yet. Try again when the heatmap appears.")
    # The byte-order mark tells Excel that this is UTF-8.
    return _answer(name=f"{name}.csv", text="\ufeff" + to_csv(chart.table()))


def _sharpened(policy: Policy) -> estimates.Snapshot | None:
    return estimates.sharpened(policy, request.environ.get("waitress.client_disconnected", bool))


def _drawn(chart: Chart) -> dict[str, Any]:
    return {"figure": chart.figure, "caption": chart.caption}


def _simulation_key(scenario: Scenario, dark: bool) -> str:
    """Changes whenever the heatmap or the day's figures would."""
    settings = [each for each in (scenario.live, scenario.pinned) if each]
    markets = [(each.policy.market.fingerprint.hex(), each.held.tolist()) for each in settings]
    return repr((markets, scenario.view.plane, dark))


def _ranges(market: Market, matrix: Floats) -> dict[str, Any]:
    low, high = (bound.tolist() for bound in feasible_ranges(matrix))
    return {
        f"{CORRELATION.key}.{name}": (
            {"low": 0, "high": 0, "text": "no value fits the others"}
            if math.isnan(low[i][j])
            else {"low": low[i][j], "high": high[i][j], "text": range_text(low[i][j], high[i][j])}
        )
        for name, (i, j) in correlation_entries(market).items()
    }


def _correlation_problem(error: CorrelationError, market: Market) -> Response:
    nearest = {
        f"{CORRELATION.key}.{name}": f"{error.nearest[at]:zg}"
        for name, at in correlation_entries(market).items()
    }
    fix = {"label": "Use the nearest valid set", "settings": nearest}
    return _answer(
        problem={"key": None, "message": str(error), "fix": fix},
        ranges=_ranges(market, error.matrix),
    )
