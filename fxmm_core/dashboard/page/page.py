"""A page of the lab, as data: the studies that it asks for, and how it shows them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fxmm_core.calibration.proposal import Proposal
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dashboard.jobs.runner import Task
from fxmm_core.dashboard.page.inputs import Form
from fxmm_core.dashboard.scenario.scenario import Scenario
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.common.chart import Style
from fxmm_core.support.errors import InputError, shown

Reports = Mapping[str, Any]  # by study: each `Report` or `Calibration` that is ready


@dataclass(frozen=True)
class Asked(Form):
    """With the scenario that the rest of the link describes."""

    scenario: Scenario
    style: Style

    @property
    def market(self) -> Market:
        return self.scenario.live.policy.market

    @property
    def seed(self) -> int:
        return self.read("seed", _seed, "1")

    def stream(self) -> int:
        """The pair and the tier chosen. Where that tier does not trade the pair, its first."""
        base, names = self.scenario.base, self.market.stream_names
        pair = self.choice("pair", base.pairs, base.stream_names[0][0])
        tier = self.choice("tier", base.tiers, base.tiers[0])
        return max(range(len(names)), key=lambda n: (names[n][0] == pair, names[n][1] == tier))

    def request(self, study: str, market: Market | None = None, **arguments: Any) -> StudyRequest:
        """With the page's seed, and its number of days if it gives one."""
        if days := self.optional("days", limits.DAYS.parse):
            arguments["seconds"] = days * SECONDS_PER_DAY
        arguments |= {"seed": self.seed}
        if study != "accuracy":  # which takes every method
            arguments["method"] = self.scenario.method
        return StudyRequest(study, market or self.market, arguments, self.scenario.live.policy)


def _seed(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 19):
        raise InputError(f"{shown(text)} cannot be a seed. Give a whole number, 0 or more.")
    return int(text)


@dataclass(frozen=True)
class LabPage:
    requests: Callable[[Asked], Sequence[Task]]  # the slow studies, in the order to run them
    board: Callable[[Asked, Reports], Board]  # called once any report is ready
    at_once: Callable[[Asked], list[Report]] = lambda _: []
    exports: Mapping[str, Callable[[Asked, Reports], pd.DataFrame]] = field(default_factory=dict)
    on_policy: bool = False  # whether it needs the sidebar's policy solved first
    saves: bool = True  # whether a file can reproduce its result
    proposal: Callable[[Asked, Reports], Proposal] | None = None  # of changes to the market


LAB_PAGES: dict[str, LabPage] = {}
