"""The controls for a pair's volatility quotes and their conventions."""

from dataclasses import replace

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import area, group, select
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.options.smile import example
from fxmm_core.options.smile.quotes import DraftQuotes, is_toml, read_drafts
from fxmm_core.options.smile.table import VOLS_FORMAT
from fxmm_core.parsing.reading import read_tables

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
VOL_QUOTES = TableBox(
    name=_QUOTES,
    title="Vol quotes",
    read=lambda file, _: [] if is_toml(file.text or "") else read_tables(file, VOLS_FORMAT),
    default=lambda _: example.QUOTES,
)


def vol_controls() -> list[Component]:
    selects = [
        select(f"fx.vol.{name}", label, {_USUAL: "The file's, or the usual"} | options)
        for name, (label, options) in _CONVENTIONS.items()
    ]
    return [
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


def has_own_vols(inputs: Inputs) -> bool:
    return inputs.text(_QUOTES).strip() not in ("", example.QUOTES)


def drafts_in_box(inputs: Inputs) -> dict[str, DraftQuotes]:
    """Read the box, by pair. A table that names no pair is under ""."""
    with inputs.errors_beside(_QUOTES):
        return read_drafts(VOL_QUOTES.file(inputs) if has_own_vols(inputs) else example.QUOTES)


def with_conventions(inputs: Inputs, draft: DraftQuotes) -> DraftQuotes:
    chosen = {
        name: choice
        for name, (_, options) in _CONVENTIONS.items()
        if (choice := inputs.choice(f"fx.vol.{name}", [_USUAL, *options], _USUAL)) != _USUAL
    }
    return replace(draft, quoting=replace(draft.quoting, **chosen))
