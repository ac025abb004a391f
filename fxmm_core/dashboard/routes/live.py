"""The routes behind the live charts. Each takes a link and keeps nothing about who asked.

They bypass Dash's callbacks, whose overhead would halve the repaints during a drag. They serve
this app's own JavaScript and are not a public API.
"""

from collections.abc import Callable

from flask import Blueprint, Response, request
from pydantic import BaseModel

from fxmm_core.dashboard.jobs import estimates
from fxmm_core.dashboard.jobs.runner import current_runner
from fxmm_core.dashboard.jobs.warming import engine_ready
from fxmm_core.dashboard.live.badge import badge
from fxmm_core.dashboard.live.frame import draw_frame
from fxmm_core.dashboard.live.period import period_of
from fxmm_core.dashboard.live.simulated import Simulated
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import answer, question
from fxmm_core.dashboard.scenario import clock
from fxmm_core.dashboard.scenario.link import format_link, link_to_file, parse_link
from fxmm_core.dashboard.scenario.scenario import Scenario, SliderState, market_without
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.market.write import exact_text, market_to_toml
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.policy.held import holding_text
from fxmm_core.figures.policy.strip import day_strip
from fxmm_core.support.errors import FxmmError, InputError, located

routes = Blueprint("policy", __name__, url_prefix="/_fxmm")
routes.register_error_handler(FxmmError, answers.refusal)


@routes.post("/frame")
def frame() -> Response:
    query = question()
    scenario = query.scenario()
    drawn = draw_frame(scenario, query.theme, query.frozen, query.drawn)
    policy, view = scenario.live.policy, scenario.view
    return answer(
        charts={name: answers.chart_json(chart) for name, chart in drawn.charts.items()},
        extents=drawn.extents,
        notes=drawn.notes,
        recentre=drawn.recentre,
        holding=holding_text(policy.market, scenario.live.held),
        warning=" ".join(policy.warnings),
        strip=day_strip(policy, policy.market.currencies[view.axis], view.pairs),
        view=view.as_settings(scenario.base),
        ranges=answers.correlation_ranges(policy.market, policy.market.correlation),
        policies=_policies_key(scenario),
        method=scenario.method,
        unsolved=_is_solving(scenario),
        outdatedOverlays=drawn.has_outdated_overlays,
        simulation=_simulation_key(scenario, query.dark),
    )


@routes.post("/estimate")
def estimate() -> Response:
    """Answer with the best that is known of the day at once, and start no simulation."""
    return _day(estimates.so_far, "Too large to follow a drag")


@routes.post("/simulation")
def simulation() -> Response:
    return _day(_sharpened, "Waiting for a free core…")


@routes.post("/badge")
def poll_badge() -> Response:
    query = question()
    if not engine_ready.is_set():
        return answer(text="", done=False)
    return answer(**badge(query.scenario(), current_runner(), query.watcher, query.moving))


class TypedEvent(BaseModel):
    """The form that adds an event to a link's market."""

    link: str
    name: str
    at: str
    move: str


@routes.post("/event")
def add_event() -> Response:
    """Answer with the setting that adds an event, and with the time a minute before it."""
    typed = answers.read_body(TypedEvent)
    market = market_without(parse_link(typed.link), ())
    event = clock.new_event(market, typed.name, typed.at, typed.move)
    return answer(settings=clock.event_settings([event]), before=clock_text(event.at - 60))


@routes.post("/leave")
def leave() -> Response:
    """Note that a page has closed or cancelled, so that its jobs can stop."""
    current_runner().watch(question().watcher, [])
    return answer()


@routes.post("/upload")
def upload() -> Response:
    content = request.stream.read(limits.MAX_FILE_BYTES + 1)
    return answer(link=format_link(link_to_file(content, request.args.get("name", "")[:100])))


@routes.post("/download/market")
def download_market() -> Response:
    scenario = question().scenario()
    text = _moment_comment(scenario.live) + market_to_toml(scenario.market)
    with located("The market as edited would not load again"):
        parse_market(text.encode(), "market.toml")
    return answer(name="market.toml", text=text)


@routes.post("/download/<any(skew, hedge, region, inventory):name>")
def download_chart(name: str) -> Response:
    scenario = question().scenario()
    drawn = draw_frame(scenario, LIGHT, {})
    is_unsolved = scenario.method == "refined" and _is_solving(scenario)
    if is_unsolved or (name == "region" and drawn.has_outdated_overlays):
        raise InputError("The refined policy is still being solved. Try again when it appears.")
    if name != "inventory":
        chart = drawn.charts[name]
    elif run := _sharpened((period := period_of(scenario)).live):
        chart = Simulated(scenario, period, run, None).chart(LIGHT, {})[0]
    else:
        raise InputError("The simulation has not started yet. Try again when the heatmap appears.")
    return answers.csv_answer(name, chart.table())


def _moment_comment(live: SliderState) -> str:
    """Return a TOML comment with the flags for the time and the book, which no market holds."""
    held = zip(live.policy.market.currencies, live.held.tolist(), strict=True)
    flags = [f"--time {live.policy.time}"] if live.policy.time else []
    flags += [f"--inventory {code}={exact_text(amount)}" for code, amount in held if amount]
    if not flags:
        return ""
    command = " ".join(["fxmm quote market.toml", *flags])
    return f"# To reproduce the moment that was on screen, run:\n#   {command}\n"


def _day(run_of: Callable[[Policy], estimates.RunningEstimate | None], if_none: str) -> Response:
    query = question()
    scenario = query.scenario()
    if not engine_ready.is_set():
        return answer(status="Starting the simulator…")
    period = period_of(scenario)
    run = run_of(period.live)
    pinned_run = run_of(period.pinned) if period.pinned and run and run.progress == 1 else None
    day = Simulated(scenario, period, run, pinned_run)
    if not day.is_known:
        return answer(status=if_none)
    chart, extents = day.chart(query.theme, query.frozen)
    return answer(
        status=day.status,
        done=day.is_done,
        chart=answers.chart_json(chart),
        extents=extents,
        figures=day.tiles(),
    )


def _sharpened(policy: Policy) -> estimates.RunningEstimate | None:
    return estimates.sharpened(policy, request.environ.get("waitress.client_disconnected", bool))


def _is_solving(scenario: Scenario) -> bool:
    return any(task.result() is None for task in scenario.unsolved)


def _policies_key(scenario: Scenario) -> str:
    """Return a text that changes whenever the badge would."""
    return repr(
        [
            (each.policy.market.fingerprint.hex(), (each.unsolved or each.policy).method)
            for each in scenario.settings
        ]
    )


def _simulation_key(scenario: Scenario, dark: bool) -> str:
    """Return a text that changes whenever the heatmap or the day's figures would."""
    moments = [
        (each.policy.method, each.policy.time, each.held.tolist()) for each in scenario.settings
    ]
    period = scenario.has_time, scenario.whole_day
    return repr((_policies_key(scenario), moments, period, scenario.view.plane, dark))
