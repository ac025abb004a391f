"""Every numeric setting: its key in a link, its limits, and the span of its slider."""

from dataclasses import dataclass

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import Close
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.markouts import tier_markout
from fxmm_core.dealer.market.parameters import FAMILIES, correlation_entries
from fxmm_core.support.ranges import Range


@dataclass(frozen=True)
class SliderKind:
    """A family of sliders. The box beside one takes any `allowed` value."""

    key: str
    low: float
    high: float
    step: float | None = None  # None for a log scale

    @property
    def allowed(self) -> Range:
        return limits.INVENTORY if self is HELD else FAMILIES[self.key].allowed


GAMMA = SliderKind("gamma", 0.1, 1000)
FLOW = SliderKind("flow", 0.01, 10)
IMBALANCE = SliderKind("imbalance", -1, 1, 0.01)
CORRELATION = SliderKind("rho", -1, 1, 0.01)
VOLATILITY = SliderKind("vol", 0, 250, 1)
PAIR_FLOW = SliderKind("pair_flow", 0, 3, 0.05)
TIER_FLOW = SliderKind("tier_flow", 0, 3, 0.05)
MARKOUT = SliderKind("markout", 0, 1, 0.01)
PAIR_IMBALANCE = SliderKind("pair_imbalance", -1, 1, 0.01)
PSI = SliderKind("psi", 0, 5, 0.05)
ETA = SliderKind("eta", 0.1, 10)
IMPACT = SliderKind("impact", 0, 5, 0.05)
PHI = SliderKind("phi", 0.1, 1, 0.05)
PENALTY = SliderKind("penalty", 0.01, 1)
HELD = SliderKind("hold", -100, 100, 1)


@dataclass(frozen=True)
class Slider:
    kind: SliderKind
    member: str  # the currency, pair or tier; empty for a setting of the whole market
    default: float

    @property
    def key(self) -> str:
        return f"{self.kind.key}.{self.member}" if self.member else self.kind.key


def sliders_of(market: Market) -> dict[str, Slider]:
    defaults: dict[SliderKind, dict[str, float]] = {
        GAMMA: {"": market.risk_aversion},
        FLOW: {"": 1},
        IMBALANCE: {"": 0},
        CORRELATION: {
            name: market.correlation[at] for name, at in correlation_entries(market).items()
        },
        VOLATILITY: dict(zip(market.currencies, market.volatility, strict=True)),
        PAIR_FLOW: dict.fromkeys(market.pairs, 1),
        TIER_FLOW: dict.fromkeys(market.tiers, 1),
        MARKOUT: {tier: float(f"{tier_markout(market, tier):.4g}") for tier in market.tiers},
        PAIR_IMBALANCE: dict.fromkeys(market.pairs, 0),
        PSI: {"": 1},
        ETA: {"": 1},
        IMPACT: {"": 1},
        PHI: {"": market.phi.min()},
        PENALTY: {"": (market.close or Close()).penalty},
        HELD: dict.fromkeys(market.currencies, 0),
    }
    sliders = (
        Slider(kind, member, float(default))
        for kind, members in defaults.items()
        for member, default in members.items()
    )
    return {slider.key: slider for slider in sliders}
