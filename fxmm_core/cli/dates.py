"""Find a pair's spot date, and an option's expiry and delivery.

It follows the market's conventions, with the holidays of each currency.

Example: fxmm dates EURUSD --trade-date 2026-03-02 --tenor 1M
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli.common import report
from fxmm_core.conventions.calendars import known_pair, parse_holidays
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.support.errors import located


def add_arguments(parser: ArgumentParser) -> None:
    add_calendar_arguments(parser)
    parser.add_argument(
        "--tenor",
        help="the option's term, such as ON (overnight), 1W, 3M or 1Y, or its expiry date",
    )


def add_calendar_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("pair", metavar="PAIR", help="a currency pair, such as EURUSD")
    parser.add_argument(
        "--trade-date",
        default="today",
        metavar="DATE",
        help="the day of the trade, such as 2026-03-02 (default: today)",
    )
    parser.add_argument(
        "--holiday",
        action="append",
        default=[],
        metavar="CURRENCY=DATE",
        help="a holiday that the calendar lacks, such as USD=2026-03-02. Repeat it for more",
    )
    parser.add_argument(
        "--json", action="store_true", help="print the result as JSON, for a script"
    )


def calendar_of(options: Namespace) -> PairCalendar:
    with located("PAIR"):
        pair = known_pair(options.pair)
    with located("--trade-date"):
        trade = parse_date(options.trade_date)
    with located("--holiday"):
        return PairCalendar.of(pair, trade, parse_holidays(options.holiday))


def run(options: Namespace) -> None:
    calendar = calendar_of(options)
    days = {"trade": calendar.trade, "spot": calendar.spot}
    if options.tenor is not None:
        with located("--tenor"):
            days["expiry"], days["delivery"] = calendar.option_dates(options.tenor)

    def text() -> str:
        lines = [f"{name.title():<9} {day:%a} {day}" for name, day in days.items()]
        holidays = [
            f"{day} is a holiday in {' and '.join(closed)}."
            for day, closed in calendar.holidays_near(*days.values()).items()
        ]
        return "\n".join([f"{calendar.pair.name}, T+{calendar.lag}", *lines, *holidays])

    result = {"pair": calendar.pair.name} | {name: str(day) for name, day in days.items()}
    report(options, result, text, calendar.warnings(*days.values()))
