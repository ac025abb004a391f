"""The routes behind the market editor. The page holds the grids, and a valid edit is a new link."""

from dataclasses import replace
from typing import Annotated, Any, TypeVar

from flask import Blueprint, Response
from pydantic import BaseModel, Field

from fxmm_core.calibration.flow.summary_fit import fitted_to_summary
from fxmm_core.dashboard.page.previews import preview_of
from fxmm_core.dashboard.page.table_answers import (
    DECIMAL,
    ReadingOption,
    TableAnswers,
    without_flags,
)
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import answer, question
from fxmm_core.dashboard.scenario.link import format_link, link_to_edited, parse_link, source_of
from fxmm_core.dashboard.scenario.opening import open_in_app
from fxmm_core.dashboard.scenario.scenario import market_without
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.grids import ROWS_OF, Grids
from fxmm_core.dealer.market.grids.desk import with_desk_cells
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.grids.paste import GridPaste
from fxmm_core.dealer.market.grids.paste_formats import GRID_COLUMNS
from fxmm_core.dealer.market.grids.read import market_of_grids
from fxmm_core.dealer.market.grids.reader import GridError
from fxmm_core.dealer.market.grids.summary import detached_remarks, with_fitted_rows
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.solvers.desk_start import starting_desk
from fxmm_core.dealer.solvers.own_desk import desk_if_complete
from fxmm_core.parsing.numbers import BARE_SCALES
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import FxmmError, InputError

_MOST_ROWS = {"currencies": limits.MAX_CURRENCIES - 1, "sizes": limits.MAX_SIZES}
_MOST_ROWS |= {"day": limits.MAX_SLOTS, "events": limits.MAX_EVENTS}
_PASTE_OPTIONS = DECIMAL | {
    "bare": ReadingOption("Sizes count", choices={unit: unit for unit in BARE_SCALES}, is_rare=True)
}
_REFITTED = "The clients in your summary were refitted to this risk, so that it still holds."
_WITH_SLIDERS = "These grids include your sliders. An edit here makes them part of the market."
_NO_DESK = "The market no longer has your desk's rule. Undo brings it back."
_STARTED = "The empty rows now hold the model's own numbers, rounded. Type your desk's over them."
_LARGEST_PASTE = 5_000_000  # characters

editor_routes = Blueprint("editor", __name__, url_prefix="/_fxmm/editor")
editor_routes.register_error_handler(FxmmError, answers.refusal)


class _Edit(BaseModel):
    link: str  # of the market that the grids began as, or were last refitted to
    grids: Grids


class _Paste(_Edit):
    grid: Annotated[str, Field(pattern=f"^({'|'.join(GRID_COLUMNS)})$")]
    top: Annotated[int, Field(ge=0)]  # the selected cell
    left: Annotated[int, Field(ge=0)]
    text: str
    settings: dict[str, str] = {}  # the user's answers about this paste


_Body = TypeVar("_Body", bound=_Edit)


@editor_routes.post("/open")
def opened() -> Response:
    """Return the grids of the link's market, with its sliders' changes made part of it."""
    found = open_in_app(question().link)
    saved, market = source_of(found.drawable).market, market_without(found.drawable, ())
    notices = [*found.notices, *[_WITH_SLIDERS] * (replace(market, method=saved.method) != saved)]
    notices += detached_remarks(saved, market, "Your sliders have")
    return answer(link=format_link(found.drawable), grids=grids_of(market), notices=notices)


@editor_routes.post("/check")
def check() -> Response:
    """Return the grids' link. After a refit, the page goes on from it and the `refitted` grids."""
    edit = _edit(_Edit)
    link = parse_link(edit.link)
    start = market_without(link, ())
    try:
        market = market_of_grids(edit.grids, start)
    except GridError as error:
        faults, repairs = ([*map(tuple, cells)] for cells in (error.faults, error.repairs))
        return answer(problem={"message": str(error)}, faults=faults, repairs=repairs)
    remarks, refitted = detached_remarks(start, market, "Your edit has"), None
    remarks += [_NO_DESK] if start.desk and not market.desk else desk_if_complete(market)[1]
    # The clients were fitted to the file's risk, which a slider may have changed too.
    if market.summary and not _costs_the_same(market, source_of(link).market):
        market, misses = fitted_to_summary(market)
        remarks, refitted = [_REFITTED, *misses, *remarks], with_fitted_rows(edit.grids, market)
    edited = format_link(link_to_edited(market, link))
    return answer(link=edited, remarks=remarks, refitted=refitted)


@editor_routes.post("/start-desk")
def start_desk() -> Response:
    """Return valid grids with a rule like the model's wherever the desk has none."""
    edit = _edit(_Edit)
    market = market_of_grids(edit.grids, market_without(parse_link(edit.link), ()))
    grids = with_desk_cells(edit.grids, starting_desk(market))
    remark = "No row is empty. Press Clear first." if grids == edit.grids else _STARTED
    return answer(grids=grids, remarks=[remark])


@editor_routes.post("/paste")
def paste() -> Response:
    """Return the grids with a paste in them, or a problem, and in any case how it is read."""
    edit = _edit(_Paste)
    rows = ROWS_OF.get(edit.grid, edit.grid)
    needed = {rows, "currencies", "pairs", "sizes"}
    if needed - edit.grids.keys() or edit.top > len(edit.grids[rows]):
        raise InputError("The server did not understand the page. Reload it.")
    given = TableAnswers("", edit.settings, _PASTE_OPTIONS)
    if len(edit.text) > _LARGEST_PASTE:
        raise InputError(f"The paste is over {_LARGEST_PASTE / 1e6:g} MB. Paste fewer rows.")
    pasted = GridPaste(
        edit.grids, edit.grid, edit.top, edit.left, given.applied_to(DataFile.pasted(edit.text))
    )
    content: dict[str, Any]
    try:
        grids, remarks = pasted.apply()
        _require_room(grids)
        content = {"grids": grids, "remarks": remarks}
    except Ambiguity as asked:
        message, fixes = given.asked(asked)
        content = {"problem": {"message": message, "fixes": fixes}}
    except InputError as error:
        content = {"problem": {"message": without_flags(str(error), _PASTE_OPTIONS)}}
    view = given.controls() | {
        "title": "The paste",
        "tables": [preview_of(pasted.table.reading)],
        "isNeeded": "problem" in content or bool(content["remarks"]),
    }
    return answer(**content, reading=view)


def _costs_the_same(market: Market, saved: Market) -> bool:
    """Say whether a summary's clients bring the same risk and markouts as when they were fitted."""

    def markouts(each: Market) -> list[list[float]]:
        by_stream = dict(zip(each.stream_names, each.markout.tolist(), strict=True))
        return [by_stream.get(stated[:2], []) for stated in market.summary]

    return market.has_risk_of(saved) and markouts(market) == markouts(saved)


def _edit(shape: type[_Body]) -> _Body:
    edit = answers.read_body(shape)
    if any("id" not in row for rows in edit.grids.values() for row in rows):
        raise InputError("The server did not understand the page. Reload it.")
    _require_room(edit.grids)
    return edit


def _require_room(grids: Grids) -> None:
    for name, most in _MOST_ROWS.items():
        if len(grids.get(name, [])) > most:
            raise InputError(
                f"The {name.capitalize()} grid may have {most} rows. Remove some, or undo."
            )
