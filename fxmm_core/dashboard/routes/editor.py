"""The routes behind the market editor. The page holds the grids, and a valid edit is a new link."""

from flask import Blueprint, Response
from pydantic import BaseModel

from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import answer, question
from fxmm_core.dashboard.scenario.link import format_link, link_to_edited, parse_link
from fxmm_core.dashboard.scenario.opening import open_in_app
from fxmm_core.dashboard.scenario.scenario import market_without
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.grids import Grids
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.grids.read import GridError, market_of_grids
from fxmm_core.support.errors import FxmmError, InputError

_MOST_ROWS = {"currencies": limits.MAX_CURRENCIES - 1, "sizes": limits.MAX_SIZES}

editor_routes = Blueprint("editor", __name__, url_prefix="/_fxmm/editor")
editor_routes.register_error_handler(FxmmError, answers.refusal)


class _Edit(BaseModel):
    link: str  # of the market that the grids began as
    grids: Grids


@editor_routes.post("/open")
def opened() -> Response:
    """Return the grids of the link's market, with its sliders' changes made part of it."""
    found = open_in_app(question().link)
    grids = grids_of(market_without(found.drawable, ()))
    return answer(link=format_link(found.drawable), grids=grids, notices=found.notices)


@editor_routes.post("/check")
def check() -> Response:
    edit = _edit()
    link = parse_link(edit.link)
    try:
        market = market_of_grids(edit.grids, market_without(link, ()))
    except GridError as error:
        faults, repairs = ([*map(tuple, cells)] for cells in (error.faults, error.repairs))
        return answer(problem={"message": str(error)}, faults=faults, repairs=repairs)
    return answer(link=format_link(link_to_edited(market, link)))


def _edit() -> _Edit:
    edit = answers.read_body(_Edit)
    if any("id" not in row for rows in edit.grids.values() for row in rows):
        raise InputError("The server did not understand the page. Reload it.")
    for name, most in _MOST_ROWS.items():
        if len(edit.grids.get(name, [])) > most:
            raise InputError(f"The grid of {name} may have {most} rows. Remove some, or undo.")
    return edit
