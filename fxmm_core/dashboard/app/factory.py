"""Builds the Dash app. Dash keeps its pages in a global registry, so build one per process."""

import re
from concurrent.futures import Executor
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path

import dash
from dash import Dash, html
from flask import Flask, Response, send_file

from fxmm_core.dashboard.app.navigation import navigation
from fxmm_core.dashboard.controls import workbench
from fxmm_core.dashboard.jobs.runner import Jobs
from fxmm_core.dashboard.jobs.uploads import Uploads
from fxmm_core.dashboard.jobs.warming import compile_in_background
from fxmm_core.dashboard.page.calculator import calculator_routes
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.editor import editor_routes
from fxmm_core.dashboard.routes.live import routes
from fxmm_core.dashboard.routes.pages import JOBS, lab_routes
from fxmm_core.dashboard.routes.training import TRAINING, training_routes
from fxmm_core.dashboard.routes.uploads import UPLOADS, upload_routes
from fxmm_core.dashboard.scenario.link import Link, link_to_source
from fxmm_core.support.errors import InputError, shown
from fxmm_core.support.files import data_folder
from fxmm_core.training.service import TrainingService

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries `pages` and `assets` inside the package; a checkout has them beside it.
_SITE = _PACKAGE / "_site" if (_PACKAGE / "_site").is_dir() else _PACKAGE.parent
_LARGEST_REQUEST = 20_000_000  # a link with the largest market file in it, twice over

# Served from the packages that ship them, so that the app needs no network.
_VENDORED = {
    "bootstrap.min.css": ("flask_bootstrap", "static/bootstrap5/css/bootstrap.min.css"),
    "plotly.min.js": ("plotly", "package_data/plotly.min.js"),
}


def create_app(
    start: Link | None = None,
    executor: Executor | None = None,
    data_dir: str | None = None,
    prefix: str = "",
) -> Dash:
    """`start` is the scenario for an address that names no market. Studies run on `executor`.

    `prefix` is the path that browsers reach it under. The WSGI host strips that from requests.
    """
    server = Flask(__name__, static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    # Each script's address changes with the script, so a browser need not ask again on every page.
    server.config["SEND_FILE_MAX_AGE_DEFAULT"] = timedelta(days=30)
    server.config[workbench.START] = start or link_to_source("five")
    server.config[JOBS] = Jobs(executor)
    server.config[UPLOADS] = uploads = Uploads(data_folder(data_dir) / "uploads")
    server.config[TRAINING] = TrainingService(data_folder(data_dir))
    server.register_error_handler(413, _too_large)
    server.before_request(compile_in_background)  # for a WSGI host that forks after loading
    uploads.sweep_in_background()
    pages = (lab_routes, upload_routes, editor_routes, training_routes, calculator_routes)
    for blueprint in (routes, *pages):
        server.register_blueprint(blueprint)
    server.add_url_rule(
        "/_vendor/<any('bootstrap.min.css', 'plotly.min.js'):name>", view_func=_vendored
    )
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="fxmm",
        update_title="",
        use_pages=True,
        pages_folder=str(_SITE / "pages"),
        assets_folder=str(_SITE / "assets"),
        include_pages_meta=False,
        external_stylesheets=[_vendored_address(prefix, "bootstrap.min.css")],
        external_scripts=[_vendored_address(prefix, "plotly.min.js")],
        requests_pathname_prefix=f"{prefix}/",
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{prefix}/assets/icon.svg">'
    )
    app.layout = html.Div([navigation(), dash.page_container], id="shell")
    workbench.register_callbacks(app)
    compile_in_background()
    return app


def parse_prefix(text: str, place: str) -> str:
    """With a slash before it and none after, or else empty."""
    prefix = f"/{text.strip().strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
        raise InputError(f"{place}: {shown(text)} is not a path. Write such as /tools/fxmm.")
    return prefix


def _too_large(_: Exception) -> Response:
    message = (
        f"The page's settings are over the limit of {_LARGEST_REQUEST / 1e6:g} MB. Shorten what "
        "you pasted, or add it as a file."
    )
    return answers.refusal(InputError(message))


def _vendored_path(name: str) -> Path:
    package, inside = _VENDORED[name]
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent / inside


def _vendored_address(prefix: str, name: str) -> str:
    return f"{prefix}/_vendor/{name}?m={_vendored_path(name).stat().st_mtime:.0f}"


def _vendored(name: str) -> Response:
    return send_file(_vendored_path(name))
