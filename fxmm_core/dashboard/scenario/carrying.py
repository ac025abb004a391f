"""Carries a link's sliders over to a calibrated market, where they remain sliders."""

from collections.abc import Iterable, Iterator

from fxmm_core.calibration.changes import MarketChange
from fxmm_core.dashboard.scenario.link import SOURCE_KEYS, Link, format_link, source_of
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dashboard.scenario.view import VIEW_KEYS
from fxmm_core.dealer.market.parameters import FAMILIES
from fxmm_core.support.errors import listed

_LEFT_BEHIND = (*SOURCE_KEYS, "method", "pin")  # the new file has the method


def with_sliders(after: Link, before: Link, made: Iterable[MarketChange]) -> tuple[Link, list[str]]:
    """Add to `after` the settings of `before` that still apply, and say what became of each."""
    old, new = source_of(before), source_of(after)
    settings = {
        key: text
        for key, text in before.items()
        if key not in _LEFT_BEHIND and not key.startswith(PAGE_PREFIX)
    }
    measured = settings.keys() & {k for each in made for k in _keys_of(each, old.market.tiers)}
    gone = old.sliders.keys() - new.sliders.keys()
    kept = {key: text for key, text in settings.items() if key not in measured | gone}
    if new.market.reference != old.market.reference:  # every amount and volatility has a new unit
        kept = {}
    usable = open_link(format_link(after | kept), after).drawable
    kept = {key: text for key, text in kept.items() if key in usable}
    notices = [
        text.format(listed(named, 6))
        for keys, text in (
            (kept.keys(), "Your what-if settings still apply, and are not in the market: {}."),
            (measured, "These what-if settings are dropped, as their values are now measured: {}."),
            (
                settings.keys() - kept.keys() - measured,
                "These what-if settings are dropped, as they do not fit the new market: {}.",
            ),
        )
        if (named := [_named(k, settings[k]) for k in settings if k in keys and k not in VIEW_KEYS])
    ]
    return after | kept, notices


def _keys_of(change: MarketChange, tiers: Iterable[str]) -> Iterator[str]:
    """Yield the keys of the sliders that would hide what a change has measured."""
    match change.kind:
        case "volatility":
            yield f"vol.{change.name}"
        case "correlation":
            yield f"rho.{change.name}"
        case "flow":
            yield from ("flow", "imbalance", *(f"tier_flow.{tier}" for tier in tiers))
            yield from (f"pair_flow.{change.name}", f"pair_imbalance.{change.name}")


def _named(key: str, text: str) -> str:
    family, _, member = key.partition(".")
    name = FAMILIES[family].name if family in FAMILIES else family.replace("_", " ").capitalize()
    return f"{name} {member}".strip() + f" = {text or 'none'}"
