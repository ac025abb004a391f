"""A market's parameters under flat keys, such as `rho.EURGBP`, for links, sweeps and stresses."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.markouts import turned_informed
from fxmm_core.dealer.market.rules import NUMERIC_RULES
from fxmm_core.support.errors import InputError, shown, suggestion
from fxmm_core.support.ranges import Range


@dataclass(frozen=True)
class ParameterFamily:
    """Parameters of one kind. `members` says what follows the dot in a key, if anything does."""

    key: str
    name: str
    unit: str
    allowed: Range
    usual: tuple[float, float]  # a span worth sweeping
    argument: str  # of `edit_market`, of its `rules`, or of `_stressed`
    members: str = ""
    log: bool = False


def _rule(key: str, name: str, usual: tuple[float, float]) -> ParameterFamily:
    return ParameterFamily(key, name, NUMERIC_RULES[key].unit, NUMERIC_RULES[key], usual, key)


_TIMES, _MULTIPLE, _POSITIVE = "multiple", limits.MULTIPLE, limits.POSITIVE_MULTIPLE
_LEAN, _RHO, _VOL = limits.IMBALANCE, limits.CORRELATION, limits.VOLATILITY
_MARKET = (
    ParameterFamily(
        "gamma", "Risk aversion γ", "per M", limits.RISK_AVERSION, (5, 320), "gamma", log=True
    ),
    ParameterFamily("flow", "Client flow", _TIMES, _MULTIPLE, (0.25, 2), "flow", log=True),
    ParameterFamily("imbalance", "Bid/ask imbalance", "−1 to 1", _LEAN, (0, 0.6), "imbalance"),
    ParameterFamily("psi", "Hedging spread ψ", _TIMES, _MULTIPLE, (0.25, 4), "psi", log=True),
    ParameterFamily("eta", "Cost of speed η", _TIMES, _POSITIVE, (0.1, 10), "eta", log=True),
    ParameterFamily("impact", "Market impact k", _TIMES, _MULTIPLE, (0, 3), "impact"),
    ParameterFamily("phi", "Power of speed φ", "0 to 1", limits.PHI, (0.4, 1), "phi"),
    ParameterFamily(
        "penalty", "Closing penalty κ", "bps per M", limits.PENALTY, (0.01, 1), "penalty", log=True
    ),
    ParameterFamily(
        "rho", "Correlation", "−1 to 1", _RHO, (-0.3, 0.9), "correlations", "correlations"
    ),
    ParameterFamily("vol", "Volatility", _VOL.unit, _VOL, (30, 150), "volatility", "currencies"),
    ParameterFamily("pair_flow", "Flow", _TIMES, _MULTIPLE, (0, 3), "flow_by_pair", "pairs"),
    ParameterFamily("tier_flow", "Flow", _TIMES, _MULTIPLE, (0, 3), "flow_by_tier", "tiers"),
    ParameterFamily(
        "pair_imbalance", "Imbalance", "−1 to 1", _LEAN, (0, 0.6), "imbalance_by_pair", "pairs"
    ),
    ParameterFamily("markout", "Markout", "bps", limits.MARKOUT, (0, 0.6), "markout", "tiers"),
)
_RULES = (
    _rule("min_spread", "Minimum spread", (0, 1.2)),
    _rule("max_skew", "Maximum skew", (0, 0.6)),
    _rule("position_limit", "Position limit", (10, 70)),
    _rule("min_clip", "Minimum hedge clip", (0, 24)),
    ParameterFamily(
        "position_limits", "Position limit", "M", limits.POSITION_LIMIT, (10, 70),
        "position_limits", "currencies",
    ),
    ParameterFamily(
        "skew_shown", "Skew shown to", "0 to 1", limits.SHARE, (0, 1), "skew_shown", "tiers"
    ),
)  # fmt: skip
_STRESSES = (
    ParameterFamily("vol_scale", "Every volatility", _TIMES, _MULTIPLE, (0.5, 2), "vol_scale"),
    ParameterFamily("rho_scale", "Every correlation", _TIMES, Range(0, 1), (0, 1), "rho_scale"),
    ParameterFamily(
        "informed", "Informed move", "bps", limits.INFORMED, (0, 0.6), "informed", "tiers"
    ),
)
FAMILIES = {family.key: family for family in (*_MARKET, *_RULES, *_STRESSES)}
RULE_FAMILIES = {family.key: family for family in _RULES}


@dataclass(frozen=True)
class Parameter:
    family: ParameterFamily
    member: str = ""  # the currency, pair or tier

    @property
    def key(self) -> str:
        return f"{self.family.key}.{self.member}" if self.member else self.family.key

    @property
    def name(self) -> str:
        return f"{self.family.name} {self.member}".strip()


def correlation_entries(market: Market) -> dict[str, tuple[int, int]]:
    codes = market.currencies
    return {codes[i] + codes[j]: (i, j) for i, j in combinations(range(len(codes)), 2)}


def parameters_of(market: Market) -> list[Parameter]:
    members = {
        "": ("",),
        "correlations": tuple(correlation_entries(market)),
        "currencies": market.currencies,
        "pairs": market.pairs,
        "tiers": market.tiers,
    }
    return [
        Parameter(each, member) for each in FAMILIES.values() for member in members[each.members]
    ]


def parameter(market: Market, key: str) -> Parameter:
    """Return the parameter that a key names. A currency or a correlation may be spelled freely."""
    name, _, member = str(key).strip().partition(".")
    family = FAMILIES.get(name)
    if not family or bool(member) != bool(family.members):
        if family and family.members:
            example = next(
                (each.key for each in parameters_of(market) if each.family is family), "rho.EURGBP"
            )
            scale = f", or {name}_scale for all of them" if f"{name}_scale" in FAMILIES else ""
            raise InputError(f"{name} needs to say which. Write it like {example}{scale}.")
        known = (each.key for each in parameters_of(market))
        raise InputError(f"There is no parameter {shown(key)}. {suggestion(str(key), known)}")
    match family.members:
        case "correlations":
            pair = CurrencyPair.parse(member)
            ends = sorted(market.currency_index(code) for code in (pair.base, pair.quote))
            member = "".join(market.currencies[end] for end in ends)
        case "currencies":
            member = market.currency_code(member)
        case "pairs":
            member = market.pairs[market.pair_index(member)]
        case "tiers":
            market.tier_index(member)
    return Parameter(family, member)


def with_parameters(market: Market, values: Mapping[str, float | None], **changes: Any) -> Market:
    """Return the market with these values. None drops a rule, and `changes` go to `edit_market`."""
    rules, stresses = dict(changes.pop("rules", {})), dict[str, Any]()
    for key, value in values.items():
        changed = parameter(market, key)
        family = changed.family
        if value is not None or family not in _RULES:
            value = family.allowed.check(value, changed.key)
        into = rules if family in _RULES else stresses if family in _STRESSES else changes
        if changed.member:
            into.setdefault(family.argument, {})[changed.member] = value
        else:
            into[family.argument] = value
    if (penalty := changes.pop("penalty", None)) is not None and changes.get("close") is not False:
        changes["close"] = {"penalty": penalty}
    edited = edit_market(market, rules=rules, **changes)
    return _stressed(edited, **stresses) if stresses else edited


def _stressed(
    market: Market,
    vol_scale: float = 1,
    rho_scale: float = 1,
    informed: Mapping[str, float] | None = None,
) -> Market:
    identity = np.eye(len(market.currencies))
    correlation = identity + rho_scale * (market.correlation - identity)
    scaled = replace(market, volatility=market.volatility * vol_scale, correlation=correlation)
    return turned_informed(scaled, informed or {})
