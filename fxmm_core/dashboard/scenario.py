"""Reads a link into the policies and the view that it describes."""

from dataclasses import dataclass
from typing import Any

from fxmm_core.conventions.units import Floats
from fxmm_core.dashboard.cache import solved
from fxmm_core.dashboard.link import SOURCE_KEYS, Link, Source, parse_link, source_of
from fxmm_core.dashboard.problems import setting
from fxmm_core.dashboard.view import VIEW_KEYS, View, read_view
from fxmm_core.errors import InputError, shown, suggestion
from fxmm_core.market.edit import edit_market
from fxmm_core.market.market import Market
from fxmm_core.policy.policy import Policy

_OTHER_KEYS = (*SOURCE_KEYS, *VIEW_KEYS, "crosses", "overlay", "overlay_no_cross", "pin")


@dataclass(frozen=True, eq=False)
class Setting:
    """Where the sliders stand: the policy that results, and the inventory held."""

    policy: Policy
    held: Floats


@dataclass(frozen=True, eq=False)
class Scenario:
    base: Market
    live: Setting
    pinned: Setting | None
    view: View
    overlay: str  # other correlations to draw, as typed
    overlay_no_cross: bool


def read_scenario(link: Link) -> Scenario:
    """Raises `SettingError` for one bad setting, and `InputError` for settings that clash."""
    with setting("market"):
        source = source_of(link)
    live = _read_setting(link, source)
    with setting("pin"):
        pinned = _read_setting(parse_link(link["pin"]), source) if "pin" in link else None
    view = read_view(link, source.market, live.policy.market)
    no_cross = _switch(link, "overlay_no_cross", "off")
    return Scenario(source.market, live, pinned, view, link.get("overlay", ""), no_cross)


def _read_setting(link: Link, source: Source) -> Setting:
    changes: dict[str, Any] = {"crosses": _switch(link, "crosses", "on")}
    for key, text in link.items():
        if key in _OTHER_KEYS:
            continue
        with setting(key):
            if key not in source.sliders:
                remedy = suggestion(key, [*source.sliders, *_OTHER_KEYS])
                raise InputError(f"This market has no such setting. {remedy}")
            slider = source.sliders[key]
            value = slider.kind.allowed.parse(text)
        if slider.member:
            changes.setdefault(slider.kind.argument, {})[slider.member] = value
        else:
            changes[slider.kind.argument] = value
    held = source.market.inventory_vector(changes.pop("held", None))
    return Setting(solved(edit_market(source.market, **changes)), held)


def _switch(link: Link, key: str, default: str) -> bool:
    state = link.get(key, default)
    with setting(key):
        if state not in ("on", "off"):
            raise InputError(f"{shown(state)} is neither on nor off. Use one of those.")
    return state == "on"
