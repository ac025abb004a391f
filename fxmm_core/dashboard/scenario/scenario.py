"""Reads a link into the policies and the view that it describes."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from fxmm_core.conventions.units import Floats
from fxmm_core.dashboard.jobs.cache import solved
from fxmm_core.dashboard.jobs.runner import SolveTask
from fxmm_core.dashboard.scenario import clock
from fxmm_core.dashboard.scenario.link import SOURCE_KEYS, Link, MarketSource, parse_link, source_of
from fxmm_core.dashboard.scenario.problems import SettingError, errors_beside
from fxmm_core.dashboard.scenario.sliders import HELD
from fxmm_core.dashboard.scenario.view import VIEW_KEYS, View, read_view
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import RULE_FAMILIES, parameter, with_parameters
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import require_method
from fxmm_core.parsing.numbers import is_number, parse_millions
from fxmm_core.support.errors import FxmmError, InputError, listed, shown, suggestion

PAGE_PREFIX = "lab."  # starts the key of each control that a page reads for itself
THROUGH_MID = "never_through_mid"
WHOLE_DAY = "whole_day"
DISPLAY_KEYS = (*VIEW_KEYS, "overlay", "overlay_no_cross", "pin", WHOLE_DAY)  # change no quote
_OTHER_KEYS = (
    *SOURCE_KEYS,
    *DISPLAY_KEYS,
    "crosses",
    "method",
    "close",
    clock.TIME,
    clock.TO_CLOSE,
)


@dataclass(frozen=True, eq=False)
class SliderState:
    """The policy and the inventory held at one position of the sliders."""

    policy: Policy
    held: Floats
    unsolved: SolveTask | None = None  # set while Riccati's policy stands in for a slow method's


@dataclass(frozen=True, eq=False)
class Scenario:
    """Everything that a link says about the dealer's market."""

    base: Market  # as its file has it, before any slider
    live: SliderState
    pinned: SliderState | None
    view: View
    overlay: str  # other correlations to draw, as typed
    overlay_no_cross: bool
    has_time: bool  # whether the link chose the time of day of `live.policy`
    whole_day: bool  # whether the heatmap and the figures are to ignore that time

    @property
    def method(self) -> str:
        return (self.live.unsolved or self.live.policy).method

    @cached_property
    def market(self) -> Market:
        """The market as the controls have it, with the method on screen."""
        return _with_method(self.live.policy.market, self.method)

    @property
    def settings(self) -> list[SliderState]:
        return [self.live, self.pinned] if self.pinned else [self.live]

    @property
    def unsolved(self) -> list[SolveTask]:
        return [each.unsolved for each in self.settings if each.unsolved]


def read_scenario(link: Link) -> Scenario:
    """Read a link. One bad setting raises `SettingError`, and a clash raises `InputError`."""
    with errors_beside("market"):
        source = source_of(link)
    live = _read_setting(link, source)
    try:
        pinned = _read_setting(parse_link(link["pin"]), source) if "pin" in link else None
    except FxmmError as error:
        raise SettingError("pin", str(error)) from None
    view = read_view(link, source.market, live.policy.market)
    return Scenario(
        source.market,
        live,
        pinned,
        view,
        overlay=link.get("overlay", ""),
        overlay_no_cross=_switch(link, "overlay_no_cross", "off"),
        has_time=clock.TIME in link or clock.TO_CLOSE in link,
        whole_day=_switch(link, WHOLE_DAY, "off"),
    )


def market_without(link: Link, keys: Collection[str]) -> Market:
    """Return the link's market and method, with the settings in `keys` as its file has them."""
    kept, source = {key: text for key, text in link.items() if key not in keys}, source_of(link)
    market = _edited(kept, source)[0]
    return _with_method(market, _method(kept, market)[0])


def _read_setting(link: Link, source: MarketSource) -> SliderState:
    market, held = _edited(link, source)
    method, warnings = _method(link, market)
    # Solves and simulations are cached by market, and a change of method must find them again.
    policy = solved(market := _with_method(market, "riccati"))
    unsolved = None
    if method != "riccati":
        found = (task := SolveTask(market, method)).result_if_quick()
        policy, unsolved = (found, None) if isinstance(found, Policy) else (policy, task)
    policy = clock.at_link_time(policy, link, source.market)
    if warnings:
        policy = replace(policy, warnings=(*policy.warnings, *warnings))
    return SliderState(policy, held, unsolved)


def _method(link: Link, market: Market) -> tuple[str, list[str]]:
    """Return the link's method, or else the file's. Where Riccati must stand in, also say why."""
    method = link.get("method", market.method)
    if method == "exact" and not market.is_long_run:
        warning = "The exact method solves only the long run, so this is Riccati's policy."
        return "riccati", [warning]
    try:
        with errors_beside("method"):
            require_method(market, method)
    except SettingError as error:
        if "method" in link:
            raise
        return "riccati", [f"{error} Until then, this is Riccati's policy."]
    return method, []


def _with_method(market: Market, method: str) -> Market:
    return market if market.method == method else replace(market, method=method)


def _edited(link: Link, source: MarketSource) -> tuple[Market, Floats]:
    values: dict[str, float | None] = {}
    held, rules = {}, {}
    for key, text in link.items():
        if key in _OTHER_KEYS or key.startswith((PAGE_PREFIX, clock.EVENT_PREFIX)):
            continue
        with errors_beside(key):
            if key == THROUGH_MID:
                rules[key] = _switch(link, key, "off")
            elif key.partition(".")[0] in RULE_FAMILIES:  # an empty box drops the file's rule
                allowed = parameter(source.market, key).family.allowed
                if allowed.unit == "M" and is_number(text):
                    text = str(parse_millions(text, "millions", source.market.reference))
                values[key] = allowed.parse(text) if text.strip() else None
            elif key not in source.sliders:
                raise InputError(f"This market has no such setting. {_remedy_for(key, source)}")
            elif (slider := source.sliders[key]).kind is HELD:
                held[slider.member] = slider.kind.allowed.parse(text)
            else:
                values[key] = slider.kind.allowed.parse(text)
    crosses = _switch(link, "crosses", "on")
    close = _switch(link, "close", "on" if source.market.close else "off")
    market = with_parameters(source.market, values, crosses=crosses, rules=rules, close=close)
    return clock.with_link_events(market, link), source.market.inventory_vector(held)


def _switch(link: Link, key: str, default: str) -> bool:
    state = link.get(key, default)
    with errors_beside(key):
        if state not in ("on", "off"):
            raise InputError(f"{shown(state)} is neither on nor off. Use one of those.")
    return state == "on"


def _remedy_for(key: str, source: MarketSource) -> str:
    family, _, code = key.partition(".")
    market = source.market
    # The nearest spelling would be another currency, which is never what was meant.
    if family == "hold" and code.upper() not in market.currencies:
        return f"Positions are in {listed(market.currencies)}, against {market.reference}."
    return suggestion(key, [*source.sliders, *_OTHER_KEYS, *RULE_FAMILIES, THROUGH_MID])
