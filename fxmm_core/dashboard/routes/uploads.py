"""The routes that add, list and remove a browser's own data files."""

from flask import Blueprint, Response, abort, request

from fxmm_core.calibration.samples import SAMPLE_LOG, SAMPLE_RATES, SAMPLE_TRADES
from fxmm_core.dashboard.jobs.uploads import (
    BROWSER_COOKIE,
    KEPT_HOURS,
    current_browser,
    current_uploads,
    id_of,
    own_files,
    too_large,
)
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import answer
from fxmm_core.parsing import sources
from fxmm_core.support.errors import FxmmError

_SAMPLES = {"rates": SAMPLE_RATES, "log": SAMPLE_LOG, "trades": SAMPLE_TRADES}

_KINDS = "rates, log, trades, triangles, fills, hedges, mids, positions, requests"

upload_routes = Blueprint("uploads", __name__, url_prefix=f"/_fxmm/uploads/<any({_KINDS}):kind>")
upload_routes.register_error_handler(FxmmError, answers.refusal)


@upload_routes.post("/list")
def listing(kind: str) -> Response:
    response = answer(files=[{"id": id_of(file), "name": file.name} for file in own_files(kind)])
    # Each upload renews it, so it lasts as long as the newest file.
    response.set_cookie(
        BROWSER_COOKIE,
        current_browser(),
        max_age=3600 * KEPT_HOURS,
        path=request.script_root or "/",
        httponly=True,
        samesite="Strict",
    )
    return response


@upload_routes.post("/add")
def add(kind: str) -> Response:
    name = request.args.get("name", "").replace("\0", "")[-150:] or "upload"
    # A page that knows its file to be too large sends only the size.
    if (
        max(request.content_length or 0, request.args.get("size", 0, int))
        > sources.MOST_UPLOAD_BYTES
    ):
        raise too_large(name, kind)
    request.max_content_length = 2 * sources.MOST_UPLOAD_BYTES
    current_uploads().add(current_browser(), kind, name, request.stream)
    return listing(kind)


@upload_routes.post("/sample")
def sample(kind: str) -> Response:
    if kind not in _SAMPLES:
        abort(404)
    with _SAMPLES[kind].open("rb") as stream:
        current_uploads().add(current_browser(), kind, _SAMPLES[kind].name, stream)
    return listing(kind)


@upload_routes.post("/remove")
def remove(kind: str) -> Response:
    current_uploads().remove(current_browser(), kind, request.args.getlist("id"))
    return listing(kind)
