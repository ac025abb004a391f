"""Reads a link into the policies and the view that it describes."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from fxmm_core.conventions.units import TICK_SECONDS, Floats
from fxmm_core.dashboard.jobs.cache import solved
from fxmm_core.dashboard.jobs.runner import SolveTask
from fxmm_core.dashboard.scenario.link import SOURCE_KEYS, Link, MarketSource, parse_link, source_of
from fxmm_core.dashboard.scenario.problems import SettingError, errors_beside
from fxmm_core.dashboard.scenario.sliders import HELD, TO_CLOSE
from fxmm_core.dashboard.scenario.view import VIEW_KEYS, View, read_view
from fxmm_core.dealer.market.limits import METHODS
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import RULE_FAMILIES, parameter, with_parameters
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import require_method
from fxmm_core.parsing.numbers import is_number, parse_millions
from fxmm_core.support.errors import FxmmError, InputError, shown, suggestion

PAGE_PREFIX = "lab."  # starts the key of each control that a page reads for itself
THROUGH_MID = "never_through_mid"
_OTHER_KEYS = (
    *SOURCE_KEYS,
    *VIEW_KEYS,
    "crosses",
    "overlay",
    "overlay_no_cross",
    "pin",
    "method",
    "close",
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

    @property
    def method(self) -> str:
        return (self.live.unsolved or self.live.policy).method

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
    no_cross = _switch(link, "overlay_no_cross", "off")
    return Scenario(source.market, live, pinned, view, link.get("overlay", ""), no_cross)


def market_without(link: Link, keys: Collection[str]) -> Market:
    """Return the link's market, with the settings in `keys` left as its file has them."""
    kept = {key: text for key, text in link.items() if key not in keys}
    return _edited(kept, source_of(link))[0]


def _read_setting(link: Link, source: MarketSource) -> SliderState:
    market, held = _edited(link, source)
    policy = solved(market)
    if policy.schedule and TO_CLOSE.key in link:
        seconds = 60 * TO_CLOSE.allowed.parse(link[TO_CLOSE.key])
        policy = policy.before_close(round(seconds / TICK_SECONDS))
    if (method := link.get("method", "riccati")) == "riccati":
        return SliderState(policy, held)
    if method in METHODS and not market.is_long_run:
        warning = f"The {method} method solves only the long run, so this is Riccati's policy."
        return SliderState(replace(policy, warnings=(*policy.warnings, warning)), held)
    with errors_beside("method"):
        require_method(market, method)
    found = (solving := SolveTask(market, method)).result()
    return (
        SliderState(found, held)
        if isinstance(found, Policy)
        else SliderState(policy, held, solving)
    )


def _edited(link: Link, source: MarketSource) -> tuple[Market, Floats]:
    values: dict[str, float | None] = {}
    held, rules = {}, {}
    for key, text in link.items():
        if key in _OTHER_KEYS or key.startswith(PAGE_PREFIX):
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
                remedy = suggestion(
                    key, [*source.sliders, *_OTHER_KEYS, *RULE_FAMILIES, THROUGH_MID]
                )
                raise InputError(f"This market has no such setting. {remedy}")
            elif (slider := source.sliders[key]).kind is HELD:
                held[slider.member] = slider.kind.allowed.parse(text)
            elif slider.kind is TO_CLOSE:
                slider.kind.allowed.parse(text)
            else:
                values[key] = slider.kind.allowed.parse(text)
    crosses = _switch(link, "crosses", "on")
    close = _switch(link, "close", "on" if source.market.close else "off")
    market = with_parameters(source.market, values, crosses=crosses, rules=rules, close=close)
    return market, source.market.inventory_vector(held)


def _switch(link: Link, key: str, default: str) -> bool:
    state = link.get(key, default)
    with errors_beside(key):
        if state not in ("on", "off"):
            raise InputError(f"{shown(state)} is neither on nor off. Use one of those.")
    return state == "on"
