"""Review: what a desk made, who costs it money, and what a better rule is worth."""

from collections.abc import Sequence

from dash import html

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import (
    contents,
    panel,
    section,
    select,
    send_button,
    setting_button,
)
from fxmm_core.dashboard.forms.desk_files import DESK_TABLES
from fxmm_core.dashboard.forms.desk_review import (
    MASK,
    SAMPLE,
    accepted_market,
    finished_review,
    has_desk,
    is_sample,
    latest_review,
    review_controls,
    review_tasks,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.scenario.link import Link, link_to_edited
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.review.positions import position_days
from fxmm_core.figures.review.report import review_report
from fxmm_core.figures.review.rule import rule_pairs
from fxmm_core.figures.review.sections import TITLES, ReviewView, cautions, review_sections

_CLIENT, _PAIR, _DAY = "review.client", "review.pair", "review.day"
_SHORT_TITLES = dict(
    zip(
        TITLES,
        ("Findings", "P&L", "Clients", "Your rule", "Your market", "A better rule", "Files"),
        strict=True,
    )
)
_MARKET_FILE = "my-desk.toml"


def result(inputs: Inputs) -> Board:
    if not has_desk(inputs):
        return Board()
    review, is_masked = latest_review(inputs), inputs.is_on(MASK)
    shown = review.masked() if is_masked else review
    clients = shown.tables.get("clients")
    # A link holds a client's row, and never its name.
    names = [] if clients is None else list(clients["client"])
    inputs.offer(_CLIENT, rows := [str(row) for row in range(len(names))], names)
    inputs.offer(_PAIR, pairs := rule_pairs(review))
    inputs.offer(_DAY, days := position_days(review))
    row, pair, day = map(inputs.text, (_CLIENT, _PAIR, _DAY))
    view = ReviewView(
        client=int(row) if row in rows else 0,
        pair=pair if pair in pairs else None,
        day=day if day in days else None,
        is_masked=is_masked,
        says_cautions=False,
    )
    sections = review_sections(review, inputs.theme, view)
    if is_sample(inputs):
        inputs.warnings.append("This desk is synthetic. Add your own fills at the side.")
    inputs.warnings.extend([*cautions(review), *shown.warnings])
    return inputs.in_sections(sections)


def report(inputs: Inputs) -> str:
    review = finished_review(inputs)
    return review_report(review, is_masked=inputs.is_on(MASK), is_synthetic=is_sample(inputs))


def send(inputs: Inputs) -> tuple[Link, Sequence[str]]:
    market, moved = accepted_market(inputs)
    link = link_to_edited(market, inputs.link) | {"market": _MARKET_FILE}
    notice = "This market is fitted to the desk's files, and has its rule as “Your desk”."
    return link, [notice, *[f"Clients moved to tiers of their own: {moved}."] * bool(moved)]


_welcome = html.Div(
    [
        html.H2("Start with your fills, your hedges and a history of mids"),
        html.P(
            "Add the files at the side, as your systems export them. You will see what you made, "
            "which clients cost you money, the rule that you really follow, and what a better one "
            "is worth. Whatever is missing only shortens the review."
        ),
        setting_button("Try a synthetic desk", "Three weeks of an invented desk", SAMPLE, "on"),
    ],
    className="welcome",
)

_accept = send_button("Accept, and open the market", "Make the ticked moves", primary=False)

page = Page(
    name="review",
    lead="What did your desk make, and what is a better rule worth?",
    tasks=review_tasks,
    result=result,
    form=review_controls(),
    files=[contents(_SHORT_TITLES)],
    tables=DESK_TABLES,
    panels=[
        _welcome,
        section("findings", TITLES["findings"]),
        section(
            "made",
            TITLES["made"],
            panel("pnl", 5),
            panel("pnl_by_day", 7),
            panel("pnl_by_pair", 6),
            panel("pnl_by_tier", 6),
            panel("pnl_by_hour", 6),
            panel("inventory", 6),
            panel("positions", 12, header=select(_DAY, "Day", {"": "all"})),
        ),
        section(
            "clients",
            TITLES["clients"],
            panel("tier_markouts", 6),
            panel("client_markouts", 6, header=select(_CLIENT, "Client", {"": "the costliest"})),
            panel("recommendations", 12, header=_accept),
            panel("clients", 12),
        ),
        section(
            "rule",
            TITLES["rule"],
            panel("rule", 12),
            panel("rule_skew", 6, header=select(_PAIR, "Pair", {"": "the busiest"})),
            panel("rule_hedges", 6),
        ),
        section(
            "market",
            TITLES["market"],
            panel("market_check", 5),
            panel("market_values", 7),
            panel("market_clients", 12),
        ),
        section(
            "gap",
            TITLES["gap"],
            panel("gap", 6),
            panel("rule_advice", 6),
            panel("markup_advice", 12),
        ),
        section("files", TITLES["files"], panel("read", 12), panel("left_out", 12)),
    ],
    actions=[
        widgets.button("Download report", "download", "One file to email", name="review.html"),
        widgets.button("Download market", "download", "With the ticked moves", name=_MARKET_FILE),
        send_button("Open in the dashboard", "The fitted market, with the ticked moves"),
    ],
    documents={
        "review.html": report,
        _MARKET_FILE: lambda inputs: market_to_toml(accepted_market(inputs)[0]),
    },
    send=send,
)
register_page(__name__, page)
