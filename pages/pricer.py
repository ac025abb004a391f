"""Pricer: any option or list of legs, with exact dates, flat and on the smile."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fxmm_core.dashboard.controls.fields import (
    area,
    box,
    group,
    messages,
    panel,
    select,
)
from fxmm_core.dashboard.forms import pair_market
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.figures.common.board import Board, Tile
from fxmm_core.options.pricing.contract import (
    BARRIER_TYPES,
    KINDS,
    LEVEL,
    REBATE,
    TOUCHES,
    VANILLAS,
)
from fxmm_core.options.pricing.greek_units import GREEKS
from fxmm_core.options.pricing.typed import VOL
from fxmm_core.options.trades.legs import STRUCTURES, LegTerms, parse_legs, parse_notional
from fxmm_core.support.errors import InputError

if TYPE_CHECKING:
    from fxmm_core.options.trades.trade import Trade

_PRODUCTS = {kind: kind.capitalize() for kind in (*VANILLAS, *STRUCTURES, *KINDS)}
_PRODUCTS |= {"legs": "A list of legs"}
_SIDES = {"buy": "Buy", "sell": "Sell"}
_EXERCISE = {"european": "European", "american": "American"}
_BARRIERS = {"": "None"} | {kind: kind.capitalize() for kind in BARRIER_TYPES}
_PAYS = {"quote": "The quote currency", "base": "The base currency"}
_STYLES = {
    "": "The usual style",
    "quote_per_base": "Pips",
    "base_percent": "% of base",
    "quote_percent": "% of quote",
}
_LEGS = "buy 10m call 25d\nsell 10m put zero"
_TERMS = (
    "side notional strike exercise barrier_type barrier lower upper rebate pays legs premium style"
)


def _asked_for(inputs: Inputs, kind: str) -> set[str]:
    if kind == "legs":
        return {"legs"}
    names = {"side", "notional"}
    if kind in STRUCTURES:
        return names | {"strike"}
    names |= {"premium", "style"} if kind in VANILLAS else {"premium"}
    if kind in TOUCHES:
        return names | {"pays", "lower", "upper"}
    barrier = inputs.choice("fx.barrier_type", _BARRIERS, "")
    names |= {"strike", "barrier_type"} | ({"pays"} if kind not in VANILLAS else set())
    if barrier:
        return names | {"rebate"} | ({"lower", "upper"} if "double" in barrier else {"barrier"})
    return names | ({"exercise"} if kind in VANILLAS else set())


def _level(text: str) -> float:
    if not text:
        raise InputError("type the spot rate at which it is hit.")
    return LEVEL.parse(text)


def _terms(inputs: Inputs) -> tuple[list[LegTerms], set[str]]:
    kind = inputs.choice("fx.product", _PRODUCTS, "call")
    shown = _asked_for(inputs, kind)
    inputs.hide(*(f"fx.{name}" for name in _TERMS.split() if name not in shown))
    inputs.hint("fx.strike", "25d" if kind in STRUCTURES[1:] else "atm, 25d or a rate")
    inputs.hint(
        "fx.premium", "for an implied vol" if kind in VANILLAS else "% of payout, for a vol"
    )
    if kind == "legs":
        return inputs.read("fx.legs", parse_legs, _LEGS), shown
    readers: dict[str, Callable[[], object]] = {
        "barrier_type": lambda: inputs.text("fx.barrier_type") or None,
        "pays": lambda: inputs.choice("fx.pays", _PAYS, "quote"),
        "rebate": lambda: inputs.read("fx.rebate", REBATE.parse, "0"),
    }
    features: dict[str, Any] = {name: read() for name, read in readers.items() if name in shown}
    for name in sorted(shown & {"barrier", "lower", "upper"}):
        read = inputs.optional if kind in ("one-touch", "no-touch") else inputs.read
        features[name] = read(f"fx.{name}", _level)
    if "exercise" in shown:
        features["american"] = inputs.choice("fx.exercise", _EXERCISE, "european") == "american"
    sign = 1 if inputs.choice("fx.side", _SIDES, "buy") == "buy" else -1
    notional = sign * inputs.read("fx.notional", parse_notional, "10m")
    strike = inputs.text("fx.strike") if "strike" in shown else ""
    return [LegTerms(kind, notional, strike, features=features)], shown


def _implied(inputs: Inputs, trade: "Trade") -> list[Tile]:
    from fxmm_core.options.pricing.implied import PREMIUM

    style = inputs.choice("fx.style", _STYLES, "")
    vol = inputs.optional("fx.premium", lambda text: trade.implied_vol(PREMIUM.parse(text), style))
    return [] if vol is None else [Tile("Implied vol", f"{vol:.3f}", "%", "of the premium given")]


def result(inputs: Inputs) -> Board:
    # These import SciPy's solvers, which the dashboard's start does not need.
    from fxmm_core.figures.options.pricer import trade_board
    from fxmm_core.options.trades.trade import price_legs

    pair_market.settle_pair(inputs)
    legs, shown = _terms(inputs)
    surface = pair_market.market_on_screen(inputs).surface
    expiry = pair_market.smile_on_screen(inputs, surface, "3M").name
    trade = price_legs(surface, legs, expiry, inputs.optional("fx.flat_vol", VOL.parse))
    inputs.warnings.extend(trade.warnings)
    found = trade_board(trade, inputs.theme, inputs.choice("fx.greek", GREEKS, "delta"))
    return found | inputs.part(lambda: Board(_implied(inputs, trade) if "premium" in shown else []))


page = Page(
    name="pricer",
    lead="What is it worth, at a flat vol and on the smile?",
    result=result,
    tables=pair_market.MARKET_TABLES,
    form=[
        group(
            "Trade",
            select("fx.product", "Product", _PRODUCTS, clears="fx.strike"),
            area("fx.legs", "Legs, one on each line", _LEGS),
            select("fx.side", "You", _SIDES),
            box("fx.notional", "Notional", "Of the base currency, or the payout", "10m"),
            box("fx.tenor", "Expiry", "A tenor such as 3M, or a date", "3M"),
            box("fx.strike", "Strike", "A rate; a delta such as 25d; or atm, atmf or atms"),
            select("fx.exercise", "Exercise", _EXERCISE),
            select("fx.barrier_type", "Barrier", _BARRIERS),
            box("fx.barrier", "Barrier level", "It is watched continuously"),
            box("fx.lower", "Lower level", "A one-touch or a no-touch takes one of the two"),
            box("fx.upper", "Upper level", "A one-touch or a no-touch takes one of the two"),
            box("fx.rebate", "Rebate", "In the quote currency, for a unit of the base", "0"),
            select("fx.pays", "Pays", _PAYS),
            box("fx.flat_vol", "Flat vol (%)", "For the flat price alone", "the ATM vol"),
            box("fx.premium", "Premium", "To find the vol that it implies", "for an implied vol"),
            select("fx.style", "Premium in", _STYLES),
            messages("fx.tenor", "fx.notional", "fx.flat_vol", "fx.premium"),
        ),
        *pair_market.market_controls(),
    ],
    panels=[
        panel("legs", 12),
        panel("value", 6),
        panel(
            "profile", 6, header=select("fx.greek", "Greek", {k: v[0] for k, v in GREEKS.items()})
        ),
        panel("greeks", 7),
        panel("premium", 5),
        panel("hedge", 12),
    ],
)
register_page(__name__, page)
