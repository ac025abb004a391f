"""The pricing pad as the trainee sees it: boxes of text in, prices and their working out."""

from collections.abc import Mapping
from typing import Any

from fxmm_core.figures.common.text import fixed, plain
from fxmm_core.options.books.valuation import DAYS_IN_YEAR
from fxmm_core.options.curves.two_way import TwoWay
from fxmm_core.options.smile.quotes import RATE
from fxmm_core.support.errors import InputError
from fxmm_core.support.ranges import Range
from fxmm_core.training.derivatives import words
from fxmm_core.training.derivatives.clients import ClientRequest
from fxmm_core.training.derivatives.lesson import DerivativesLesson
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.pad import Pad, TwoWayPrice, decimals

_LEVEL, _VOL = Range(1e-6, 1e7), Range(0.01, 200, "%")
_BOXES = {
    "spot_bid": ("Spot bid", _LEVEL),
    "spot_ask": ("Spot ask", _LEVEL),
    "domestic_rate": ("{quote} rate %", RATE),
    "foreign_rate": ("{base} rate %", RATE),
    "days": ("Days", Range(1, 10 * DAYS_IN_YEAR, "days")),
    "strike": ("Strike", _LEVEL),
    "vol_bid": ("Vol bid %", _VOL),
    "vol_ask": ("Vol ask %", _VOL),
}
_OPTION_BOXES = ("strike", "vol_bid", "vol_ask")
_GIVEN = {"filled": tuple(_BOXES), "partial": ("spot_bid", "spot_ask", "days", "strike")}
_WIDTHS = {"Fair": 1, "2× spread": 2, "3× spread": 3}


def boxes(
    request: ClientRequest, day: MarketDay, lesson: DerivativesLesson
) -> list[dict[str, str | None]]:
    """Return the pad's boxes. One whose `text` is None is for the trainee to fill in."""
    spot, vol = day.two_way_spot, day.two_way_vol(request.expiry, request.strike_for(day))
    texts = {
        "spot_bid": words.rate(spot.bid, day),
        "spot_ask": words.rate(spot.ask, day),
        "domestic_rate": fixed(100 * day.domestic_rate, 2),
        "foreign_rate": fixed(100 * day.foreign_rate, 2),
        "days": str(request.expiry - day.date),
        "strike": words.rate(request.strike, day) if request.strike else "",
        "vol_bid": plain(round(100 * vol.bid, 4)),
        "vol_ask": plain(round(100 * vol.ask, 4)),
    }
    given = _GIVEN.get(lesson.pad, ())
    return [
        {"key": key, "label": label, "text": texts[key] if key in given else None}
        for key, label in _labels(request, lesson).items()
    ]


def calculate(
    typed: Mapping[str, str], request: ClientRequest, day: MarketDay, lesson: DerivativesLesson
) -> dict[str, Any]:
    """Price a request from the typed boxes, right or wrong. An empty strike means the forward."""
    labels = _labels(request, lesson)
    texts = {key: text.strip().removesuffix("%") for key in labels if (text := typed.get(key, ""))}
    try:
        numbers = {key: _BOXES[key][1].parse(text, labels[key]) for key, text in texts.items()}
        if empty := [labels[key] for key in labels if key not in numbers and key != "strike"]:
            return {"working": f"Fill in {', '.join(empty)}.", "quotes": []}
        spot = _two_way(numbers["spot_bid"], numbers["spot_ask"], "spot")
        rates = numbers["domestic_rate"], numbers["foreign_rate"]
        pad = Pad(day.tick, spot, rates[0] / 100, rates[1] / 100, numbers["days"])
        price, strike = pad.forward, numbers.get("strike") or pad.atm_strike or day.tick
        working = (
            f"Forward = {words.rate(spot.mid, day)} × exp(({plain(rates[0])}% − {plain(rates[1])}%)"
            f" × {plain(pad.days)} / {DAYS_IN_YEAR}) = {words.rate(price.mid, day)}."
        )
        if request.product != "forward":
            vol = _two_way(numbers["vol_bid"] / 100, numbers["vol_ask"] / 100, "vol")
            price = pad.option(request.product, strike, vol)
            working += f" The {request.product}'s mid is {fixed(price.mid, 3)}% of the notional."
    except InputError as error:
        return {"working": str(error), "quotes": [], "refused": True}
    quotes = [
        {"label": label, "strike": words.rate(strike, day)} | _texts(price.widened(width))
        for label, width in _WIDTHS.items()
    ]
    return {"working": working, "quotes": quotes}


def _labels(request: ClientRequest, lesson: DerivativesLesson) -> dict[str, str]:
    return {
        key: label.format(**vars(lesson.pair))
        for key, (label, _) in _BOXES.items()
        if request.product != "forward" or key not in _OPTION_BOXES
    }


def _two_way(bid: float, ask: float, name: str) -> TwoWay:
    if bid > ask:
        raise InputError(f"The {name} bid is above its ask. The bid is the lower of the two.")
    return TwoWay(bid, ask)


def _texts(price: TwoWayPrice) -> dict[str, str]:
    places = decimals(price.tick)
    return {"bid": f"{price.bid:.{places}f}", "ask": f"{price.ask:.{places}f}"}
