"""Triangle: the correlation that three pairs' options imply, and what depends on it."""

from typing import TYPE_CHECKING

from dash import html

from fxmm_core.dashboard.controls.fields import (
    area,
    box,
    group,
    messages,
    panel,
    select,
    send_button,
    switch,
)
from fxmm_core.dashboard.forms.data_files import upload_list
from fxmm_core.dashboard.jobs.runner import Task
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.figures.common.board import Board, Panel
from fxmm_core.support.errors import FxmmError, listed

if TYPE_CHECKING:  # these import numba and SciPy's solvers, which the app's start does not need
    from fxmm_core.dashboard.forms.triangle_handover import Handover
    from fxmm_core.options.triangle.market import Triangle

_KEY = "fx.triangle."
_BUNDLED = {
    "eur-usd-gbp": "EUR-USD-GBP",
    "eur-usd-jpy": "EUR-USD-JPY",
    "eur-usd-mxn": "EUR-USD-MXN",
}
_MAJORS = {"first": "The first major", "second": "The second major"}
_TERMS = {
    "range1": ("First major's range", "Its low and high level"),
    "range2": ("Second major's range", "Its low and high level"),
    "coupon": ("Coupon (%)", "Of the notional, at each fixing with both majors in range"),
    "months": ("Months apart", "Between fixings"),
    "fixings": ("Fixings", "How many"),
    "bump": ("Bump (%)", "The step of the finite differences, as a share of spot"),
}
_RUN = {
    "paths": ("Paths", "16384 or more. Four times as many halve the noise"),
    "seed": ("Seed", "Another seed draws other paths"),
}
_BATCH = upload_list(
    "triangles",
    "Dated files",
    "One triangle, with a quotes file for each date. While any is listed, they stand in for "
    "typed quotes. They are calibrated on the server's cluster if it has one.",
    has_sample=False,
)


def tasks(inputs: Inputs) -> list[Task]:
    from fxmm_core.dashboard.forms.triangle import accrual_task

    pricing = accrual_task(inputs)
    return [pricing.calibration, pricing]


def _tenor(inputs: Inputs, triangle: "Triangle") -> str:
    from fxmm_core.dashboard.forms.triangle import offered

    tenors = list(triangle.implied_correlation)
    return offered(inputs, "tenor", tenors, tenors[-1])


def _handover(inputs: Inputs, triangle: "Triangle") -> "Handover":
    from fxmm_core.dashboard.forms.triangle_handover import Handover

    add = inputs.is_on(_KEY + "add", "on")
    return Handover.of(inputs.link, triangle, _tenor(inputs, triangle), add=add)


def _handover_board(inputs: Inputs, triangle: "Triangle") -> Board:
    from fxmm_core.figures.calibration.implied import handover_sheet
    from fxmm_core.figures.options.triangle.board import note

    title = "Implied values for the dashboard"
    try:
        found = _handover(inputs, triangle)
    except FxmmError as error:
        return note("handover", title, str(error))
    if not found.implied.added and inputs.text(_KEY + "add") != "off":
        inputs.hide(_KEY + "add")
    sheet = handover_sheet(found.implied, found.before["market"])
    return Board(panels={"handover": Panel(title, sheet)})


def result(inputs: Inputs) -> Board:
    from fxmm_core.dashboard.forms.triangle import accrual_task
    from fxmm_core.figures.options.triangle import board as boards
    from fxmm_core.figures.options.triangle.accrual import accrual_board

    pricing, theme = accrual_task(inputs), inputs.theme
    triangle, tenor = pricing.triangle, _tenor(inputs, pricing.triangle)
    major = list(_MAJORS).index(inputs.choice(_KEY + "major", _MAJORS, "first"))
    shown = boards.implied_board(triangle, tenor, theme) | _handover_board(inputs, triangle)
    if not (days := inputs.results.get("triangle")):
        inputs.warnings.extend(triangle.warnings)
        return boards.waiting_board(triangle) | shown
    fit = days.fits[pricing.day]
    inputs.warnings.extend(fit.warnings)
    shown = boards.fit_board(fit, tenor, theme) | shown
    if len(days.fits) > 1:
        shown |= boards.days_board(days, theme)
        if others := [each.triangle.date for each in days.fits if each.warnings and each != fit]:
            inputs.warnings.append(
                f"Other dates have warnings: {listed(others)}. Choose one under “Date”."
            )
    if not (accrual := inputs.results.get("accrual")):
        return shown | boards.note("accrual", "Dual range accrual", "Not priced yet.")
    return shown | accrual_board(fit, accrual, major, theme)


def _send(inputs: Inputs) -> tuple[Link, list[str]]:
    from fxmm_core.dashboard.forms.triangle import accrual_task
    from fxmm_core.figures.calibration.implied import announcement

    triangle = accrual_task(inputs).triangle
    found = _handover(inputs, triangle)
    notices = [announcement(found.implied, triangle.name), *found.implied.notes]
    if "pin" not in found.before:
        notices.append("The earlier setting is pinned, as the faint lines.")
    return found.link(), notices


def _boxes(words: dict[str, tuple[str, str]]) -> list[html.Div]:
    return [html.Div([box(_KEY + name, *words[name]), messages(_KEY + name)]) for name in words]


_SEND = send_button("Send to the dashboard", "Quote and hedge on the implied values")

page = Page(
    name="triangle",
    lead="What correlation do three pairs' options imply?",
    tasks=tasks,
    result=result,
    form=[
        group(
            "Show",
            select(_KEY + "name", "Triangle", _BUNDLED, f"{_KEY}quotes {_KEY}range1 {_KEY}range2"),
            select(_KEY + "date", "Date", {"": "The latest"}),
            select(_KEY + "tenor", "Tenor", {"": "The longest"}),
            select(_KEY + "major", "Greeks along", _MAJORS),
            switch(_KEY + "add", "Add missing currencies", "When sending to the dashboard", "on"),
            messages(_KEY + "name", _KEY + "major", _KEY + "add"),
        ),
        group(
            "Quotes",
            area(_KEY + "quotes", "Quotes of the three pairs", takes_file=True),
            hint="Two majors, then their cross. A tenor needs only atm.",
        ),
        group("Dual range accrual", *_boxes(_TERMS)),
        group("Monte Carlo", *_boxes(_RUN), is_open=False),
        _BATCH,
    ],
    panels=[
        panel("cross-smile", 7),
        panel("cross-errors", 5),
        *(panel(name, 6) for name in ("day-errors", "day-ranges")),
        panel("day-slices", 12),
        panel("implied", 6),
        panel("handover", 6, header=html.Div(_SEND, className="tools")),
        *(panel(name, 6) for name in ("local-correlation", "slices", "admissibility", "repairs")),
        panel("accrual", 7),
        panel("model-risk", 5),
        *(panel(name, 4) for name in ("delta", "gamma", "cross-gamma")),
        *(panel(f"{name}-{n}", 6) for name in ("local-vol", "repricing") for n in (1, 2)),
    ],
    send=_send,
)
register_page(__name__, page)
