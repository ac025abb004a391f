"""Every numeric setting: its key in a link, its limits, and the span of its slider."""

from dataclasses import dataclass

from fxmm_core.conventions.units import MINUTES_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import Close
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import FAMILIES, correlation_entries
from fxmm_core.support.ranges import Range


@dataclass(frozen=True)
class Kind:
    """A family of sliders. The box beside one takes any `allowed` value."""

    key: str
    low: float
    high: float
    step: float | None = None  # None for a log scale

    @property
    def allowed(self) -> Range:
        views = {HELD: limits.INVENTORY, TO_CLOSE: limits.TO_CLOSE}
        return views.get(self) or FAMILIES[self.key].allowed


GAMMA = Kind("gamma", 0.1, 1000)
FLOW = Kind("flow", 0.01, 10)
IMBALANCE = Kind("imbalance", -1, 1, 0.01)
CORRELATION = Kind("rho", -1, 1, 0.01)
VOLATILITY = Kind("vol", 0, 250, 1)
PAIR_FLOW = Kind("pair_flow", 0, 3, 0.05)
TIER_FLOW = Kind("tier_flow", 0, 3, 0.05)
PAIR_IMBALANCE = Kind("pair_imbalance", -1, 1, 0.01)
PSI = Kind("psi", 0, 5, 0.05)
ETA = Kind("eta", 0.1, 10)
IMPACT = Kind("impact", 0, 5, 0.05)
PHI = Kind("phi", 0.1, 1, 0.05)
PENALTY = Kind("penalty", 0.01, 1)
TO_CLOSE = Kind("to_close", 0.5, 1440)
HELD = Kind("hold", -100, 100, 1)


@dataclass(frozen=True)
class Slider:
    kind: Kind
    member: str  # the currency, pair or tier; empty for a setting of the whole market
    default: float

    @property
    def key(self) -> str:
        return f"{self.kind.key}.{self.member}" if self.member else self.kind.key


def sliders_of(market: Market) -> dict[str, Slider]:
    defaults: dict[Kind, dict[str, float]] = {
        GAMMA: {"": market.risk_aversion},
        FLOW: {"": 1},
        IMBALANCE: {"": 0},
        CORRELATION: {
            name: market.correlation[at] for name, at in correlation_entries(market).items()
        },
        VOLATILITY: dict(zip(market.currencies, market.volatility, strict=True)),
        PAIR_FLOW: dict.fromkeys(market.pairs, 1),
        TIER_FLOW: dict.fromkeys(market.tiers, 1),
        PAIR_IMBALANCE: dict.fromkeys(market.pairs, 0),
        PSI: {"": 1},
        ETA: {"": 1},
        IMPACT: {"": 1},
        PHI: {"": market.phi.min()},
        PENALTY: {"": (market.close or Close()).penalty},
        TO_CLOSE: {"": MINUTES_PER_DAY},
        HELD: dict.fromkeys(market.currencies, 0),
    }
    sliders = (
        Slider(kind, member, float(default))
        for kind, members in defaults.items()
        for member, default in members.items()
    )
    return {slider.key: slider for slider in sliders}
