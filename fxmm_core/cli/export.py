"""Write the policy as a file for a pricing engine.

The JSON file holds the full policy, a simple form of it for an engine that takes only a few
numbers, and worked examples against which to test your own code.

Example: fxmm export five --gamma 50 --output policy.json
"""

from argparse import ArgumentParser, Namespace
from datetime import date
from typing import TYPE_CHECKING

from fxmm_core.cli.common import (
    add_policy_arguments,
    announce_compiling,
    report,
    showing_progress,
    solved_policy,
)
from fxmm_core.cli.studies import check_writable
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located
from fxmm_core.support.files import write_text
from fxmm_core.support.ranges import checked_seed

if TYPE_CHECKING:
    from fxmm_core.dealer.policy.policy import Policy
    from fxmm_core.dealer.studies.report import Report


def add_arguments(parser: ArgumentParser) -> None:
    add_policy_arguments(parser)
    parser.add_argument("--output", metavar="FILE.json", help="the file to write")
    simple = parser.add_argument_group(
        "the simple form",
        "For each pair and trading session, it gives markups, a skew, the position at "
        "which to start hedging and the size of each hedge. A simulation tunes them, "
        "and measures what they give up against the full policy.",
    )
    simple.add_argument(
        "--no-simple", action="store_true", help="leave the simple form out, and simulate nothing"
    )
    simple.add_argument("--days", help="the days to simulate (default: to suit the market)")
    simple.add_argument(
        "--seed", type=int, help="the random seed; the same one gives the same result (default: 1)"
    )
    simple.add_argument(
        "--date",
        metavar="YYYY-MM-DD",
        help="the day whose summer time sets the sessions' hours (default: today)",
    )
    parser.set_defaults(time=None)


def run(options: Namespace) -> None:
    from fxmm_core.calibration.borrowed import with_borrowed_marked
    from fxmm_core.dealer.export.policy_file import policy_document, policy_text
    from fxmm_core.dealer.studies.session_cards import read_date
    from fxmm_core.figures.studies.simple_form import simple_form_board

    if options.output is not None:
        check_writable("--output", options.output, [options.market])
    elif not options.json:
        raise InputError("Name the file to write, as in --output policy.json, or add --json.")
    given = [flag for flag in ("days", "seed", "date") if getattr(options, flag) is not None]
    if options.no_simple and given:
        raise InputError(
            f"--{given[0]} is for the simple form, which --no-simple leaves out. Give only "
            "one of the two flags."
        )
    days = None if options.days is None else limits.DAYS.parse(options.days, "--days")
    seed = checked_seed(1 if options.seed is None else options.seed)
    with located("--date"):
        day = None if options.date is None else read_date(options.date)

    policy = solved_policy(options)
    simple = None if options.no_simple else _simple_form(policy, days, seed, day)
    document = policy_document(policy, simple, with_borrowed_marked(policy.market).assumed)
    if options.output is not None:
        write_text(options.output, policy_text(document))

    def text() -> str:
        wrote = (
            f"Wrote {options.output}: the {policy.method} policy at γ = {document['gamma']:g}, "
            f"with {len(document['vectors'])} test vectors."
        )
        board = simple_form_board(simple).text() if simple and simple.tables else ""
        return f"{wrote}\n\n{board}".strip()

    report(options, document, text, document["warnings"])


def _simple_form(policy: "Policy", days: float | None, seed: int, day: date | None) -> "Report":
    from fxmm_core.dealer.export.simple_form import simple_form
    from fxmm_core.dealer.simulation.work import LengthError

    seconds = None if days is None else SECONDS_PER_DAY * days
    announce_compiling()
    try:
        with showing_progress("simple form") as progress:
            return simple_form(policy, seconds=seconds, seed=seed, day=day, progress=progress)
    except LengthError as error:
        raise InputError(f"--days: {error.in_days}") from None
