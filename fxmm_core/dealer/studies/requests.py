"""A study as data, so that a page, a command or a saved file can ask for one by name."""

import json
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.strategies import strategy_policy
from fxmm_core.dealer.solvers import solve
from fxmm_core.dealer.studies.accuracy import accuracy
from fxmm_core.dealer.studies.compare import compare
from fxmm_core.dealer.studies.frontier import frontier, gamma_for_limit
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.session_cards import session_cards
from fxmm_core.dealer.studies.simulate import simulation_report
from fxmm_core.dealer.studies.stress import stress
from fxmm_core.dealer.studies.sweep import sweep
from fxmm_core.dealer.studies.ticket import ticket
from fxmm_core.dealer.studies.what_if import what_if
from fxmm_core.support.errors import InputError
from fxmm_core.support.workers import Progress


@dataclass(frozen=True)
class StudyRequest:
    study: str
    market: Market
    arguments: Mapping[str, Any]
    policy: Policy | None = None  # that of the market and the method, if it is already solved
    # By name. They come from Python or --strategy, and never from `arguments`, which is mere data.
    strategies: Mapping[str, object] = field(default_factory=dict)

    @property
    def key(self) -> tuple[str, bytes, str]:
        return self.study, self.market.fingerprint, json.dumps(self.arguments)

    def traded_policy(self, progress: Progress = None) -> Policy:
        """Return the one policy of a study that has only one: a strategy's, or else the model's."""
        if self.policy:
            return self.policy
        if not self.strategies:
            return solve(self.market, method=self.arguments.get("method"), progress=progress)
        if len(self.strategies) > 1:
            raise InputError(
                "--strategy: simulate runs one strategy at a time. To run several, use fxmm "
                "compare."
            )
        ((name, source),) = self.strategies.items()
        return strategy_policy(source, self.market, name)

    def run(self, executor: Executor | None = None, progress: Progress = None) -> Report:
        market, arguments = self.market, dict(self.arguments)
        method, time = arguments.pop("method", None), arguments.pop("time", None)
        running: dict[str, Any] = {"executor": executor, "progress": progress}
        arguments.pop("strategies", None)  # a saved result's note of their names

        def policy() -> Policy:
            solved = self.traded_policy(progress)
            return solved.at(time) if time else solved

        match self.study:
            case "simulate":
                return simulation_report(policy(), **arguments, **running)
            case "ticket":
                return ticket(policy(), **arguments)
            case "cards":
                return session_cards(policy(), **arguments)
            case "what_if":
                return what_if(policy(), **arguments, **running)
            case "accuracy":  # it runs every method
                return accuracy(market, **arguments, **running)
            case "compare":
                return compare(
                    market, method=method, strategy=self.strategies, **arguments, **running
                )
            case "frontier":
                return frontier(market, method=method, **arguments, **running)
            case "limit":
                return gamma_for_limit(market, method=method, **arguments, **running)
            case "sweep":
                return sweep(market, method=method, **arguments, **running)
            case "stress":
                return stress(
                    market, method=method, strategy=self.strategies, **arguments, **running
                )
        raise KeyError(self.study)
