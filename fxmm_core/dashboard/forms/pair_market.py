"""The one form for a pair's spot, curves and vols, which the pages of options share."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from dash.development.base_component import Component

from fxmm_core.conventions.calendars import known_pair, parse_holidays
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.tenors import parse_date
from fxmm_core.dashboard.controls.fields import box, group, messages
from fxmm_core.dashboard.forms import pair_entries
from fxmm_core.dashboard.forms.curves import CURVE_TABLES, curve_controls, curve_of, curve_source
from fxmm_core.dashboard.forms.volatility import (
    VOL_QUOTES,
    drafts_in_box,
    has_own_vols,
    vol_controls,
    with_conventions,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.options.curves import examples
from fxmm_core.options.curves.before_spot import value_date
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.curves.two_way import TwoWay, exchange_rate
from fxmm_core.options.smile.market import PairMarket
from fxmm_core.options.smile.quotes import DraftQuotes, draft_of
from fxmm_core.support.errors import InputError, listed, located, shown

if TYPE_CHECKING:
    from fxmm_core.options.smile.smile import Smile
    from fxmm_core.options.smile.surface import Surface

TENOR = "fx.tenor"
FORWARD_TABLES = [*CURVE_TABLES.values(), pair_entries.KEPT_ENTRIES]
MARKET_TABLES = [VOL_QUOTES, *FORWARD_TABLES]
_BOXES = {
    "fx.pair": ("Pair", "Such as EURUSD or USDJPY. Each pair keeps its own entries", examples.PAIR),
    "fx.spot": ("Spot", "A mid, or bid/ask such as 1.0998/02. Options use the mid", ""),
    "fx.date": ("Trade date", "Such as 2026-03-02 or 2 Mar 2026", "today"),
    "fx.holidays": ("Added holidays", "Days that the calendars lack", "e.g. USD=2026-03-02"),
}


def market_controls(*, with_vols: bool = True) -> list[Component]:
    """Return the form. List `MARKET_TABLES` with it, or `FORWARD_TABLES` if it has no vols."""
    boxes = [part for name, words in _BOXES.items() for part in (box(name, *words), messages(name))]
    hint = "The pages of options share this market. Each pair keeps its own entries."
    vols = vol_controls() if with_vols else []
    return [group("Market", *boxes, hint=hint), *curve_controls(), *vols]


def market_on_screen(inputs: Inputs, pair: CurrencyPair | str | None = None) -> PairMarket:
    """Return the market of the pair in the box, or of another. Its warnings go to the page."""
    own = settle_pair(inputs)
    if pair is not None and (wanted := known_pair(pair)) != own:
        link = inputs.link | {f"{pair_entries.FX}pair": wanted.name}
        with located(wanted.name):
            return market_on_screen(Inputs(link, warnings=inputs.warnings))
    drafts = drafts_in_box(inputs)
    with inputs.errors_beside("fx.pair"):
        draft = draft_of(drafts, own)
    curve, invented = _curve(inputs, own, draft, ())
    market = with_conventions(inputs, draft).on(curve)
    with inputs.errors_beside(VOL_QUOTES.name):
        warnings = market.surface.warnings
    call_illustrative(inputs, own.name, invented + ["vol quotes"] * (not has_own_vols(inputs)))
    inputs.warnings.extend(warnings)
    return market


def curve_on_screen(inputs: Inputs, *tenor_boxes: str) -> ForwardCurve:
    """Return the curve, even if the vols are wrong. A flat one lists the boxes' tenors."""
    pair, draft = settle_pair(inputs, for_forwards=True), DraftQuotes(())
    with suppress(InputError):
        draft = draft_of(drafts_in_box(inputs), pair)
    curve, invented = _curve(inputs, pair, draft, tenor_boxes)
    call_illustrative(inputs, pair.name, invented)
    return curve


def pairs_on_screen(inputs: Inputs) -> list[str]:
    """Return the pair in the box, and then the others that the form has entries for."""
    own = settle_pair(inputs).name
    return list(dict.fromkeys([own, *pair_entries.kept_pairs(inputs.link), *_named_pairs(inputs)]))


def entered_spot(inputs: Inputs, pair: CurrencyPair) -> TwoWay | None:
    """Return the spot that the user gave for a pair, in its box or in its quotes file."""
    own = Inputs(inputs.link | {f"{pair_entries.FX}pair": pair.name})
    with suppress(InputError):  # the error shows when that pair is chosen
        settle_pair(own)
        if typed := own.optional("fx.spot", exchange_rate):
            return typed
        if filed := draft_of(drafts_in_box(own), pair).spot:
            return exchange_rate(filed)
    return None


def settle_pair(inputs: Inputs, *, for_forwards: bool = False) -> CurrencyPair:
    """Return the pair, with its own entries in `inputs`. Call it before reading any of them."""
    link, warnings = pair_entries.with_one_market(inputs.link, for_forwards=for_forwards)
    inputs.warnings.extend(warnings)
    named = _named_pairs(inputs)
    usual = named[0] if named and examples.PAIR not in named else examples.PAIR
    inputs.hint("fx.pair", usual)
    pair = inputs.read("fx.pair", known_pair, usual)
    if pair.name != examples.PAIR and not inputs.text("fx.pair").strip():
        link[f"{pair_entries.FX}pair"] = pair.name  # or the next table would change it again
    staying = ["vol.quotes"] if len(named) > 1 or pair.name in named else []
    is_relative = re.search(r"(?i)[a-df-zδ]", inputs.text("fx.strike"))  # such as 25d or atmf
    if is_relative and pair_entries.kept_key(pair.name, "strike") not in link:
        staying.append("strike")
    pair_entries.adopt(inputs, pair_entries.entries_for(link, pair.name, staying))
    return pair


def smile_on_screen(inputs: Inputs, surface: "Surface", usual: str) -> "Smile":
    """Return the smile of the tenor's box, or `usual`'s if that holds what only Forwards prices."""
    inputs.hint(TENOR, usual)
    try:
        return inputs.read(TENOR, surface.at, usual)
    except SettingError:
        text, calendar = inputs.text(TENOR), surface.market.curve.calendar
        if not _is_only_a_value_date(calendar, text):
            raise
    inputs.warnings.append(f"{shown(text)} is a value date and no expiry, so this is for {usual}.")
    return surface.at(usual)


def _is_only_a_value_date(calendar: PairCalendar, tenor: str) -> bool:
    with suppress(InputError):
        if calendar.option_dates(tenor)[0] > calendar.trade:
            return False
    with suppress(InputError):
        return bool(value_date(calendar, tenor))
    return False


def _named_pairs(inputs: Inputs) -> list[str]:
    """Return the pairs that the vol quotes name. Quotes that cannot be read keep their pair."""
    try:
        return [name for name in drafts_in_box(inputs) if name] if has_own_vols(inputs) else []
    except InputError:
        return [owner] if (owner := pair_entries.owner_of(inputs.link)) else []


def _curve(
    inputs: Inputs, pair: CurrencyPair, draft: DraftQuotes, tenor_boxes: Sequence[str]
) -> tuple[ForwardCurve, list[str]]:
    source = curve_source(inputs, draft)
    inputs.hint("fx.date", usual := str(draft.date or "today"))
    day = inputs.read("fx.date", parse_date, usual)
    calendar = PairCalendar.of(pair, day, inputs.read("fx.holidays", parse_holidays))
    tenors = [text for name in tenor_boxes if (text := inputs.text(name).strip())]
    for name in tenor_boxes:
        inputs.optional(name, lambda text: value_date(calendar, text))
    return curve_of(inputs, calendar, source, _with_inverse_spot(inputs, pair, draft), tenors)


def _with_inverse_spot(inputs: Inputs, pair: CurrencyPair, draft: DraftQuotes) -> DraftQuotes:
    """Give a pair that has no spot the one that was entered the other way up."""
    other = pair.inverse
    if draft.spot or inputs.text("fx.spot").strip() or other.name not in pairs_on_screen(inputs):
        return draft
    if not (spot := entered_spot(inputs, other)):
        return draft
    inputs.warnings.append(
        f"The {pair.name} spot is 1/{spot.mid:g}, from {other.name}. "
        f"Any rates and vols that you gave {other.name} stay with it."
    )
    return replace(draft, spot=1 / spot.mid)


def call_illustrative(inputs: Inputs, subject: str, names: list[str]) -> None:
    if names:
        inputs.warnings.append(
            f"Illustrative until you give your own for {subject}: {listed(names)}."
        )
