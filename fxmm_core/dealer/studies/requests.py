"""Every study by name, so that a page or a saved file can ask for one as data."""

import inspect
import json
from collections.abc import Callable, Mapping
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
from fxmm_core.dealer.studies.simulate import simulation
from fxmm_core.dealer.studies.stress import stress
from fxmm_core.dealer.studies.sweep import sweep
from fxmm_core.dealer.studies.ticket import ticket
from fxmm_core.dealer.studies.what_if import what_if
from fxmm_core.support.errors import InputError, shown, suggestion
from fxmm_core.support.workers import Progress

MOST_SAVED_BYTES = 200_000_000

_STUDIES: dict[str, Callable[..., Report]] = {
    "simulate": simulation,
    "accuracy": accuracy,
    "compare": compare,
    "frontier": frontier,
    "limit": gamma_for_limit,
    "sweep": sweep,
    "stress": stress,
    "ticket": ticket,
    "what_if": what_if,
}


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
        study, arguments = _STUDIES[self.study], dict(self.arguments)
        takes = inspect.signature(study).parameters
        if "progress" in takes:
            arguments |= {"executor": executor, "progress": progress}
        if "method" in takes:
            return study(self.market, **arguments)
        method, time = arguments.pop("method", "riccati"), arguments.pop("time", None)
        if "market" in takes:
            return study(self.market, **arguments)
        policy = self.policy or solve(self.market, method=method, progress=progress)
        return study(policy.at(time) if time else policy, **arguments)


@dataclass(frozen=True)
class Saved:
    version: str  # of the release that wrote it
    requests: list[StudyRequest]
    results: list[dict[str, Any]]


def read_saved(content: bytes) -> Saved:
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
        return Saved(str(saved["version"]), requests, results)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise damaged from None


def _request(entry: dict[str, Any]) -> StudyRequest:
    study, arguments = entry["study"], dict(entry["arguments"])
    if study not in _STUDIES:
        raise InputError(f"there is no study {shown(study)}. {suggestion(study, _STUDIES)}")
    signature = inspect.signature(_STUDIES[study])
    for_policy = () if "method" in signature.parameters else ("method", "time")
    signature.bind(None, **{key: each for key, each in arguments.items() if key not in for_policy})
    return StudyRequest(study, parse_market(entry["market"].encode(), "market"), arguments)
