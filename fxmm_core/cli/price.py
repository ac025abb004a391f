"""Price a trade of one or more options on a volatility surface.

It prices each leg twice, at one flat volatility and at the surface's volatility for its strike, and
shows the trade's Greeks and hedge.

Example: fxmm price examples/before.toml --pair EURUSD --leg "buy 10m call 25d"
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli import smile
from fxmm_core.cli.tables import report_with_columns


def add_arguments(parser: ArgumentParser) -> None:
    smile.add_quote_arguments(parser)
    add = parser.add_argument
    add(
        "--leg",
        action="append",
        required=True,
        help="one option of the trade: 'buy 10m call 25d' buys a 25-delta call on 10 "
        "million. Repeat it for each leg",
    )
    add(
        "--expiry", default="3M", help="when the options expire, as a tenor or a date (default: 3M)"
    )
    add(
        "--flat-vol",
        help="the volatility for the flat price, in percent (default: the at-the-money one)",
    )
    add("--json", action="store_true", help="print the result as JSON, for a script")


def run(options: Namespace) -> None:
    from fxmm_core.figures.common.chart import LIGHT
    from fxmm_core.figures.options.pricer import trade_board
    from fxmm_core.options.pricing.typed import VOL
    from fxmm_core.options.smile.surface import Surface
    from fxmm_core.options.trades.trade import price_trade

    vol = None if options.flat_vol is None else VOL.parse(options.flat_vol, "--flat-vol")
    quotes = smile.quotes_of(options)
    trade = price_trade(Surface(quotes), options.leg, options.expiry, flat_vol=vol)
    text = trade_board(trade, LIGHT).text
    report_with_columns(options, trade.to_dict(), text, trade.warnings, quotes.reading)
