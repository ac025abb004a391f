"""What Rates and Flow share: the market that they start from, and accepting their changes."""

from collections.abc import Sequence
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from fxmm_core.calibration.borrowed import with_borrowed_marked
from fxmm_core.calibration.method_change import with_method_change
from fxmm_core.calibration.profiles.time_zones import zones_to_offer
from fxmm_core.calibration.proposal import Proposal, propose
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.dashboard.controls.fields import box, panel, send_button
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import TableUploads
from fxmm_core.dashboard.scenario.carrying import with_sliders
from fxmm_core.dashboard.scenario.link import BASE, Link, link_to_edited
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dealer.market.day import checked_zone
from fxmm_core.dealer.market.market import Market

_NEW_MARKET, _MARKET_ZONE = "new_market", "market_timezone"


def new_market_box() -> Component:
    title = "Your currency of account, such as EUR. The market is then built from your data alone"
    return box(_NEW_MARKET, "New market in", title, "keep this one", 110)


def market_zone_box() -> Component:
    title = "The clock of the market's day, such as Europe/London. The editor changes one it has"
    return box(_MARKET_ZONE, "Market's time zone", title, "none yet", 130)


def market_zone(inputs: Inputs) -> str | None:
    """Return the zone of the market's day, or else any that the user has typed for it."""
    base, _ = starting_point(inputs)
    if base and base.day:
        inputs.hide(_MARKET_ZONE)
        return base.day.timezone
    return inputs.optional(_MARKET_ZONE, checked_zone)


def with_question_asked(inputs: Inputs, found: Calibration, files: TableUploads) -> Calibration:
    """Turn a calibration's question about a time zone from a warning into buttons."""
    if not (question := found.question):
        if zone := found.facts.get("day", {}).get("timezone"):
            inputs.hint(_MARKET_ZONE, zone)
        return found
    if question.option == _MARKET_ZONE:
        key, ask = PAGE_PREFIX + _MARKET_ZONE, "Which zone is your desk in?"
        other = "type another under “Market's time zone”"
    else:
        key, ask = f"{files.key}.{question.option}", "Which zone are they in?"
        other = f"unfold “{files.title}” above to type another"
    answers = [{"label": zone, "settings": {key: zone}} for zone in zones_to_offer(question)]
    text = f"{question.cause} {ask} Choose here, or {other}."
    inputs.questions.append(SettingError("study", text, answers))
    return replace(found, warnings=tuple(w for w in found.warnings if w != str(question)))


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
    if is_new:
        saved.pop(BASE, None)
    link, notices = with_sliders(saved, inputs.link, proposal.chosen(inputs.ticks))
    return link, [*notices, *warnings]


def proposal_panel(then: str, path: str) -> Component:
    buttons = [
        send_button(f"Accept, then {then}", "Make the ticked changes", path, primary=False),
        send_button("Accept and save…", "Then name it in the library", primary=False, saves=True),
        send_button("Accept and see the skews", "Make the ticked changes"),
    ]
    return panel("proposal", 12, header=html.Div(buttons, className="tools"))
