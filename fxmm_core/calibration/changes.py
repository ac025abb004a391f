"""One change to a market that a calibration suggests."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from fxmm_core.calibration.assumptions import mark_measured
from fxmm_core.dealer.market.document import Document


@dataclass(frozen=True)
class MarketChange:
    """One proposed change. `current` and `proposed` are a number, spots, a pair's tiers or None."""

    kind: str  # volatility, correlation, add, spots, flow, remove, drift or refit
    name: str
    current: float | Document | None
    proposed: float | Document | None
    apply: Callable[[Document], None]
    by_default: bool = True
    date: str = ""  # of spots

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.name}"


def drift_changes(start: Document) -> Iterator[MarketChange]:
    """Propose to drop each drift that an example lent. It would skew every quote."""
    for code, table in start["currencies"].items():
        if f"{code}.drift" in start["assumed"]:
            yield MarketChange("drift", code, table["drift"], 0.0, partial(_drop_drift, code))


def _drop_drift(code: str, document: Document) -> None:
    if code in document["currencies"]:
        document["currencies"][code]["drift"] = 0.0
    mark_measured(document, f"{code}.drift")
