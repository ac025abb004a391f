"""Price a forward or an FX swap, or value one already dealt.

Give the spot rate, and either deposit rates or forward points. The base currency is the pair's
first, and the quote currency is its second.

Example: fxmm forward EURUSD --spot 1.0998/02 --base-rate 2 --quote-rate 4 --tenor 6M
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from fxmm_core.cli.dates import add_calendar_arguments, calendar_of
from fxmm_core.cli.tables import add_table_arguments, report_with_columns, table_file
from fxmm_core.support.errors import InputError, located

if TYPE_CHECKING:
    from fxmm_core.options.curves.curve import ForwardCurve
    from fxmm_core.options.curves.quotes import CurveBuilder
    from fxmm_core.options.curves.two_way import TwoWay


def add_arguments(parser: ArgumentParser) -> None:
    add_calendar_arguments(parser)
    add = parser.add_argument
    spot = parser.add_mutually_exclusive_group(required=True)
    spot.add_argument(
        "--spot", help="the spot rate, as a mid or as a bid and ask such as 1.0998/02"
    )
    spot.add_argument(
        "--legs",
        nargs=2,
        metavar="PAIR=RATE",
        help="work out the spot from two other pairs, such as EURUSD=1.10 USDJPY=150",
    )
    add(
        "--tenor",
        default="3M",
        help="when it settles, such as TOM (tomorrow), SN (the day after spot), 3M or a "
        "date (default: 3M)",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--base-rate",
        "--foreign-rate",
        metavar="PERCENT",
        help="the base currency's deposit rate, as simple interest. It may be a bid and "
        "ask, such as 2/2.05",
    )
    source.add_argument(
        "--deposits",
        metavar="FILE",
        help="a table of both currencies' deposit rates, with a row for each tenor",
    )
    source.add_argument(
        "--points",
        metavar="FILE",
        help="a table of forward points in pips, or of forward rates, with a row for each tenor",
    )
    add(
        "--quote-rate",
        "--domestic-rate",
        metavar="PERCENT",
        help="the quote currency's deposit rate, to go with --base-rate or --points",
    )
    add_day_count_arguments(parser)
    add(
        "--on-points",
        metavar="PIPS",
        help="the swap points from today to tomorrow, which --tenor TOD needs",
    )
    add(
        "--tn-points",
        metavar="PIPS",
        help="the swap points from tomorrow to spot, which --tenor TOD and TOM need",
    )
    add(
        "--swap",
        choices=["par", "uneven"],
        help="also price an FX swap to the tenor. A par swap has equal base amounts, and "
        "an uneven one adds the base currency's interest to the far leg",
    )
    add("--dealt-at", metavar="RATE", help="also value a forward to the tenor, dealt at this rate")
    add("--amount", default="1", help="the amount of the base currency, in millions (default: 1)")
    add(
        "--sell",
        action="store_true",
        help="you sell the base currency; in a swap, you sell it at spot (default: you buy)",
    )
    add_table_arguments(parser)


def add_day_count_arguments(parser: ArgumentParser) -> None:
    for side in ("base", "quote"):
        parser.add_argument(
            f"--{side}-day-count",
            type=int,
            choices=[360, 365],
            help=f"the days in a year of the {side} currency's interest (default: its usual "
            "number)",
        )


def run(options: Namespace) -> None:
    from fxmm_core.figures.options import forwards as figures
    from fxmm_core.options.curves.before_spot import SWAPS, value_date
    from fxmm_core.options.curves.forwards import (
        dealt_rate_warnings,
        forward_value,
        fx_swap,
        parse_size,
    )
    from fxmm_core.options.curves.quotes import CurveBuilder, with_short_swap
    from fxmm_core.options.curves.two_way import RATE

    calendar = calendar_of(options)
    with located("--tenor"):
        value_date(calendar, options.tenor)
    day_counts = options.base_day_count, options.quote_day_count
    curve = _curve(options, builder := CurveBuilder(calendar, _spot(options), day_counts))
    for name, points in zip(SWAPS, (options.on_points, options.tn_points), strict=True):
        with located(f"--{name.lower()}-points"):
            curve = with_short_swap(curve, name, points)
    with located("--tenor"):
        outright = curve.outright(options.tenor)
    warnings = curve.warnings_for(outright)
    with located("--amount"):
        amount = parse_size(options.amount) * (-1 if options.sell else 1)
    board = figures.outrights_board(curve, outright)
    result = {
        "pair": curve.pair.name,
        "spot_date": str(curve.calendar.spot),
        "spot": vars(curve.spot),
        "day_counts": dict(zip(("base", "quote"), curve.day_counts, strict=True)),
        **figures.outright_record(curve, outright),
        "curve": [figures.outright_record(curve, each) for each in curve.outrights],
    }
    if options.swap:
        swap = fx_swap(curve, options.tenor, amount, uneven=options.swap == "uneven")
        board |= figures.swap_board(curve, swap)
        result["swap"] = figures.valuation_record(swap)
    if options.dealt_at is not None:
        rate = RATE.parse(options.dealt_at, "--dealt-at")
        deal = forward_value(curve, options.tenor, amount, rate)
        board |= figures.seasoned_board(curve, deal)
        warnings += dealt_rate_warnings(deal)
        result["seasoned"] = figures.valuation_record(deal)
    reading = builder.reading if options.deposits or options.points else None
    report_with_columns(options, result, board.text, warnings, reading)


def curve_from_tables(options: Namespace, builder: "CurveBuilder") -> "ForwardCurve":
    """Build the curve of `--deposits`, or of `--points` and `--quote-rate`."""
    if options.points:
        if options.quote_rate is None:
            raise InputError(
                "--quote-rate is missing. With --points, that rate is needed for discounting. "
                "Add it."
            )
        quote = _deposit(options.quote_rate, "--quote-rate")
        return builder.from_points(table_file(options.points, options), quote)
    if options.quote_rate is not None:
        raise InputError("--quote-rate: --deposits gives that rate already. Leave one out.")
    return builder.from_deposits(table_file(options.deposits, options))


def _curve(options: Namespace, builder: "CurveBuilder") -> "ForwardCurve":
    if options.deposits or options.points:
        return curve_from_tables(options, builder)
    quote = _deposit(options.quote_rate, "--quote-rate")
    return builder.from_flat_rates(_deposit(options.base_rate, "--base-rate"), quote, options.tenor)


def _spot(options: Namespace) -> "TwoWay":
    from fxmm_core.options.curves.two_way import cross_rate, exchange_rate

    if options.legs:
        with located("--legs"):
            return cross_rate(options.legs[0], options.legs[1], options.pair)[1]
    with located("--spot"):
        return exchange_rate(options.spot)


def _deposit(text: str | None, flag: str) -> "TwoWay":
    from fxmm_core.options.curves.tables import DEPOSIT
    from fxmm_core.options.curves.two_way import two_way

    if text is None:
        raise InputError(
            f"{flag} is missing. Give --base-rate and --quote-rate, "
            "or --deposits, or --points and --quote-rate."
        )
    with located(flag):
        return two_way(text, DEPOSIT)
