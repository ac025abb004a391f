"""Puts the vol quotes of `smile` and `price` on the curves that `forward` takes."""

from argparse import Namespace
from datetime import date

from fxmm_core.cli.forward import curve_from_tables
from fxmm_core.conventions.calendars import Holidays
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.options.curves.quotes import CurveBuilder
from fxmm_core.options.curves.two_way import exchange_rate
from fxmm_core.options.smile.market import PairMarket
from fxmm_core.options.smile.quotes import DraftQuotes
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, located


def market_on_curves(
    options: Namespace, draft: DraftQuotes, day: date | None, holidays: Holidays
) -> PairMarket:
    if not (options.deposits or options.points):
        raise InputError(
            "--quote-rate and the day counts go with curves. Add --deposits or --points, "
            "or give a flat rate as --domestic-rate."
        )
    if options.domestic_rate is not None or options.foreign_rate is not None:
        raise InputError(
            "the curves give both rates. Leave out --domestic-rate and --foreign-rate."
        )
    if draft.pair is None:
        raise InputError("a table does not name its pair. Give --pair.")
    if (given := options.spot or draft.spot) is None:
        raise InputError(f"{draft.pair.name}: the spot is missing. Give --spot.")
    with located("--spot"):
        spot = exchange_rate(given)
    calendar = PairCalendar.of(draft.pair, day or draft.date or "today", holidays)
    builder = CurveBuilder(calendar, spot, (options.base_day_count, options.quote_day_count))
    answers = {"read_as": options.curve_read_as, "decimal": options.curve_decimal}
    try:
        return draft.on(curve_from_tables(Namespace(**vars(options) | answers), builder))
    except Ambiguity as ambiguity:
        raise ambiguity.renamed({name: f"curve_{name}" for name in answers}) from None
