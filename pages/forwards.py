"""Forwards: dates, outrights, swaps, seasoned deals and cross rates."""

from fxmm_core.dashboard.controls.fields import box, group, messages, panel, select
from fxmm_core.dashboard.forms.cross_legs import default_legs
from fxmm_core.dashboard.forms.pair_market import (
    FORWARD_TABLES,
    TENOR,
    curve_on_screen,
    market_controls,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.options import forwards as figures
from fxmm_core.figures.options.dates import dates_board
from fxmm_core.options.curves import examples as examples
from fxmm_core.options.curves.before_spot import SWAPS
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.curves.forwards import (
    dealt_rate_warnings,
    forward_value,
    fx_swap,
    parse_size,
)
from fxmm_core.options.curves.quotes import with_short_swap
from fxmm_core.options.curves.two_way import RATE, cross_rate, parse_leg

_SWAP_SIDES = {"buy": "Buy and sell back", "sell": "Sell and buy back"}
_SWAP_KINDS = {"par": "Par: equal amounts", "uneven": "Uneven: with interest"}
_DEAL_SIDES = {"buy": "Bought the base", "sell": "Sold the base"}
_TENOR, _SIZE = "3M", "10"
_DEAL_DATE = "fx.fwd.deal_date"


def result(inputs: Inputs) -> Board:
    curve = _with_short_swaps(inputs, curve_on_screen(inputs, TENOR, _DEAL_DATE))
    tenor = inputs.text(TENOR).strip() or _TENOR
    outright = inputs.read(TENOR, curve.outright, tenor)
    inputs.hint(_DEAL_DATE, str(outright.value_date))
    dealt = inputs.optional(_DEAL_DATE, curve.outright) or outright
    inputs.warnings.extend(curve.warnings_for(outright, dealt))
    return (
        figures.outrights_board(curve, outright)
        | figures.points_board(curve, outright, inputs.theme)
        | inputs.part(lambda: _swap(inputs, curve, tenor), swap="Swap")
        | inputs.part(
            lambda: _seasoned(inputs, curve, str(dealt.value_date)), seasoned="Seasoned forward"
        )
        | inputs.part(lambda: _cross(inputs), cross="Cross rate")
        | dates_board(curve.calendar, tenor)
    )


def _with_short_swaps(inputs: Inputs, curve: ForwardCurve) -> ForwardCurve:
    for swap in SWAPS:
        name, tabled = f"fx.fwd.{swap.lower()}_points", dict(curve.short_swaps).get(swap)
        inputs.hint(name, f"{tabled.bid:g}/{tabled.ask:g}" if tabled else "bid/ask, in pips")
        with inputs.errors_beside(name):
            curve = with_short_swap(curve, swap, inputs.text(name).strip() or None)
    return curve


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
    if inputs.text("fx.fwd.deal_rate").strip():
        inputs.warnings.extend(dealt_rate_warnings(deal))
    return figures.seasoned_board(curve, deal)


def _cross(inputs: Inputs) -> Board:
    given = default_legs(inputs).items()
    legs = [inputs.read(name, parse_leg, example) for name, example in given]
    with inputs.errors_beside("fx.fwd.leg2"):
        cross = cross_rate(*(inputs.read(name, str, example) for name, example in given))
    return figures.cross_board(legs, cross)


_CONTROLS = [
    group(
        "Outright",
        box(TENOR, "Tenor or value date", "Such as TOD, TOM, SN, 1W, 3M or 2026-09-15", _TENOR),
        box("fx.fwd.on_points", "ON points", "From today to tomorrow, for value today (TOD)"),
        box("fx.fwd.tn_points", "TN points", "From tomorrow to spot, for TOD and TOM"),
        messages(TENOR, "fx.fwd.on_points", "fx.fwd.tn_points"),
    ),
    *market_controls(with_vols=False),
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
]

page = Page(
    name="forwards",
    lead="Where is the outright, and what is a swap or an old deal worth?",
    result=result,
    form=_CONTROLS,
    tables=FORWARD_TABLES,
    panels=[
        panel("outrights", 7),
        panel("points", 5),
        panel("swap", 6),
        panel("seasoned", 6),
        panel("dates", 6),
        panel("cross", 6),
    ],
)
register_page(__name__, page)
