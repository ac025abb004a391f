"""A study as data, so that a page, a command or a saved file can ask for one by name."""

import json
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import solve
from fxmm_core.dealer.studies.accuracy import accuracy
from fxmm_core.dealer.studies.compare import compare
from fxmm_core.dealer.studies.frontier import frontier, gamma_for_limit
from fxmm_core.dealer.studies.report import FORMAT, Report
from fxmm_core.dealer.studies.simulate import simulation_report
from fxmm_core.dealer.studies.stress import stress
from fxmm_core.dealer.studies.sweep import sweep
from fxmm_core.dealer.studies.ticket import ticket
from fxmm_core.dealer.studies.what_if import what_if
from fxmm_core.support.errors import InputError, shown, suggestion
from fxmm_core.support.workers import Progress

MOST_SAVED_BYTES = 200_000_000

_RUN = {"method", "seconds", "seed"}
_TICKET = {"method", "time", "positions", "spots", "bare", "amounts_in"}
# Every study, with the arguments that a saved result may give it, and those that it must.
_ALLOWED_ARGUMENTS = {
    "simulate": {*_RUN, "time"},
    "accuracy": {*_RUN, "time"},
    "compare": _RUN,
    "frontier": {*_RUN, "gammas"},
    "limit": {*_RUN, "risk", "var", "confidence"},
    "sweep": {*_RUN, "parameters"},
    "stress": {*_RUN, "shocks"},
    "ticket": _TICKET,
    "what_if": {*_TICKET, "pair", "side", "size", "seed"},
}
_REQUIRED_ARGUMENTS = {"sweep": {"parameters"}, "what_if": {"pair", "side"}}


@dataclass(frozen=True)
class StudyRequest:
    study: str
    market: Market
    arguments: Mapping[str, Any]
    policy: Policy | None = None  # that of the market and the method, if it is already solved

    @property
    def key(self) -> tuple[str, bytes, str]:
        return self.study, self.market.fingerprint, json.dumps(self.arguments)

    def run(self, executor: Executor | None = None, progress: Progress = None) -> Report:
        market, arguments = self.market, dict(self.arguments)
        method, time = arguments.pop("method", "riccati"), arguments.pop("time", None)
        running: dict[str, Any] = {"executor": executor, "progress": progress}

        def policy() -> Policy:
            solved = self.policy or solve(market, method=method, progress=progress)
            return solved.at(time) if time else solved

        match self.study:
            case "simulate":
                return simulation_report(policy(), **arguments, **running)
            case "ticket":
                return ticket(policy(), **arguments)
            case "what_if":
                return what_if(policy(), **arguments, **running)
            case "accuracy":  # it runs every method
                return accuracy(market, **arguments, **running)
            case "compare":
                return compare(market, method=method, **arguments, **running)
            case "frontier":
                return frontier(market, method=method, **arguments, **running)
            case "limit":
                return gamma_for_limit(market, method=method, **arguments, **running)
            case "sweep":
                return sweep(market, method=method, **arguments, **running)
            case "stress":
                return stress(market, method=method, **arguments, **running)
        raise KeyError(self.study)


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
    return StudyRequest(study, parse_market(entry["market"].encode(), "market"), arguments)
