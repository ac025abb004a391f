"""Puts the paper together, as a document and as plain values."""

from typing import Any

from fxmm_core.dealer.market.assumed import assumed_warnings
from fxmm_core.dealer.market.write import exact_text
from fxmm_core.dealer.studies.approval import Approval
from fxmm_core.dealer.studies.session_cards import read_date
from fxmm_core.figures.document.html import Document, Section
from fxmm_core.figures.paper import evidence, proposal
from fxmm_core.figures.paper.assumed import assumed_board, assumed_values
from fxmm_core.figures.paper.origin import Origin
from fxmm_core.figures.studies.metrics import run_length
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__

_MOST_EXAMPLE_VALUES = 300  # to print, of an example whose whole file is assumed
_MOST_PRINTED_LINES = 120  # of a market file
_MODEL_ASSUMES = (
    "The model itself assumes that prices move smoothly with steady volatilities and "
    "correlations, and jump only at listed events; that every day is alike; that clients ask at "
    "steady rates and do not learn from the desk's prices; and that a hedge can always be dealt "
    "at the stated cost. So the VaR leaves out surprises, such as a broken peg or a closed market."
)


def paper_document(approval: Approval, origin: Origin) -> Document:
    day, request = read_date(approval.request.date), approval.request
    market = f"Market: {origin.name}{', edited' * origin.is_edited}"
    return Document(
        title="FX market making: a policy for approval",
        subtitle=f"For the risk committee · {market} · {day.day} {day:%B %Y}",
        lead=proposal.lead(approval),
        sections=[
            proposal.proposal_section(approval),
            proposal.terms_section(approval),
            proposal.limits_section(approval),
            evidence.frontier_section(approval),
            evidence.stress_section(approval),
            evidence.comparison_section(approval),
            evidence.cards_section(approval),
            _assumptions(origin),
            *_putting_to_work(approval, origin),
            _reproduction(approval, origin),
        ],
        warnings=paper_warnings(approval, origin),
        footer=[f"fxmm {__version__} · {market} · Seed {request.seed}"],
    )


def paper_warnings(approval: Approval, origin: Origin) -> list[str]:
    """Return the studies' warnings, less those about figures that the paper leaves out."""
    replaced = assumed_warnings(approval.market.assumed)
    shown = (approval.use, approval.search or approval.frontier, approval.compare)
    found = [text for report in shown for text in report.warnings if text not in replaced]
    return list(dict.fromkeys([*origin.warnings, *found]))


def paper_figures(approval: Approval, origin: Origin) -> dict[str, Any]:
    """Return the figures, as the command prints them with `--json`."""
    use, limit = approval.use.to_dict(), approval.request.limit
    daily_limit = None
    if limit:
        level = proposal.level(approval)
        daily_limit = {"measure": "var" if limit.confidence else "risk", **limit._asdict()}
        daily_limit |= {"level": level, "use": level / limit.amount}
    stress = {k: v for k, v in approval.stress.tables.items() if k != "markouts"}
    return {
        "gamma": approval.market.risk_aversion,
        "basis": approval.basis,
        "method": approval.method,
        "proposal": use["proposal"][0],
        "limit": daily_limit,
        **{key: use[key] for key in ("positions", "daily", "worst_drawdown")},
        **plain_tables({"frontier": approval.frontier.table, "cards": approval.cards.table}),
        **plain_tables({"stresses": stress["stresses"], **approval.compare.tables}),
        **plain_tables({"desk_stresses": stress["policies"]} if "policies" in stress else {}),
        "assumed": [each._asdict() for each in assumed_values(origin.marked)],
        "market": origin.file,
        "command": origin.command,
        **{key: use[key] for key in ("seconds", "seed", "version")},
    }


def _assumptions(origin: Origin) -> Section:
    values = assumed_values(origin.marked)
    if origin.is_example:
        text = "This market is an example, so every value in its file is assumed."
        if len(values) > _MOST_EXAMPLE_VALUES:
            text, values = f"{text} They are too many to print, and the file is attached.", []
    elif values:
        text = (
            "No data gave the values below: they are assumed, or taken from an example. The other "
            "inputs are as the market's author measured or typed them."
        )
    else:
        text = (
            "The market marks no value as assumed. Its inputs are as its author measured or typed "
            "them, which this paper cannot check."
        )
    return Section("What is assumed", [_MODEL_ASSUMES, text], assumed_board(origin.marked, values))


def _putting_to_work(approval: Approval, origin: Origin) -> list[Section]:
    if approval.basis == "limit_not_met":
        return []
    text = "This writes the proposed policy, with its γ and method, for a pricing engine."
    text += " The next section gives market.toml." * origin.needs_file
    command = (
        f"fxmm export {origin.argument} --gamma {exact_text(approval.market.risk_aversion)} "
        f"--method {approval.method} --output policy.json"
    )
    return [Section("To put it to work", [text], listings=[command])]


def _reproduction(approval: Approval, origin: Origin) -> Section:
    is_printed = origin.needs_file and origin.file.count("\n") <= _MOST_PRINTED_LINES
    place = "printed below" if is_printed else "attached at the end of this paper's HTML file"
    first = (
        "Save it as market.toml, and run:" if origin.needs_file else "To make the paper again, run:"
    )
    text = (
        f"This paper was made by fxmm {__version__}, from seed {approval.request.seed}, with "
        f"{run_length(approval.use)} simulated for each policy. The market's file is {place}, and "
        f"its SHA-256 starts {origin.digest[:12]}. {first}"
    )
    if is_printed:
        return Section("To reproduce it", [text], listings=[origin.command, origin.file])
    attachment = ("The market file", origin.file)
    return Section("To reproduce it", [text], listings=[origin.command], attachment=attachment)
