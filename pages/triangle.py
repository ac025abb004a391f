"""Triangle: the correlation that three pairs' options imply, and what depends on it."""

from typing import TYPE_CHECKING

import dash
from dash import html

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import box, messages, panel, select
from fxmm_core.dashboard.forms.data_files import FileKind
from fxmm_core.dashboard.jobs.runner import Task
from fxmm_core.dashboard.page.calculator import Calculation, area, calculator_page, group
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.scenario import LAB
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
_BATCH = FileKind(
    "triangles",
    "Dated files",
    "One triangle, with a quotes file for each date. While any is listed, they stand in for "
    "typed quotes. They are calibrated on the server's cluster if it has one.",
    {},
    has_sample=False,
)


def _tasks(form: Calculation) -> list[Task]:
    from fxmm_core.dashboard.forms.triangle import asked_for

    pricing = asked_for(form)
    return [pricing.calibrating, pricing]


def _tenor(form: Calculation, triangle: "Triangle") -> str:
    from fxmm_core.dashboard.forms.triangle import offered

    tenors = list(triangle.implied_correlation)
    return offered(form, "tenor", tenors, tenors[-1])


def _handover(form: Calculation, triangle: "Triangle") -> "Handover":
    from fxmm_core.dashboard.forms.triangle_handover import Handover

    add = form.choice(_KEY + "add", ("on", "off"), "on") == "on"
    return Handover.of(form.link, triangle, _tenor(form, triangle), add=add)


def _handover_board(form: Calculation, triangle: "Triangle") -> Board:
    from fxmm_core.figures.calibration.implied import handover_sheet
    from fxmm_core.figures.options.triangle.board import note

    title = "Implied values for the dashboard"
    try:
        found = _handover(form, triangle)
    except FxmmError as error:
        return note("handover", title, str(error))
    if not found.implied.added and form.text(_KEY + "add") != "off":
        form.hide(_KEY + "add")
    sheet = handover_sheet(found.implied, found.before["market"])
    return Board(panels={"handover": Panel(title, sheet)})


def board(form: Calculation) -> Board:
    from fxmm_core.dashboard.forms.triangle import asked_for
    from fxmm_core.figures.options.triangle import board as boards
    from fxmm_core.figures.options.triangle.accrual import accrual_board

    pricing, theme = asked_for(form), form.theme
    triangle, tenor = pricing.triangle, _tenor(form, pricing.triangle)
    major = list(_MAJORS).index(form.choice(_KEY + "major", _MAJORS, "first"))
    shown = boards.implied_board(triangle, tenor, theme) | _handover_board(form, triangle)
    if not (days := pricing.calibrating.result()):
        form.warnings.extend(triangle.warnings)
        return boards.waiting_board(triangle) | shown
    fit = days.fits[pricing.day]
    form.warnings.extend(fit.warnings)
    shown = boards.fit_board(fit, tenor, theme) | shown
    if len(days.fits) > 1:
        shown |= boards.days_board(days, theme)
        if others := [each.triangle.date for each in days.fits if each.warnings and each != fit]:
            form.warnings.append(
                f"Other dates have warnings: {listed(others)}. Choose one under “Date”."
            )
    if not (accrual := pricing.result()):
        return shown | boards.note("accrual", "Dual range accrual", "Not priced yet.")
    return shown | accrual_board(fit, accrual, major, theme)


def _send(form: Calculation) -> tuple[Link, list[str]]:
    from fxmm_core.dashboard.forms.triangle import asked_for
    from fxmm_core.figures.calibration.implied import announcement

    triangle = asked_for(form).triangle
    found = _handover(form, triangle)
    notices = [announcement(found.implied, triangle.name), *found.implied.notes]
    if "pin" not in found.before:
        notices.append("The earlier setting is pinned, as the faint lines.")
    return found.link(), notices


def _boxes(words: dict[str, tuple[str, str]]) -> list[html.Div]:
    return [html.Div([box(_KEY + name, *words[name]), messages(_KEY + name)]) for name in words]


_SEND = widgets.button("Send to the dashboard", "send", "Quote and hedge on the implied values")
_SEND.className = "tool primary"  # type: ignore[attr-defined]

dash.register_page(__name__, path="/triangle", name="Triangle", title="Triangle · fxmm", order=34)
layout = calculator_page(
    "triangle",
    "What correlation do three pairs' options imply?",
    board,
    [
        group(
            "Show",
            widgets.choice(
                LAB + _KEY + "name",
                "Triangle",
                _BUNDLED,
                default=next(iter(_BUNDLED)),
                clears=" ".join(LAB + _KEY + name for name in ("quotes", "range1", "range2")),
            ),
            select(_KEY + "date", "Date", {"": "The latest"}),
            select(_KEY + "tenor", "Tenor", {"": "The longest"}),
            select(_KEY + "major", "Greeks along", _MAJORS),
            widgets.switch(
                LAB + _KEY + "add", "Add missing currencies", "on", "When sending to the dashboard"
            ),
            messages(_KEY + "name", _KEY + "major", _KEY + "add"),
        ),
        group(
            "Quotes",
            area(_KEY + "quotes", "Quotes of the three pairs", takes_file=True),
            hint="Two majors, then their cross. A tenor needs only atm.",
        ),
        group("Dual range accrual", *_boxes(_TERMS)),
        group("Monte Carlo", *_boxes(_RUN), is_open=False),
        _BATCH.uploads(),
    ],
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
    tasks=_tasks,
    send=_send,
)
