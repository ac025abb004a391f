"""The day's figures above the charts, from a full simulation or from a quick estimate."""

from collections.abc import Mapping
from dataclasses import dataclass

from fxmm_core.dealer.simulation.estimate import QuickEstimate
from fxmm_core.dealer.simulation.result import SimulationResult
from fxmm_core.figures.common.text import fixed, rounded

Tiles = dict[str, dict[str, str]]  # each one's label, value, unit and detail

_SHARE = "internalization"
_NAMES = ("expected_pnl", "risk", "client_volume", _SHARE)
_LABELS = ("Expected P&L", "Risk", "Client volume", "Internalization")
_HOURLY_LABELS = (
    "Expected P&L an hour",
    "Risk an hour",
    "Client volume an hour",
    "Internalization",
)
# With four figures on screen, one of four 95% intervals would miss too often.
_CONFIDENCE = 0.99


@dataclass(frozen=True)
class Span:
    """What the figures cover: a day, or an hour in the market of one time of day."""

    hour_at: str | None = None
    follows_clock: bool = False

    @property
    def labels(self) -> dict[str, str]:
        if time := self.hour_at:
            texts = (f"{name} at {time}" for name in _HOURLY_LABELS)
        elif self.follows_clock:
            texts = (f"{name}, whole day" for name in _LABELS)
        else:
            texts = (name + " a day" * (name != _LABELS[-1]) for name in _LABELS)
        return dict(zip(_NAMES, texts, strict=True))

    def of(self, day: Mapping[str, float]) -> dict[str, float]:
        """Scale a day's figures. Risk grows as the square root of time, and a share not at all."""
        days, powers = 1 / 24 if self.hour_at else 1, {"risk": 0.5, _SHARE: 0}
        return {name: value * days ** powers.get(name, 1) for name, value in day.items()}


def simulated_tiles(
    live: SimulationResult, pinned: SimulationResult | None, money: str, span: Span
) -> Tiles:
    """Return each tile's text. With a pinned setting, the small print is the change from it."""
    day = span.of(_figures(live) | {"margin": live.expected_pnl_margin or 0})
    margin = day["margin"]
    error = f"± {rounded(margin, 2)}" if margin else "rough"
    if pinned:
        details = _changes(day, span.of(_figures(pinned)))
        details["expected_pnl"] = f"{error} · {details['expected_pnl']}"
    else:
        details = {
            "expected_pnl": f"{error} at 95%" if margin else "a rough estimate",
            "risk": "one standard deviation",
            "client_volume": f"in {fixed(day['trades'], int(day['trades'] < 10))} trades",
            _SHARE: f"clients' share; {rounded(day['hedge_volume'])} M hedged",
        }
    return _tiles(day, details, money, span)


def estimated_tiles(
    live: QuickEstimate, pinned: QuickEstimate | None, full_seconds: float, money: str, span: Span
) -> Tiles:
    """Return each tile's text, with how far a simulation of `full_seconds` may differ."""
    day = span.of(_estimated_figures(live))
    errors = span.of({name: live.error(name, full_seconds, _CONFIDENCE) for name in _NAMES})
    texts = {name: f"± {rounded(error, 2)}" for name, error in errors.items()}
    texts[_SHARE] = f"± {fixed(100 * errors[_SHARE], 1)}"
    if pinned:
        changes = _changes(day, span.of(_estimated_figures(pinned)))
        details = {name: f"{texts[name]} · {changes[name]}" for name in _NAMES}
    else:
        details = {name: f"estimate, {text}" for name, text in texts.items()}
    return _tiles(day, details, money, span)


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


def _tiles(day: Mapping[str, float], details: Mapping[str, str], money: str, span: Span) -> Tiles:
    values = {name: rounded(day[name]) for name in _NAMES} | {_SHARE: fixed(100 * day[_SHARE], 1)}
    units = dict(zip(_NAMES, (money, money, f"M {money}", "%"), strict=True))
    parts = {"label": span.labels, "value": values, "unit": units, "detail": details}
    return {name: {part: texts[name] for part, texts in parts.items()} for name in _NAMES}
