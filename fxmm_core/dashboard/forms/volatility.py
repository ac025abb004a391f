"""The controls for a pair's spot, rates and volatility quotes, and the surface that they give."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dash.development.base_component import Component

from fxmm_core.conventions.calendars import known_pair, parse_holidays
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.dashboard.controls.fields import (
    area,
    box,
    group,
    messages,
    select,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.options.smile import example
from fxmm_core.options.smile.quotes import RATE, SPOT, DraftQuotes, draft_of, is_toml, read_drafts
from fxmm_core.options.smile.table import VOLS_FORMAT
from fxmm_core.parsing.reading import read_tables
from fxmm_core.support.errors import listed

if TYPE_CHECKING:
    from fxmm_core.options.smile.surface import Surface

_USUAL = "usual"
_CONVENTIONS = {
    "delta": (
        "Delta",
        {
            "spot": "Spot",
            "forward": "Forward",
            "spot-pa": "Spot, premium-adjusted",
            "forward-pa": "Forward, premium-adjusted",
        },
    ),
    "atm": ("ATM", {"delta-neutral": "Delta-neutral", "forward": "Forward"}),
    "butterfly": ("Butterfly", {"market": "Market strangle", "smile": "Smile strangle"}),
}
_QUOTES = "fx.vol.quotes"
_RATE = "Flat, continuous and in percent"
_BOXES = {
    "fx.pair": ("Pair", "Such as EURUSD or USDJPY", "EURUSD"),
    "fx.date": ("Trade date", "Such as 2026-03-02 or 2 Mar 2026", "today"),
    "fx.vol.spot": ("Spot", "The mid rate", ""),
    "fx.vol.foreign_rate": ("Base currency rate (%)", _RATE, ""),
    "fx.vol.domestic_rate": ("Quote currency rate (%)", _RATE, ""),
    "fx.holidays": ("Added holidays", "Days that the calendars lack", "e.g. USD=2026-03-02"),
}
VOL_QUOTES = TableBox(
    name=_QUOTES,
    title="Vol quotes",
    read=lambda file, _: [] if is_toml(file.text or "") else read_tables(file, VOLS_FORMAT),
    default=lambda _: example.QUOTES,
)


def market_controls() -> list[Component]:
    boxes = [part for name, words in _BOXES.items() for part in (box(name, *words), messages(name))]
    selects = [
        select(f"fx.vol.{name}", label, {_USUAL: "The file's, or the usual"} | options)
        for name, (label, options) in _CONVENTIONS.items()
    ]
    return [
        group("Market", *boxes),
        group(
            "Vol quotes",
            area(_QUOTES, "Vol quotes", example.QUOTES, takes_file=True),
            hint="In percent. Type, paste from a spreadsheet, or open a file.",
        ),
        group(
            "Vol conventions",
            *selects,
            is_open=False,
            hint="Usually spot deltas up to 1Y, adjusted where the premium is in the base "
            "currency; a delta-neutral ATM; and market strangles.",
        ),
    ]


def surface_of(inputs: Inputs) -> "Surface":
    """Return the surface that the controls describe, and add its warnings to the page's."""
    from fxmm_core.options.smile.surface import Surface  # SciPy can wait for the first question

    file = VOL_QUOTES.file(inputs)
    with inputs.errors_beside(_QUOTES):
        drafts = read_drafts(file if inputs.text(_QUOTES, "-").strip() else example.QUOTES)
    usual = "EURUSD" if {"", "EURUSD"} & drafts.keys() else next(iter(drafts))
    inputs.hint("fx.pair", usual)
    pair = inputs.read("fx.pair", known_pair, usual)
    with inputs.errors_beside("fx.pair"):
        draft = draft_of(drafts, pair)
    inputs.hint("fx.date", str(draft.date or "today"))
    day = inputs.read("fx.date", parse_date, str(draft.date or "today"))
    chosen = {
        name: choice
        for name, (_, options) in _CONVENTIONS.items()
        if (choice := inputs.choice(f"fx.vol.{name}", [_USUAL, *options], _USUAL)) != _USUAL
    }
    quoting = replace(draft.quoting, **chosen)
    quotes = replace(draft, date=day, quoting=quoting, **_market(inputs, draft, pair)).completed()
    holidays = inputs.read("fx.holidays", parse_holidays)
    with inputs.errors_beside(_QUOTES):
        surface = Surface(replace(quotes, holidays=holidays))
    inputs.warnings.extend(surface.warnings)
    return surface


def _market(inputs: Inputs, draft: DraftQuotes, pair: CurrencyPair) -> dict[str, Any]:
    """Return the spot and both rates, each from its box, else the file, else the example."""
    numbers = {
        "spot": ("spot", SPOT, 1),
        "foreign_rate": (f"{pair.base} rate", RATE, 100),
        "domestic_rate": (f"{pair.quote} rate", RATE, 100),
    }
    found, invented = {}, []
    for name, (label, allowed, scale) in numbers.items():
        filed = getattr(draft, name)
        default = example.market(pair)[name] if filed is None else filed
        inputs.hint(
            f"fx.vol.{name}", f"{scale * default:.6g}" + f" in {label[:3]}" * (name != "spot")
        )
        typed = inputs.optional(f"fx.vol.{name}", allowed.parse)
        found[name] = default if typed is None else typed / scale
        if typed is None and filed is None:
            invented.append(label)
    if inputs.text(_QUOTES).strip() in ("", example.QUOTES):
        invented.append("vol quotes")
    if invented:
        inputs.warnings.append(f"Illustrative until you give your own: {listed(invented)}.")
    return found
