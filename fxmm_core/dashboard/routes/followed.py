"""The route that tells an open ticket of the file that `fxmm serve --positions` follows."""

from flask import Blueprint, Response, abort

from fxmm_core.dashboard.forms.ticket_book import followed_file, signature_of
from fxmm_core.dashboard.routes.answers import answer
from fxmm_core.figures.studies.followed_file import file_status

followed_routes = Blueprint("followed", __name__, url_prefix="/_fxmm")


@followed_routes.post("/followed")
def followed() -> Response:
    """Say how the file stands. The request says nothing, so it cannot choose the file."""
    state = (followed_file() or abort(404)).state()
    return answer(signature=signature_of(state), status=file_status(state))
