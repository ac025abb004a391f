"""Write a paper for the risk committee.

The paper is one HTML file that opens offline and prints. Given a limit, it proposes the risk
aversion that earns most within it. Without --method, it uses the refined policy wherever the
riccati one gives up over 1%.

Example: fxmm report five --var-limit 250k --output paper.html
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli import studies
from fxmm_core.cli.common import (
    add_policy_arguments,
    add_scheduler,
    market_of,
    report,
    showing_progress,
)
from fxmm_core.cli.frontier import add_limit_arguments, daily_limit, gammas_of
from fxmm_core.support.errors import InputError, located
from fxmm_core.support.files import write_text


def add_arguments(parser: ArgumentParser) -> None:
    add_policy_arguments(parser)
    parser.add_argument("--output", metavar="FILE.html", help="where to write the paper")
    add_limit_arguments(parser)
    parser.add_argument(
        "--date",
        help="the date of the paper, such as 2026-03-02. It also sets the hours of the "
        "trading sessions (default: today)",
    )
    studies.add_seed(parser)
    studies.add_length(parser)
    add_scheduler(parser)


def run(options: Namespace) -> None:
    import textwrap

    from fxmm_core.dealer.studies.approval import ApprovalRequest
    from fxmm_core.dealer.studies.session_cards import read_date
    from fxmm_core.dealer.studies.ticket_time import local_time
    from fxmm_core.figures.paper.origin import Origin
    from fxmm_core.figures.paper.paper import paper_document, paper_figures, paper_warnings
    from fxmm_core.figures.paper.proposal import lead, summary

    market, loaded = market_of(options), market_of(Namespace(**vars(options) | {"gamma": None}))
    if options.output is not None:
        studies.check_writable("--output", options.output, [options.market])
    elif not options.json:
        raise InputError("Say where to write the paper, such as --output paper.html.")
    with located("--date"):
        day = local_time(market).date() if options.date is None else read_date(options.date)
    request = ApprovalRequest(
        market,
        day.isoformat(),
        daily_limit(options, market.reference),
        tuple(gammas_of(options)),
        studies.seconds_of(options),
        options.seed,
        options.method,
    )
    with studies.running(options) as executor, showing_progress(request.doing) as progress:
        approval = request.run(executor, progress)
    origin = Origin(request, options.market, loaded)
    if options.output:
        write_text(options.output, paper_document(approval, origin).html())

    def text() -> str:
        paragraphs = [lead(approval), *map(" ".join, summary(approval))]
        filled = (
            textwrap.fill(each, 100).replace("\N{NO-BREAK SPACE}", " ") for each in paragraphs
        )
        return "\n\n".join([*filled, f"Wrote {options.output}."])

    report(options, paper_figures(approval, origin), text, paper_warnings(approval, origin))
