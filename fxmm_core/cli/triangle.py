"""Find the correlation that three pairs' options imply.

Options on EURUSD, GBPUSD and EURGBP together say how EUR and GBP are expected to move with each
other. It finds that correlation for each tenor, and then as it varies with the two spot rates. It
can also price a dual range accrual, which pays a coupon at each fixing at which both rates are in
their ranges.

Example: fxmm triangle eur-usd-gbp --accrual --range EURUSD=1.05,1.15
"""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from fxmm_core.cli.common import add_scheduler, report, showing_progress
from fxmm_core.cli.studies import check_destinations, write_tables
from fxmm_core.support.errors import InputError, located, shown

if TYPE_CHECKING:
    from fxmm_core.options.triangle.market import Triangle


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        metavar="FILE",
        nargs="+",
        help="a file of volatility quotes for two pairs and then their cross, or a bundled "
        "name: eur-usd-gbp, eur-usd-jpy or eur-usd-mxn. Give several files to "
        "compare dates",
    )
    add(
        "--paths",
        help="how many price paths to simulate, 16384 or more (default: chosen to suit the "
        "volatilities)",
    )
    add(
        "--seed",
        type=int,
        default=1,
        help="the random seed; the same one gives the same result (default: 1)",
    )
    add("--csv", metavar="FOLDER", help="write every table to this folder as CSV")
    add("--json", action="store_true", help="print the result as JSON, for a script")
    add_scheduler(parser)
    add = parser.add_argument_group(
        "the accrual", "Giving any of these terms also turns on --accrual."
    ).add_argument
    add(
        "--accrual",
        action="store_true",
        help="price the accrual. With several files, it is priced on the last date",
    )
    add(
        "--range",
        action="append",
        metavar="PAIR=LOW,HIGH",
        help="the range in which a pair must fix, such as EURUSD=1.10,1.20. Repeat it for "
        "the other pair",
    )
    add("--coupon", help="the coupon at each fixing, in percent of the notional (default: 5.9)")
    add("--months", help="the months between fixings (default: 3)")
    add("--fixings", help="the number of fixings (default: 4)")
    add("--bump", help="how far to move spot when measuring the Greeks, in percent (default: 0.25)")


def run(options: Namespace) -> None:
    from fxmm_core.figures.common.board import Board, Panel
    from fxmm_core.figures.options.triangle.accrual import greeks_sheet, prices_sheet
    from fxmm_core.figures.options.triangle.board import days_tables, fit_tables
    from fxmm_core.options.triangle.accrual import price_accrual
    from fxmm_core.options.triangle.blocks import PATHS
    from fxmm_core.options.triangle.calibration import calibrate_triangles
    from fxmm_core.options.triangle.days import require_days
    from fxmm_core.options.triangle.market import load_triangle
    from fxmm_core.support.clusters import cluster

    triangles = require_days([load_triangle(file) for file in options.files])
    paths = None if options.paths is None else round(PATHS.parse(options.paths, "--paths"))
    terms, accrual = _terms(options, triangles[-1]), None
    check_destinations(options)
    with ExitStack() as stack:
        executor = stack.enter_context(cluster(options.scheduler)) if options.scheduler else None
        with showing_progress("calibrate") as progress:
            days = calibrate_triangles(
                triangles, paths=paths, seed=options.seed, executor=executor, progress=progress
            )
        last = days.fits[-1]
        if terms or options.accrual:
            with showing_progress("accrual") as progress:
                accrual = price_accrual(last, **terms, executor=executor, progress=progress)
    calibrated = days if len(triangles) > 1 else last
    board = days_tables(days) if calibrated is days else fit_tables(last)
    result, tables, warnings = calibrated.to_dict(), dict(calibrated.tables), calibrated.warnings
    if accrual:
        result["accrual"] = accrual.to_dict()
        tables |= {f"accrual_{name}": table for name, table in accrual.tables.items()}
        warnings = [*warnings, *accrual.warnings]
        prices = Panel(f"Dual range accrual, {last.triangle.date}", prices_sheet(last, accrual))
        board |= Board([], {"prices": prices, "greeks": Panel("Greeks", greeks_sheet(accrual))})
    if options.csv:
        write_tables(options.csv, tables)
    report(options, result, board.text, dict.fromkeys(warnings))


def _terms(options: Namespace, triangle: "Triangle") -> dict[str, Any]:
    """Return the accrual's terms that were given, checked before the slow calibration starts."""
    from fxmm_core.options.triangle.accrual_text import NUMBERS, check_terms, parse_range

    terms: dict[str, Any] = {
        name: allowed.parse(text, f"--{name}")
        for name, (allowed, _) in NUMBERS.items()
        if (text := getattr(options, name)) is not None
    }
    for text in options.range or []:
        pair, equals, levels = text.partition("=")
        with located(f"--range {shown(text)}"):
            if not equals:
                raise InputError("it names no pair. Write it like EURUSD=1.10,1.20.")
            terms.setdefault("ranges", {})[pair.strip()] = parse_range(levels)
    if terms:
        check_terms(triangle, terms)
    return terms
