"""One change to a market that a calibration suggests."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from fxmm_core.calibration.assumptions import mark_measured
from fxmm_core.dealer.market.document import Document


@dataclass(frozen=True)
class MarketChange:
    """One proposed change, from and to a number, spots, tiers, a profile, a method or None."""

    kind: str  # volatility, correlation, add, spots, flow, remove, day, drift, refit or method
    name: str
    current: float | str | Document | None
    proposed: float | str | Document | None
    apply: Callable[[Document], None] = lambda _: None
    by_default: bool = True
    date: str = ""  # of spots
    worth: float | None = None  # what refining adds to a day's objective, in money
    is_tentative: bool = False  # whether `worth` rests on assumed values
    decline: Callable[[Document], None] = lambda _: None  # done if the change is not made

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name}"


def refit_changes(start: Document) -> Iterator[MarketChange]:
    """Propose to keep a summary. Any market that has one gets its clients fitted to it."""
    if "summary" in start:
        yield MarketChange("refit", "summary", None, None, decline=_drop_summary)


def _drop_summary(document: Document) -> None:
    document["summary"] = {}


def drift_changes(start: Document) -> Iterator[MarketChange]:
    """Propose to drop each drift that an example lent. It would skew every quote."""
    for code, table in start["currencies"].items():
        if f"{code}.drift" in start["assumed"]:
            yield MarketChange("drift", code, table["drift"], 0.0, partial(_drop_drift, code))


def _drop_drift(code: str, document: Document) -> None:
    if code in document["currencies"]:
        document["currencies"][code]["drift"] = 0.0
    mark_measured(document, f"{code}.drift")
