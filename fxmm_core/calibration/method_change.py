"""Proposes the refined method for a market of the user's own in which Riccati gives up too much."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from fxmm_core.calibration.borrowed import has_own_flow
from fxmm_core.calibration.changes import MarketChange
from fxmm_core.calibration.proposal import Proposal
from fxmm_core.dealer.market.document import Document, market_from
from fxmm_core.dealer.solvers.refining_gain import refining_gain
from fxmm_core.support.errors import FxmmError

_TOO_LARGE = (
    "This market is too large to check here what the Riccati method gives up, so it keeps that "
    "method. `fxmm accuracy` measures the loss."
)


def with_method_change(proposal: Proposal, choices: Mapping[str, bool] | None = None) -> Proposal:
    """Add the change of method, if any, that suits the market which these choices make."""
    try:
        market = proposal.accepted(choices, advise=False)[0]
    except FxmmError:  # accepting says what is wrong, and other choices may mend it
        return proposal
    if not has_own_flow(market) or not (market.method == "riccati" or _was_provisional(proposal)):
        return proposal
    if (gain := refining_gain(market)) is None:
        return replace(
            proposal, notes=proposal.notes + (_TOO_LARGE,) * (market.method == "riccati")
        )
    if (method := "refined" if gain.matters else "riccati") == market.method:
        return proposal
    change = MarketChange(
        *("method", method, market.method, method, partial(_set_method, method)),
        worth=gain.money,
        is_tentative=bool(market.assumed),
    )
    return replace(proposal, changes=(*proposal.changes, change))


def _was_provisional(proposal: Proposal) -> bool:
    """Say whether Refined is what a flow's calibration proposed, on risk that is only now measured.

    That proposal is made afresh, so that the order of rates and flow does not matter.
    """
    start, measured = proposal.start, proposal.calibration.facts.get("volatility", {})
    if proposal.calibration.kind != "rates" or start.get("method") != "refined":
        return False
    if not any(f"{code}.volatility" in start["assumed"] for code in measured):
        return False
    before = market_from(start)
    return has_own_flow(before) and (gain := refining_gain(before)) is not None and gain.matters


def _set_method(method: str, document: Document) -> None:
    document["method"] = method
