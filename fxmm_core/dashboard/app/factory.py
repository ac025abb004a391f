"""Builds the Dash app. Dash keeps its pages in a global registry, so build one per process."""

import json
import re
from concurrent.futures import Executor
from contextlib import ExitStack
from datetime import timedelta

import dash
from dash import Dash, dcc, html
from flask import Flask, Response

from fxmm_core.dashboard.app.guard import Guard
from fxmm_core.dashboard.app.navigation import navigation
from fxmm_core.dashboard.app.static import SITE, add_static_routes
from fxmm_core.dashboard.controls import widgets, workbench
from fxmm_core.dashboard.controls.glossary import terms_for_pages
from fxmm_core.dashboard.jobs.runner import JOBS, JobRunner
from fxmm_core.dashboard.jobs.uploads import UPLOADS, Uploads
from fxmm_core.dashboard.jobs.warming import compile_in_background
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.api import api_routes
from fxmm_core.dashboard.routes.box_files import box_file_routes
from fxmm_core.dashboard.routes.editor import editor_routes
from fxmm_core.dashboard.routes.followed import followed_routes
from fxmm_core.dashboard.routes.library import library_routes
from fxmm_core.dashboard.routes.live import routes
from fxmm_core.dashboard.routes.pages import PAGES, page_routes
from fxmm_core.dashboard.routes.sample_desk import sample_desk_routes
from fxmm_core.dashboard.routes.training import TRAINING, training_routes
from fxmm_core.dashboard.routes.uploads import upload_routes
from fxmm_core.dashboard.scenario.link import LIBRARY, Link, link_to_source
from fxmm_core.dashboard.scenario.opening import START
from fxmm_core.dealer.market.library.store import MarketLibrary
from fxmm_core.support.errors import InputError, shown
from fxmm_core.support.files import data_folder
from fxmm_core.support.folder_lock import using
from fxmm_core.training.service import TrainingService

_CLOSING = "FXMM_CLOSING"  # in the server's config: what to do as it stops
_LARGEST_REQUEST = 20_000_000  # a link with the largest market file in it, twice over


def create_app(
    start: Link | None = None,
    executor: Executor | None = None,
    data_dir: str | None = None,
    prefix: str = "",
    guard: Guard | None = None,
) -> Dash:
    """Build the app.

    `start` is the link for an address that names no market, and studies run on `executor`.
    `prefix` is the path that browsers reach the app under, which the WSGI host strips.
    Call `close_app` once it has stopped serving.
    """
    server = _server(start, executor, data_dir, guard or Guard())
    stylesheets, scripts = add_static_routes(server, prefix)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="fxmm",
        update_title="",
        use_pages=True,
        pages_folder=str(SITE / "pages"),
        assets_folder=str(SITE / "assets"),
        assets_path_ignore=["modules"],  # `main.mjs` imports these
        include_pages_meta=False,
        external_stylesheets=stylesheets,
        external_scripts=scripts,
        requests_pathname_prefix=f"{prefix}/",
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{prefix}/assets/icon.svg">'
    )
    # Modules run after the page is parsed, and Dash must not call into them before that.
    app.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
    entries = list(dash.page_registry.values())
    app.layout = html.Div(
        [navigation(entries), dash.page_container, dcc.Store(id="scenario")],
        id="shell",
        **widgets.data(glossary=json.dumps(terms_for_pages())),
    )
    pages = (each["result_page"] for each in entries if "result_page" in each)
    server.config[PAGES] = {page.name: page for page in pages}
    slots = {each["layout"].id: each["slots"] for each in entries if "slots" in each}
    workbench.register_callbacks(app, slots)
    compile_in_background()
    return app


def close_app(app: Dash) -> None:
    """End the app's jobs, close its database, and let go of its data folder."""
    app.server.config[_CLOSING].close()


def parse_prefix(text: str, place: str) -> str:
    """Return a path prefix with a slash before it and none after, or an empty one."""
    prefix = f"/{text.strip().strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
        raise InputError(f"{place}: {shown(text)} is not a path. Write it like /tools/fxmm.")
    return prefix


def _server(
    start: Link | None, executor: Executor | None, data_dir: str | None, guard: Guard
) -> Flask:
    """Return the Flask server under Dash, with its services and its plain routes."""
    server = Flask(__name__, static_folder=None)
    server.before_request(guard.check)  # first, and so before Dash's routes too
    server.config[_CLOSING] = closing = ExitStack()
    closing.enter_context(using(data_folder(data_dir)))
    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    # Each script's address changes with the script, so a browser need not ask again on every page.
    server.config["SEND_FILE_MAX_AGE_DEFAULT"] = timedelta(days=30)
    server.config[START] = start or link_to_source("five")
    server.config[LIBRARY] = MarketLibrary(data_dir)
    server.config[JOBS] = JobRunner(executor)
    server.config[UPLOADS] = uploads = Uploads(data_folder(data_dir) / "uploads")
    server.config[TRAINING] = TrainingService(data_folder(data_dir))
    closing.callback(server.config[TRAINING].store.stop)
    closing.callback(server.config[JOBS].stop)
    server.register_error_handler(413, _too_large)
    server.before_request(compile_in_background)  # for a WSGI host that forks after loading
    uploads.sweep_in_background()
    for blueprint in (
        routes,
        page_routes,
        upload_routes,
        sample_desk_routes,
        box_file_routes,
        followed_routes,
        editor_routes,
        library_routes,
        training_routes,
        api_routes,
    ):
        server.register_blueprint(blueprint)
    return server


def _too_large(_: Exception) -> Response:
    message = (
        f"The page's settings are over the limit of {_LARGEST_REQUEST / 1e6:g} MB. Shorten what "
        "you pasted, or add it as a file."
    )
    return answers.refusal(InputError(message))
