"""The routes that list and change the library. All are posts, which the guard checks."""

from flask import Blueprint, Response
from pydantic import BaseModel

from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import answer, question, read_body
from fxmm_core.dashboard.scenario.library import library_listing, save_link
from fxmm_core.dashboard.scenario.link import current_library, format_link, parse_link
from fxmm_core.support.errors import FxmmError

library_routes = Blueprint("library", __name__, url_prefix="/_fxmm/library")
library_routes.register_error_handler(FxmmError, answers.refusal)


class _Named(BaseModel):
    name: str


class _Save(_Named):
    link: str
    note: str = ""
    known: dict[str, int] = {}  # the newest version of each name, as the page last saw it


@library_routes.post("/list")
def listing() -> Response:
    return answer(**library_listing(parse_link(question().link)))


@library_routes.post("/history")
def history() -> Response:
    versions = current_library().get(read_body(_Named).name).versions()
    return answer(versions=[each.to_dict() for each in versions])


@library_routes.post("/save")
def save() -> Response:
    asked = read_body(_Save)
    saved, link = save_link(parse_link(asked.link), asked.name, asked.note, asked.known)
    return answer(link=format_link(link), message=saved.message, warnings=saved.warnings)


@library_routes.post("/delete")
def delete() -> Response:
    last = current_library().delete(read_body(_Named).name)
    return answer(message=f"Deleted {last.name}. Its versions are kept.", warnings=[])


@library_routes.post("/restore")
def restore() -> Response:
    restored = current_library().restore(read_body(_Named).name)
    return answer(message=restored.message, warnings=restored.warnings)
