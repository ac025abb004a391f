"""The routes for other programs, which docs/guides/export-a-policy.md describes.

A page forgives a link, and leaves out what it cannot use. A program would never see that notice, so
here any setting that cannot be honoured is refused.
"""

import threading
from dataclasses import replace

from flask import Blueprint, Response, current_app, request

from fxmm_core.dashboard.jobs.cache import job_results, quote_sheets, solved
from fxmm_core.dashboard.jobs.runner import SolveTask
from fxmm_core.dashboard.routes.answers import answer
from fxmm_core.dashboard.scenario.clock import TIME, TO_CLOSE, at_link_time
from fxmm_core.dashboard.scenario.link import BASE, SOURCE_KEYS, Link, parse_link, source_of
from fxmm_core.dashboard.scenario.opening import START
from fxmm_core.dashboard.scenario.problems import SettingError, errors_beside
from fxmm_core.dashboard.scenario.scenario import (
    DISPLAY_KEYS,
    PAGE_PREFIX,
    market_without,
    read_scenario,
)
from fxmm_core.dashboard.scenario.sliders import HELD, PENALTY
from fxmm_core.dealer.export.quote_sheet import QuoteSheet
from fxmm_core.dealer.market.library.names import folded, split_version
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import bundled_names
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import chosen_method
from fxmm_core.support.errors import FxmmError, InputError, listed, shown

api_routes = Blueprint("api", __name__, url_prefix="/api/v1")

_solving = threading.Lock()  # so that many requests for a new slow policy solve it once


@api_routes.get("/ping")
def ping() -> Response:
    return answer()


@api_routes.get("/quote")
def quote() -> Response:
    """Answer with the JSON of `fxmm quote`. Only the positions' part of the work is done afresh."""
    link = parse_link(request.query_string.decode(errors="replace"), strict=True)
    if "market" not in link and "file" not in link:
        link = current_app.config[START] | link
    with errors_beside("market"):
        source = source_of(link)
    if BASE in link and "file" not in link:
        _require_own_version(link)
    held, settings = {}, {}
    for key, text in link.items():
        if (slider := source.sliders.get(key)) and slider.kind is HELD:
            held[slider.member] = HELD.allowed.parse(text, key)
        elif key not in SOURCE_KEYS:
            settings[key] = text
    # The cache knows the market by value, so one that is saved again is solved again.
    scenario = source.market, frozenset(settings.items())
    sheet = quote_sheets.get(scenario, lambda: QuoteSheet(_policy(link, source.market)))
    return Response(
        sheet.json_at(source.market.inventory_vector(held)), mimetype="application/json"
    )


@api_routes.get("/<path:name>")
def unknown(name: str) -> tuple[Response, int]:
    return answer(error=f"There is no route {shown(name)}. Ask for quote or ping."), 404


@api_routes.errorhandler(FxmmError)
def refusal(error: FxmmError) -> tuple[Response, int]:
    place = f"{error.key[:80]}: " if isinstance(error, SettingError) else ""
    return answer(error=f"{place}{error}"), 400


@api_routes.after_request
def never_stored(response: Response) -> Response:
    response.headers["Cache-Control"] = "no-store"  # a saved market may change at any time
    return response


def _require_own_version(link: Link) -> None:
    name, base = link["market"], link[BASE]
    if folded(base) != folded(name) != folded(split_version(base)[0]) or name in bundled_names():
        raise SettingError(BASE, f"{shown(base)} is no version of {shown(name)}. Remove it.")


def _policy(link: Link, base: Market) -> Policy:
    """Return the policy that `fxmm quote` would use, whose default time is not the dashboard's."""
    if of_pages := [key for key in link if key.startswith(PAGE_PREFIX)]:
        raise SettingError(
            of_pages[0],
            f"Only a page reads this. Remove it, and give any positions as {HELD.key}."
            f"{base.currencies[0]}=25.",
        )
    market = replace(market_without(link, ["method"]), method=base.method)
    if PENALTY.key in link and not market.close:
        raise SettingError(PENALTY.key, "This market has no close. Add close=on, or remove this.")
    times = [key for key in (TIME, TO_CLOSE) if key in link]
    if len(times) > 1:
        raise SettingError(TO_CLOSE, f"The time is given twice. Keep this or {TIME}.")
    if times and not market.follows_clock:
        raise SettingError(times[0], "This market is the same all day. Remove the time.")
    policy = _solved_by(market, link.get("method"))
    if times:
        policy = at_link_time(policy, link, base)
    if of_charts := sorted(key for key in link if key in DISPLAY_KEYS):
        read_scenario(link)  # a wrong one is refused all the same
        note = f"These keys only choose what charts show, and change no quote: {listed(of_charts)}."
        policy = replace(policy, warnings=(*policy.warnings, note))
    return policy


def _solved_by(market: Market, asked: str | None) -> Policy:
    with errors_beside("method"):
        method = chosen_method(market, asked)
    market = replace(market, method="riccati")  # as the pages have it, so that they share the solve
    if method == "riccati":
        return solved(market)
    task = SolveTask(market, method)
    if task.result() is None:
        with _solving:
            job_results.get(task.key, lambda: task.run(None, None))
    if isinstance(found := task.result() or task.run(None, None), FxmmError):
        raise InputError(str(found))
    return found
