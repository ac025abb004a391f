"""Reads a saved result: the studies that it ran, and what they gave."""

import json
from dataclasses import dataclass
from typing import Any

from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.studies.report import FORMAT
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.support.errors import InputError, shown, suggestion

MOST_SAVED_BYTES = 200_000_000

_RUN = {"method", "seconds", "seed"}
_TICKET = {"method", "time", "positions", "spots", "bare", "amounts_in", "read_as", "decimal"}
# Every study, with the arguments that a saved result may give it, and those that it must.
_ALLOWED_ARGUMENTS = {
    "simulate": {*_RUN, "time", "strategies"},
    "accuracy": {*_RUN, "time"},
    "compare": {*_RUN, "strategies"},
    "frontier": {*_RUN, "gammas"},
    "limit": {*_RUN, "risk", "var", "confidence", "gammas"},
    "sweep": {*_RUN, "parameters"},
    "stress": {*_RUN, "shocks", "strategies"},
    "ticket": _TICKET,
    "cards": {"method", "date"},
    "what_if": {*_TICKET, "pair", "side", "size", "seed"},
}
_REQUIRED_ARGUMENTS = {"sweep": {"parameters"}, "what_if": {"pair", "side"}}


@dataclass(frozen=True)
class SavedResult:
    version: str  # of the release that wrote it
    requests: list[StudyRequest]
    results: list[dict[str, Any]]


def read_saved(content: bytes) -> SavedResult:
    """Read a file that `saved_text` wrote, and refuse one that is damaged or of a newer format."""
    damaged = InputError("this is not a result that fxmm saved, or it is damaged. Save it again.")
    if len(content) > MOST_SAVED_BYTES:
        raise InputError(f"the file is over the limit of {MOST_SAVED_BYTES / 1e6:g} MB. Save less.")
    try:
        saved = json.loads(content)
        if not isinstance(saved["format"], int | float):
            raise damaged
        if saved["format"] != FORMAT:
            raise InputError(
                f"it has format {shown(saved['format'])}, and this release reads format {FORMAT}. "
                "Upgrade fxmm."
            )
        requests = [_request(entry) for entry in saved["studies"]]
        results = [dict(entry["result"]) for entry in saved["studies"]]
        if not requests or not all(results):
            raise damaged
        return SavedResult(str(saved["version"]), requests, results)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise damaged from None


def _request(entry: dict[str, Any]) -> StudyRequest:
    study, arguments = entry["study"], dict(entry["arguments"])
    if study not in _ALLOWED_ARGUMENTS:
        hint = suggestion(study, _ALLOWED_ARGUMENTS)
        raise InputError(f"there is no study {shown(study)}. {hint}")
    if not _REQUIRED_ARGUMENTS.get(study, set()) <= set(arguments) <= _ALLOWED_ARGUMENTS[study]:
        raise ValueError("An argument is missing or unknown.")  # reported as damage
    names = arguments.get("strategies", [])
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise ValueError("The strategies have no names.")
    return StudyRequest(study, parse_market(entry["market"].encode(), "market"), arguments)
