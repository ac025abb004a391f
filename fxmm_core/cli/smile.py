"""Build a volatility surface from quotes, and print its pillars and any arbitrage."""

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
    "delta": "spot, forward, spot-pa or forward-pa",
    "atm": "delta-neutral or forward",
    "butterfly": "market or smile",
}


def add_quote_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a TOML quotes file, or a table with a row a tenor")
    add("--pair", help="such as EURUSD (default: the file's first)")
    add("--trade-date", help="such as 2026-03-02 (default: the file's, or today)")
    add("--spot", help="in place of the file's")
    add("--domestic-rate", help="the second currency's, continuous act/365 and in percent")
    add("--foreign-rate", help="the first currency's, continuous act/365 and in percent")
    curves = parser.add_mutually_exclusive_group().add_argument
    curves("--deposits", metavar="FILE", help="in place of flat rates: both currencies' by tenor")
    curves("--points", metavar="FILE", help="in place of flat rates: forward points or outrights")
    add("--quote-rate", metavar="PERCENT", help="with --points: a simple deposit rate, to discount")
    add_day_count_arguments(parser)
    add("--holiday", action="append", default=[], help="an added one, such as USD=2026-03-02")
    for name, choices in _CONVENTIONS.items():
        add(f"--{name}", help=f"{choices} (default: the file's, or the market's usual)")
    add_table_arguments(parser)
    add_table_arguments(parser, "curve-")


def add_arguments(parser: ArgumentParser) -> None:
    add_quote_arguments(parser)
    add = parser.add_argument
    add("--expiry", help="a tenor or a date, whose vols to print as well")
    add("--strike", action="append", default=[], help="with --expiry (default: its pillars)")
    add("--json", action="store_true", help="print one JSON object")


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
