"""Build a volatility surface from quotes, and look for arbitrage.

It reads at-the-money, risk-reversal and butterfly quotes, and prints the volatility at the usual
deltas for each tenor.

Example: fxmm smile examples/before.toml --pair USDJPY --expiry 4M --strike 145
"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from fxmm_core.cli.forward import add_day_count_arguments
from fxmm_core.cli.tables import add_table_arguments, report_with_columns, table_file
from fxmm_core.support.errors import InputError, located

if TYPE_CHECKING:
    from fxmm_core.options.smile.market import PairMarket
    from fxmm_core.options.smile.quotes import PairQuotes
    from fxmm_core.options.smile.smile import Smile

_CONVENTIONS = {
    "delta": "the kind of delta in the quotes: spot, forward, spot-pa or forward-pa, where "
    "pa means adjusted for the premium",
    "atm": "the strike that the quotes call at the money: delta-neutral or forward",
    "butterfly": "the kind of butterfly in the quotes: market (a broker's strangle) or smile "
    "(the mean of the two wings, less the at-the-money volatility)",
}


def add_quote_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="volatility quotes, as a TOML file or a table with a row for each tenor",
    )
    add("--pair", help="the currency pair, such as EURUSD (default: the first in the file)")
    add(
        "--trade-date",
        help="the day of the quotes, such as 2026-03-02 (default: the file's, or today)",
    )
    add("--spot", help="the spot rate (default: the file's)")
    add(
        "--domestic-rate",
        help="the interest rate of the pair's second (quote) currency, in percent, "
        "compounded continuously over a year of 365 days",
    )
    add(
        "--foreign-rate",
        help="the interest rate of the pair's first (base) currency, in the same form",
    )
    curves = parser.add_mutually_exclusive_group().add_argument
    curves(
        "--deposits",
        metavar="FILE",
        help="in place of those two rates, a table of both currencies' deposit rates by tenor",
    )
    curves(
        "--points",
        metavar="FILE",
        help="in place of those two rates, a table of forward points or forward rates by tenor",
    )
    add(
        "--quote-rate",
        metavar="PERCENT",
        help="with --points, the quote currency's deposit rate, by which to discount",
    )
    add_day_count_arguments(parser)
    add(
        "--holiday",
        action="append",
        default=[],
        help="a holiday that the calendar lacks, such as USD=2026-03-02. Repeat it for more",
    )
    for name, choices in _CONVENTIONS.items():
        add(f"--{name}", help=f"{choices} (default: the file's, or the market's usual)")
    add_table_arguments(parser)
    add_table_arguments(parser, "curve-")


def add_arguments(parser: ArgumentParser) -> None:
    add_quote_arguments(parser)
    add = parser.add_argument
    add("--expiry", help="also print the volatilities for this tenor or date, such as 4M")
    add(
        "--strike",
        action="append",
        default=[],
        help="with --expiry, a strike whose volatility to print. Repeat it for more "
        "(default: the strikes at the usual deltas)",
    )
    add("--json", action="store_true", help="print the result as JSON, for a script")


def run(options: Namespace) -> None:
    from fxmm_core.figures.options.volatility_tables import surface_tables, tenor_records
    from fxmm_core.options.smile.surface import Surface

    if options.strike and not options.expiry:
        raise InputError("--strike: a strike's vol depends on its expiry. Add --expiry.")
    surface = Surface(quotes_of(options))
    with located("--expiry"):
        smile = surface.at(options.expiry) if options.expiry else None
    vols = _vols(smile, options.strike) if smile else []
    result = {
        "pair": surface.pair.name,
        "date": str(surface.date),
        "spot": surface.spot,
        "tenors": tenor_records(surface),
        "arbitrage": [asdict(each) for each in surface.arbitrage],
    } | ({"vols": vols} if vols else {})

    def text() -> str:
        title = f"{surface.pair.name} on {surface.date}, spot {surface.spot:.6g}"
        lines = ("Vol at {strike:.6g} to {expiry}: {vol:.3f}%".format(**each) for each in vols)
        return "\n\n".join(filter(None, [title, surface_tables(surface).text(), "\n".join(lines)]))

    warnings = [*surface.warnings, *(smile.warnings if smile else ())]
    report_with_columns(options, result, text, warnings, surface.quotes.reading)


def quotes_of(options: Namespace) -> "PairQuotes | PairMarket":
    from fxmm_core.cli.option_curves import market_on_curves
    from fxmm_core.conventions.calendars import parse_holidays
    from fxmm_core.conventions.tenors import parse_date
    from fxmm_core.options.smile.quotes import RATE, SPOT, parse_draft, parse_quotes

    numbers = {
        name: allowed.parse(typed, "--" + name.replace("_", "-"))
        for name, allowed in (("spot", SPOT), ("domestic_rate", RATE), ("foreign_rate", RATE))
        if (typed := getattr(options, name)) is not None and not _is_on_curves(options)
    }
    with located("--trade-date"):
        date = options.trade_date and parse_date(options.trade_date)
    with located("--holiday"):
        holidays = parse_holidays(options.holiday)
    file = table_file(options.file, options)
    quotes: PairQuotes | PairMarket
    if _is_on_curves(options):
        quotes = market_on_curves(options, parse_draft(file, options.pair), date, holidays)
    else:
        quotes = parse_quotes(file, options.pair, date=date, holidays=holidays, **numbers)
    chosen = {name: getattr(options, name) for name in _CONVENTIONS if getattr(options, name)}
    return replace(quotes, quoting=replace(quotes.quoting, **chosen))


def _is_on_curves(options: Namespace) -> bool:
    flags = "deposits", "points", "quote_rate", "base_day_count", "quote_day_count"
    return any(getattr(options, name) is not None for name in flags)


def _vols(smile: "Smile", typed: list[str]) -> list[dict[str, Any]]:
    from fxmm_core.options.pricing.contract import LEVEL

    strikes = [LEVEL.parse(text, "--strike") for text in typed] or smile.strikes.tolist()
    return [
        {"expiry": str(smile.dates.expiry), "strike": strike, "vol": 100 * float(smile.vol(strike))}
        for strike in strikes
    ]
