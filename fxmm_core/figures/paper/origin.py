"""Where a paper's market came from, and the command that makes the paper again."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

from fxmm_core.calibration.borrowed import with_borrowed_marked
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market.assumed import OF_CURRENCIES, OF_THE_DAY, assumed_warnings, with_marks
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import bundled_names, load_market
from fxmm_core.dealer.market.write import exact_text, market_to_toml
from fxmm_core.dealer.studies.approval import ApprovalRequest

_FROM_THE_PAPER = ("five", "triangle", "eurusd")


@dataclass(frozen=True)
class Origin:
    """A request, with the name of its market and that market as it was loaded, before any edit."""

    request: ApprovalRequest
    source: str
    loaded: Market

    @property
    def name(self) -> str:
        return PurePath(self.source).name

    @cached_property
    def is_example(self) -> bool:
        return self.source in bundled_names() and self.loaded == load_market(self.source)

    @property
    def is_edited(self) -> bool:
        """Whether more than γ has changed since it was loaded."""
        gamma, method = self.request.market.risk_aversion, self.request.market.method
        return self.request.market != replace(self.loaded, risk_aversion=gamma, method=method)

    @cached_property
    def marked(self) -> Market:
        """The market, with a mark on each value that is assumed or taken from an example."""
        market = self.request.market
        if not self.is_example:
            return with_marks(market, [*market.assumed, *with_borrowed_marked(self.loaded).assumed])
        marks = [f"{code}.{kind}" for code in market.currencies for kind in OF_CURRENCIES]
        marks += [
            f"{pair}.{kind}" for pair in market.pairs for kind in ("flow", "hedge", "markout")
        ]
        return with_marks(market, [*marks, *OF_THE_DAY])

    @property
    def warnings(self) -> list[str]:
        if not self.is_example:
            return assumed_warnings(self.marked.assumed)
        source = "are illustrative"
        if self.source in _FROM_THE_PAPER:
            source = "come from Table 1 of the research paper by Barzykin, Bergault and Guéant"
        edits = ", with edits made by hand" * self.is_edited
        return [
            f"“{self.source}” is an example that comes with fxmm. Its numbers {source}{edits}. "
            "None was measured on your desk, so set no real limit from this paper."
        ]

    @cached_property
    def file(self) -> str:
        return market_to_toml(self.marked)

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.file.encode()).hexdigest()

    @property
    def needs_file(self) -> bool:
        """Whether the command must name a file, since no example and flags give this market."""
        has_other_method = self.request.market.method != self.loaded.method
        return (
            not self.is_example or self.is_edited or (has_other_method and not self.request.method)
        )

    @property
    def argument(self) -> str:
        """What names the market in a command."""
        return "market.toml" if self.needs_file else self.source

    @property
    def command(self) -> str:
        request, market = self.request, self.request.market
        words = ["fxmm report", self.argument]
        if not self.needs_file and market.risk_aversion != self.loaded.risk_aversion:
            words.append(f"--gamma {exact_text(market.risk_aversion)}")
        if (limit := request.limit) and limit.confidence is None:
            words.append(f"--risk-limit {exact_text(limit.amount)}")
        elif limit:
            words.append(f"--var-limit {exact_text(limit.amount)} --confidence {limit.confidence}")
        if request.gammas != ApprovalRequest.gammas:
            words.append(f"--gammas {','.join(map(exact_text, request.gammas))}")
        if request.method:
            words.append(f"--method {request.method}")
        if request.seconds and request.seconds % SECONDS_PER_DAY:
            words.append(f"--seconds {exact_text(request.seconds)}")
        elif request.seconds:
            words.append(f"--days {exact_text(request.seconds / SECONDS_PER_DAY)}")
        return " ".join(
            [*words, f"--seed {request.seed} --date {request.date} --output paper.html"]
        )
