"""Price options with exact dates on a volatility surface, flat and on the smile."""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli import smile
from fxmm_core.cli.tables import report_with_columns


def add_arguments(parser: ArgumentParser) -> None:
    smile.add_quote_arguments(parser)
    add = parser.add_argument
    add("--leg", action="append", required=True, help="such as 'buy 10m call 25d'; repeat it")
    add("--expiry", default="3M", help="a tenor or a date (default: 3M)")
    add("--flat-vol", help="in percent, for the flat price (default: the ATM vol)")
    add("--json", action="store_true", help="print one JSON object")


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
