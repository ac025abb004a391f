"""Finds every page's controls in its layout, and pushes each to its ends through the routes."""

import json
import re

import dash
from dash import html

from fxmm_core.dashboard.controls.sidebar import sidebar
from fxmm_core.dashboard.scenario.link import format_link, source_of

_RANGE = re.compile(r"Give a number from (\S+) to ([-+.\de]*\d)( M\b)?")
_HUGE = "1e300"


def controls_in(components, slots=None, market=None):
    """By key: a list's first and last choice, a switch's states, or None for a box."""
    found = {}
    for top in filter(None, components):
        for part in (top, *top._traverse()):
            if isinstance(place := getattr(part, "id", None), dict) and "slot" in place:
                found |= controls_in(slots[place["slot"]](market))
            elif key := getattr(part, "data-key", None):
                options = [each.value for each in part._traverse() if isinstance(each, html.Option)]
                states = ["on", "off"] if part.className == "switch" else None
                found[key] = [options[0], options[-1]] if options else states
    return found


def pages(server, market):
    """By route, each page's controls. The sidebar's are the dashboard's."""
    source, found = source_of({"market": market}), {}
    with server.test_request_context():
        for page in dash.page_registry.values():
            if "slots" in page:
                layout, is_dashboard = page["layout"], page["path"] == "/"
                parts = [layout, *sidebar(source, is_dashboard=True)] if is_dashboard else [layout]
                route = "frame" if is_dashboard else f"page/{layout.id}"
                found[route] = controls_in(parts, page["slots"], source.market)
    return found


def answer_to(client, route, link):
    response = client.post(f"/_fxmm/{route}", json={"link": format_link(link)})
    assert response.status_code == 200
    return response.json


def require_sound(answer):
    if problem := answer.get("problem"):
        assert problem["message"].endswith(".")
        assert "server failed" not in problem["message"]
        return
    shown = [*answer.get("charts", {}).values(), *answer.get("panels", {}).values()]
    text = json.dumps([shown, answer.get("tiles"), answer.get("warnings")], ensure_ascii=False)
    assert not re.search(r"\b(nan|NaN|inf)\b", text)
    for figure in (each["figure"] for each in shown if "figure" in each):
        points = [x for trace in figure["data"] for axis in "xyz" for x in trace.get(axis, ())]
        assert any(x is not None for x in points) or figure["layout"]["annotations"]


def push(ask, key, choices):
    """`ask` takes the control's text. A box's ends are those that its refusal states."""
    for text in choices or ["0", _HUGE]:
        require_sound(answer := ask(text))
    if not (stated := _RANGE.search(answer.get("problem", {}).get("message", ""))):
        return
    low, high = float(stated[1]), float(stated[2])
    unit = "m" if stated[3] and key.startswith("lab.fx.") else ""  # such amounts may be bare
    for end, outwards in ((low, -1), (high, 1)):
        require_sound(answer := ask(f"{end!r}{unit}"))
        problem = answer.get("problem", {})
        assert problem.get("key") != key or stated[0] not in problem["message"], (key, end)
        past = end + outwards * 1e-3 * (abs(end) or 1)
        assert "problem" in ask(f"{past!r}{unit}"), (key, past)
