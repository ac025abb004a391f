"""What Rates and Flow share: the market that they start from, and accepting their changes."""

from collections.abc import Sequence
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from fxmm_core.calibration.borrowed import with_borrowed_marked
from fxmm_core.calibration.method_change import with_method_change
from fxmm_core.calibration.proposal import Proposal, propose
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.dashboard.controls.fields import box, panel, send_button
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.scenario.carrying import with_sliders
from fxmm_core.dashboard.scenario.link import Link, link_to_edited
from fxmm_core.dealer.market.market import Market

_NEW_MARKET = "new_market"


def new_market_box() -> Component:
    title = "Your currency of account, such as EUR. The market is then built from your data alone"
    return box(_NEW_MARKET, "New market in", title, "keep this one", 110)


def starting_point(inputs: Inputs) -> tuple[Market | None, str]:
    """Return the market to change, with its borrowed values marked, or None, and its reference."""
    if code := inputs.optional(_NEW_MARKET, parse_currency):
        return None, code
    return with_borrowed_marked(inputs.scenario.base), inputs.scenario.base.reference


def proposal_for(inputs: Inputs, found: Calibration) -> Proposal:
    """Propose a calibration's changes, which include removing the pairs whose flow is assumed."""
    base, _ = starting_point(inputs)
    proposal = propose(base and replace(base, method=inputs.scenario.method), found, tidy=True)
    is_chosen = base is not None and "method" in inputs.link  # in the sidebar, by the user
    return proposal if is_chosen else with_method_change(proposal)


def accept_proposal(inputs: Inputs, found: Calibration) -> tuple[Link, Sequence[str]]:
    """Return the link to the market with the ticked changes, under the sliders, and notices."""
    proposal = proposal_for(inputs, found)
    market, warnings = proposal.accepted(inputs.ticks)
    is_new = not proposal.start["pairs"]
    name = {"market": f"my-{market.reference.lower()}-market.toml"} if is_new else {}
    saved = link_to_edited(market, inputs.link) | name
    link, notices = with_sliders(saved, inputs.link, proposal.chosen(inputs.ticks))
    return link, [*notices, *warnings]


def proposal_panel(then: str, path: str) -> Component:
    buttons = [
        send_button(f"Accept, then {then}", "Make the ticked changes", path, primary=False),
        send_button("Accept and see the skews", "Make the ticked changes"),
    ]
    return panel("proposal", 12, header=html.Div(buttons, className="tools"))
