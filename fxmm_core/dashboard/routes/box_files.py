"""The route that turns a file of any container into text for a box."""

from flask import Blueprint, Response, request

from fxmm_core.dashboard.routes import answers
from fxmm_core.parsing.pasted import as_pasted, texts_in
from fxmm_core.support.errors import FxmmError, InputError, shown

_LARGEST_FILE = 10_000_000  # bytes, packed or unpacked
_LARGEST_TEXT = 60_000  # bytes, so that the link still opens
_MOST_TEXTS = 30

box_file_routes = Blueprint("box_files", __name__, url_prefix="/_fxmm")
box_file_routes.register_error_handler(FxmmError, answers.refusal)


@box_file_routes.post("/text")
def text_of_file() -> Response:
    """Return the text of each sheet or member that fits a box, with any notes about the file."""
    name = request.args.get("name", "")[-150:] or "The file"
    content = request.stream.read(_LARGEST_FILE + 1)
    if len(content) > _LARGEST_FILE:
        raise _too_large(name)
    try:
        parts = texts_in(name, content, _LARGEST_FILE)
    except OSError as error:
        cause = f"The server cannot store {shown(name)}: {error.strerror}."
        raise InputError(f"{cause} Free some space, or paste its text.") from None
    if not parts:
        raise InputError(f"{shown(name)} is empty. Open a file that holds a table.")
    texts, notes = [], [note for each in parts for note in each.notes]
    for part in parts[:_MOST_TEXTS]:
        if len(text := as_pasted(part)) > _LARGEST_TEXT:
            notes.append(str(_too_large(part.name)))
        else:
            texts.append({"name": part.name.removeprefix(f"{name}/"), "text": text})
    if not texts:
        raise _too_large(name)
    if len(parts) > _MOST_TEXTS:
        notes.append(f"Only the first {_MOST_TEXTS} of its {len(parts)} tables are offered.")
    return answers.answer(texts=texts, notes=list(dict.fromkeys(notes)))


def _too_large(name: str) -> InputError:
    limit = f"{_LARGEST_TEXT / 1000:g} KB of text"
    return InputError(f"{shown(name)} holds over {limit}. Keep only the rows that you need.")
