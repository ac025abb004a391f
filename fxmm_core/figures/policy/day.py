"""The day's figures above the charts, from a full simulation or from a quick estimate."""

from collections.abc import Mapping

from fxmm_core.dealer.simulation.estimate import QuickEstimate
from fxmm_core.dealer.simulation.result import SimulationResult
from fxmm_core.figures.common.text import fixed, rounded

Tiles = dict[str, dict[str, str]]  # each one's value, unit and detail

_SHARE = "internalization"
_NAMES = ("expected_pnl", "risk", "client_volume", _SHARE)
# With four figures on screen, one of four 95% intervals would miss too often.
_CONFIDENCE = 0.99


def simulated_tiles(live: SimulationResult, pinned: SimulationResult | None, money: str) -> Tiles:
    """Return each tile's text. With a pinned setting, the small print is the change from it."""
    day, margin = _figures(live), live.expected_pnl_margin
    error = f"± {rounded(margin, 2)}" if margin else "rough"
    if pinned:
        details = _changes(day, _figures(pinned))
        details["expected_pnl"] = f"{error} · {details['expected_pnl']}"
    else:
        details = {
            "expected_pnl": f"{error} at 95%" if margin else "a rough estimate",
            "risk": "one standard deviation",
            "client_volume": f"in {fixed(day['trades'], 0)} trades",
            _SHARE: f"clients' share; {rounded(day['hedge_volume'])} M hedged",
        }
    return _tiles(day, details, money)


def estimated_tiles(
    live: QuickEstimate, pinned: QuickEstimate | None, full_seconds: float, money: str
) -> Tiles:
    """Return each tile's text, with how far a simulation of `full_seconds` may differ."""
    day = _estimated_figures(live)
    errors = {name: live.error(name, full_seconds, _CONFIDENCE) for name in _NAMES}
    texts = {name: f"± {rounded(error, 2)}" for name, error in errors.items()}
    texts[_SHARE] = f"± {fixed(100 * errors[_SHARE], 1)}"
    if pinned:
        changes = _changes(day, _estimated_figures(pinned))
        details = {name: f"{texts[name]} · {changes[name]}" for name in _NAMES}
    else:
        details = {name: f"estimate, {text}" for name, text in texts.items()}
    return _tiles(day, details, money)


def _figures(result: SimulationResult) -> dict[str, float]:
    return {**result.per_day, _SHARE: result.internalization}


def _estimated_figures(estimate: QuickEstimate) -> dict[str, float]:
    """Return the figures. With very few trades, taking out luck can carry one out of its range."""
    day = {name: max(estimate[name], 0.0) for name in _NAMES}
    return day | {"expected_pnl": estimate["expected_pnl"], _SHARE: min(day[_SHARE], 1.0)}


def _changes(day: Mapping[str, float], pinned: Mapping[str, float]) -> dict[str, str]:
    texts = {name: rounded(day[name] - pinned[name], 2, signed=True) for name in _NAMES}
    texts[_SHARE] = f"{fixed(100 * (day[_SHARE] - pinned[_SHARE]), 1, signed=True)} points"
    return {name: f"{text} vs pinned" for name, text in texts.items()}


def _tiles(day: Mapping[str, float], details: Mapping[str, str], money: str) -> Tiles:
    values = {name: rounded(day[name]) for name in _NAMES} | {_SHARE: fixed(100 * day[_SHARE], 1)}
    units = dict(zip(_NAMES, (money, money, f"M {money}", "%"), strict=True))
    return {
        name: {"value": values[name], "unit": units[name], "detail": details[name]}
        for name in _NAMES
    }
