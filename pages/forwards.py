"""Forwards: dates, outrights, swaps, seasoned deals and cross rates."""

from fxmm_core.conventions.calendars import known_pair, parse_holidays
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.dashboard.controls.fields import (
    area,
    box,
    group,
    messages,
    panel,
    select,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.options import forwards as figures
from fxmm_core.figures.options.dates import dates_board
from fxmm_core.options.curves import examples as examples
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.curves.forwards import forward_value, fx_swap, parse_size
from fxmm_core.options.curves.quotes import CurveBuilder
from fxmm_core.options.curves.tables import DEPOSIT, DEPOSITS_FORMAT, POINTS_FORMAT
from fxmm_core.options.curves.two_way import (
    RATE,
    TwoWay,
    cross_rate,
    exchange_rate,
    parse_leg,
    two_way,
)
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.reading import read_tables

_SOURCES = {"deposits": "Deposits by tenor", "points": "Points by tenor", "flat": "Flat rates"}
_USES = {
    "deposits": ["deposits"],
    "points": ["points", "quote_rate"],
    "flat": ["base_rate", "quote_rate"],
}
_DAY_COUNTS = {"usual": "The currency's own", "360": "act/360", "365": "act/365"}
_SWAP_SIDES = {"buy": "Buy and sell back", "sell": "Sell and buy back"}
_SWAP_KINDS = {"par": "Par: equal amounts", "uneven": "Uneven: with interest"}
_DEAL_SIDES = {"buy": "Bought the base", "sell": "Sold the base"}
_TENOR, _SIZE = "3M", "10"


def _table_box(source: str, title: str, form: Format, example: str) -> TableBox:
    return TableBox(
        name=f"fx.fwd.{source}",
        title=title,
        read=lambda file, _: read_tables(file, form),
        default=lambda _: example,
        is_used=lambda inputs: (inputs.text("fx.fwd.source") or "deposits") == source,
    )


_TABLES = {
    "deposits": _table_box("deposits", "Deposit rates", DEPOSITS_FORMAT, examples.DEPOSITS),
    "points": _table_box("points", "Forward points", POINTS_FORMAT, examples.POINTS),
}


def result(inputs: Inputs) -> Board:
    source = inputs.choice("fx.fwd.source", _SOURCES, "deposits")
    inputs.hide(
        *{f"fx.fwd.{n}" for names in _USES.values() for n in names if n not in _USES[source]}
    )
    schedule = _schedule(inputs)
    tenor = _tenor(inputs, schedule, "fx.tenor", _TENOR)
    delivery = _tenor(inputs, schedule, "fx.fwd.deal_date", str(schedule.value_date(tenor)))
    curve = _curve(inputs, schedule, source, tenor, delivery)
    outright = curve.outright(tenor)
    dealt = [curve.outright(delivery)] if inputs.text("fx.fwd.deal_date").strip() else []
    inputs.warnings.extend(curve.warnings_for(outright, *dealt))
    return (
        figures.outrights_board(curve, outright)
        | figures.points_board(curve, outright, inputs.theme)
        | inputs.part(lambda: _swap(inputs, curve, tenor), swap="Swap")
        | inputs.part(lambda: _seasoned(inputs, curve, delivery), seasoned="Seasoned forward")
        | inputs.part(lambda: _cross(inputs), cross="Cross rate")
        | dates_board(schedule, tenor)
    )


def _schedule(inputs: Inputs) -> PairCalendar:
    pair = inputs.read("fx.pair", known_pair, examples.PAIR)
    trade = inputs.read("fx.date", parse_date, "today")
    return PairCalendar.of(pair, trade, inputs.read("fx.holidays", parse_holidays))


def _tenor(inputs: Inputs, schedule: PairCalendar, name: str, default: str) -> str:
    inputs.hint(name, default)
    inputs.read(name, schedule.value_date, default)
    return inputs.read(name, str, default)


def _curve(inputs: Inputs, schedule: PairCalendar, source: str, *tenors: str) -> ForwardCurve:
    pair = schedule.pair
    inputs.hint("fx.fwd.spot", examples.spot(pair))
    spot = inputs.read("fx.fwd.spot", exchange_rate, examples.spot(pair))
    base_year, quote_year = (
        None if (year := inputs.choice(name, _DAY_COUNTS, "usual")) == "usual" else int(year)
        for name in ("fx.fwd.base_days", "fx.fwd.quote_days")
    )
    builder = CurveBuilder(schedule, spot, (base_year, quote_year))

    def deposit(name: str, currency: str) -> TwoWay:
        inputs.hint(f"fx.fwd.{name}", example := examples.deposit(currency))
        if name not in _USES[source]:
            return two_way(example, DEPOSIT)
        return inputs.read(f"fx.fwd.{name}", lambda text: two_way(text, DEPOSIT), example)

    base, quote = deposit("base_rate", pair.base), deposit("quote_rate", pair.quote)
    if source != "flat":
        file = _TABLES[source].file(inputs)
        if file.text != _TABLES[source].default(inputs) or pair.name == examples.PAIR:
            with inputs.errors_beside(f"fx.fwd.{source}"):
                is_points = source == "points"
                return (
                    builder.from_points(file, quote) if is_points else builder.from_deposits(file)
                )
        inputs.warnings.append(
            f"The table is the {examples.PAIR} example, so {pair.name} is priced from "
            "illustrative flat rates. Paste your own over it."
        )
    return builder.from_flat_rates(base, quote, *tenors)


def _amount(inputs: Inputs, deal: str) -> float:
    size = inputs.read(f"fx.fwd.{deal}_size", parse_size, _SIZE)
    return size if inputs.choice(f"fx.fwd.{deal}_side", _DEAL_SIDES, "buy") == "buy" else -size


def _swap(inputs: Inputs, curve: ForwardCurve, tenor: str) -> Board:
    uneven = inputs.choice("fx.fwd.swap_kind", _SWAP_KINDS, "par") == "uneven"
    return figures.swap_board(curve, fx_swap(curve, tenor, _amount(inputs, "swap"), uneven=uneven))


def _seasoned(inputs: Inputs, curve: ForwardCurve, delivery: str) -> Board:
    inputs.hint("fx.fwd.deal_rate", example := examples.dealt_rate(curve.pair, curve.spot.mid))
    rate = inputs.read("fx.fwd.deal_rate", RATE.parse, example)
    deal = forward_value(curve, delivery, _amount(inputs, "deal"), rate)
    return figures.seasoned_board(curve, deal)


def _cross(inputs: Inputs) -> Board:
    given = list(zip(("fx.fwd.leg1", "fx.fwd.leg2"), examples.LEGS, strict=True))
    legs = [inputs.read(name, parse_leg, example) for name, example in given]
    with inputs.errors_beside("fx.fwd.leg2"):
        cross = cross_rate(*(inputs.read(name, str, example) for name, example in given))
    return figures.cross_board(legs, cross)


_TWO_WAY = "A mid, or bid/ask"
_CONTROLS = [
    group(
        "Market",
        box(
            "fx.pair", "Pair", "Any pair. A warning says if its holidays are unknown", examples.PAIR
        ),
        box("fx.fwd.spot", "Spot", f"{_TWO_WAY}, such as 1.0998/02"),
        box("fx.date", "Trade date", "Such as 2026-03-02 or 2 Mar 2026", "today"),
        box("fx.tenor", "Tenor or value date", "Such as SN, 1W, 3M or 2026-09-15", _TENOR),
        box("fx.holidays", "Added holidays", "Days that the calendars lack", "e.g. USD=2026-03-02"),
        messages("fx.pair", "fx.fwd.spot", "fx.date", "fx.tenor", "fx.holidays"),
        select("fx.fwd.source", "Curve from", _SOURCES),
        area("fx.fwd.deposits", "Deposit rates in percent", examples.DEPOSITS, takes_file=True),
        area("fx.fwd.points", "Forward points in pips", examples.POINTS, takes_file=True),
        box("fx.fwd.base_rate", "Base deposit rate (%)", f"{_TWO_WAY}, in simple interest"),
        box("fx.fwd.quote_rate", "Quote deposit rate (%)", f"{_TWO_WAY}, in simple interest"),
        messages("fx.fwd.source", "fx.fwd.base_rate", "fx.fwd.quote_rate"),
        hint="The opening numbers are illustrative. Type or paste your own.",
    ),
    group(
        "Swap",
        select("fx.fwd.swap_side", "You", _SWAP_SIDES),
        box("fx.fwd.swap_size", "Amount (M of base)", "On the near leg", _SIZE),
        select("fx.fwd.swap_kind", "Far amount", _SWAP_KINDS),
        messages("fx.fwd.swap_side", "fx.fwd.swap_size", "fx.fwd.swap_kind"),
    ),
    group(
        "Seasoned forward",
        select("fx.fwd.deal_side", "You", _DEAL_SIDES),
        box("fx.fwd.deal_size", "Amount (M of base)", "Such as 10 or 250k", _SIZE),
        box("fx.fwd.deal_rate", "Dealt at", "The outright rate of the deal"),
        box("fx.fwd.deal_date", "Value date", "Left empty, it is that of the tenor above"),
        messages("fx.fwd.deal_side", "fx.fwd.deal_size", "fx.fwd.deal_rate", "fx.fwd.deal_date"),
    ),
    group(
        "Cross rate",
        box("fx.fwd.leg1", "First leg", "A pair and its rate", examples.LEGS[0]),
        box("fx.fwd.leg2", "Second leg", "A pair that shares one currency", examples.LEGS[1]),
        messages("fx.fwd.leg1", "fx.fwd.leg2"),
    ),
    group(
        "Day counts",
        select("fx.fwd.base_days", "Base currency", _DAY_COUNTS),
        select("fx.fwd.quote_days", "Quote currency", _DAY_COUNTS),
        messages("fx.fwd.base_days", "fx.fwd.quote_days"),
        is_open=False,
    ),
]

page = Page(
    name="forwards",
    lead="Where is the outright, and what is a swap or an old deal worth?",
    result=result,
    form=_CONTROLS,
    tables=list(_TABLES.values()),
    panels=[
        panel("outrights", 7),
        panel("points", 5),
        panel("swap", 6),
        panel("seasoned", 6),
        panel("dates", 6),
        panel("cross", 6),
    ],
)
register_page(__name__, page, order=32)
