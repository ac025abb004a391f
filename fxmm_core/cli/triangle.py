"""Calibrate implied and local correlation to three pairs' vols, and price a dual range accrual."""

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
        help="quotes of two majors and then their cross, or eur-usd-gbp, eur-usd-jpy or "
        "eur-usd-mxn; several dated files are a batch",
    )
    add("--paths", help="Monte Carlo paths, 16384 or more (default: to suit the vols)")
    add("--seed", type=int, default=1, help="the random seed (default: 1)")
    add("--csv", metavar="FOLDER", help="write every table there as CSV")
    add("--json", action="store_true", help="print one JSON object")
    add_scheduler(parser)
    add = parser.add_argument_group(
        "the accrual", "Any of its terms implies --accrual."
    ).add_argument
    add("--accrual", action="store_true", help="price it, on the last date of a batch")
    add("--range", action="append", metavar="PAIR=LOW,HIGH", help="such as EURUSD=1.10,1.20")
    add("--coupon", help="percent of the notional, paid at each fixing (default: 5.9)")
    add("--months", help="between fixings (default: 3)")
    add("--fixings", help="how many (default: 4)")
    add("--bump", help="the step of the finite differences, in percent of spot (default: 0.25)")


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
                raise InputError("it names no pair. Write such as EURUSD=1.10,1.20.")
            terms.setdefault("ranges", {})[pair.strip()] = parse_range(levels)
    if terms:
        check_terms(triangle, terms)
    return terms
