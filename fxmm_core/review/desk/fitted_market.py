"""A desk's market, made from its own files alone, with its rule as the `[desk]` table."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.calibration import assumptions
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.desk import Desk
from fxmm_core.dealer.market.document import Document, market_from
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.solvers.riccati import solve_riccati
from fxmm_core.review.desk.demand import ASSUMED, BORROWED, Demand
from fxmm_core.review.desk.prices import MeasuredRisk, rounded
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.rule import FittedRule
from fxmm_core.review.desk.streams import ObservedStreams, market_tiers, observe_streams

# A blotter shows what a clip costs, but not what dealing faster would. So a typical hedge, in the
# time that the desk is given for one, is assumed to add this share to ψ.
SPEED_COST = 0.05
CLIP_SECONDS = Desk.clip_seconds / 3
_FASTEST_HEDGE = 0.25  # seconds in which an excess position may fall by a factor of e
_TRICKLE = 0.5  # requests a day, of the smallest size


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that was measured for a market, before the clients are grouped."""

    records: DeskRecords
    rule: FittedRule
    demand: Demand
    risk: MeasuredRisk
    markouts: Floats  # by fill
    markout_seconds: float
    gamma: float

    def fitted(self, moved: Collection[str] = ()) -> tuple[Market, ObservedStreams]:
        """Return the market, with the `moved` clients in tiers of their own, and its streams."""
        markouts = self.markouts, self.markout_seconds
        streams = observe_streams(
            self.records, self.rule, self.demand, markouts, self.risk.days, moved
        )
        document = assumptions.empty_market(self.records.reference) | self.risk.tables
        document |= {"risk_aversion": self.gamma, "sizes": self.rule.ladder.tolist()}
        document |= {"markout_seconds": self.markout_seconds, "method": "refined"}
        document["assumed"] = [*self.risk.assumed, *(f"{c}.impact" for c in document["currencies"])]
        document["desk"] = {"clip_seconds": CLIP_SECONDS}
        _add_clients(document, streams, self.demand)
        _add_rule(document, self, streams)
        _add_spots(document, self.records)
        market = market_from(document)
        for code in market.cut_off_currencies(market.has_flow):
            if code in market.cut_off_currencies(market.has_flow):
                _add_trickle(document, code)
                market = market_from(document)
        return _slowed_where_thin(market, document), streams


def market_currencies(records: DeskRecords, rule: FittedRule) -> list[str]:
    codes = (code for pair in (*rule.skews, *rule.bands) for code in (pair[:3], pair[3:]))
    return [code for code in dict.fromkeys(codes) if code != records.reference]


def central(draws: Floats) -> Floats:
    return np.asarray(np.median(draws, axis=0))


def fits_table(evidence: Evidence, streams: ObservedStreams) -> pd.DataFrame:
    """Tabulate the fill curve of each pair and tier of the files, and where it came from."""
    demand = evidence.demand
    alpha, beta, requests = streams.curves(central(demand.elasticity), central(demand.hit_ratio))
    low, high = np.quantile(demand.elasticity / (1 - demand.hit_ratio), [0.025, 0.975], axis=0)
    margin = np.maximum(high - beta[:, 0], beta[:, 0] - low)
    return demand.table[["pair", "tier"]].assign(
        alpha=np.average(alpha, axis=1, weights=streams.fills),
        beta=beta[:, 0],
        beta_margin=margin,
        beta_low=low,
        beta_high=high,
        beta_source=demand.table["beta_source"],
        elasticity=central(demand.elasticity),
        hit_ratio=central(demand.hit_ratio).round(6),
        hit_ratio_source=demand.table["hit_ratio_source"],
        requests=requests.sum(axis=(1, 2)),
        markout=streams.markout,
    )


def _add_clients(document: Document, streams: ObservedStreams, demand: Demand) -> None:
    alpha, beta, requests = streams.curves(central(demand.elasticity), central(demand.hit_ratio))
    for n, (pair, tier) in enumerate(streams.names):
        document["pairs"].setdefault(pair, {"tiers": {}})["tiers"][tier] = {
            "alpha": _listed(alpha[n]),
            "beta": _listed(beta[n]),
            "intensity_bid": _listed(requests[n, BID]),
            "intensity_ask": _listed(requests[n, ASK]),
            "markout": round(float(np.clip(streams.markout[n], 0, limits.MARKOUT.high)), 3),
        }
    table = demand.table
    for kind, is_assumed in (
        ("beta", table["beta_source"].isin([ASSUMED, BORROWED])),
        ("hit_ratio", table["hit_ratio_source"] == ASSUMED),
    ):
        document["assumed"] += [f"{pair}.{kind}" for pair in table["pair"][is_assumed]]


def _add_rule(document: Document, evidence: Evidence, streams: ObservedStreams) -> None:
    """Add the desk's rule, and each pair's cost of hedging."""
    rule, desk, records = evidence.rule, document["desk"], evidence.records
    for (pair, tier), markups in zip(streams.names, streams.markups, strict=True):
        fit = rule.skews[pair]
        others = {code: rounded(slope) for code, slope in fit.skew_from}
        table = desk.setdefault(
            pair, {"markups": {}, "skew": rounded(fit.skew), "skew_from": others}
        )
        table["markups"][tier] = _listed(markups)
    names, shown = market_tiers(records), {}
    for (_, tier), parent in zip(streams.names, streams.parent, strict=True):
        if (written := evidence.demand.table["tier"][parent]) in rule.shown and written in names:
            shown[tier] = rule.shown[written]
    document["rules"] = {"skew_shown": shown}
    usual = float(
        np.median([fit.typical_amount for fit in rule.bands.values()] or [rule.ladder.max()])
    )
    assumed_bands = rule.assumed_bands
    for pair in dict.fromkeys([*rule.skews, *rule.bands]):
        band, table = rule.bands.get(pair), document["pairs"].setdefault(pair, {"tiers": {}})
        if band:
            desk.setdefault(pair, {}).update(band=rounded(band.band), clip=rounded(band.clip))
        elif most := assumed_bands.get(pair):
            desk[pair].update(band=rounded(most), clip=rounded(min(usual, most)))
            document["assumed"].append(f"{pair}.band")
        if band and band.psi > 2 * band.psi_error:
            psi, kind = band.psi, "eta"
        else:
            psi, kind = _assumed_psi(rule, streams, pair), "hedge"
        speed = (band.typical_amount if band else usual) * SECONDS_PER_DAY / CLIP_SECONDS
        table["hedge"] = {"psi": rounded(psi), "eta": max(rounded(SPEED_COST * psi / speed), 1e-12)}
        document["assumed"].append(f"{pair}.{kind}")
    reference = records.reference
    if any(reference not in (pair[:3], pair[3:]) for pair in document["pairs"]):
        desk["netting"] = rule.netting


def _slowed_where_thin(market: Market, document: Document) -> Market:
    """Raise the assumed η of any pair that the model would hedge in an instant.

    With few clients to wait for, it would, and a simulation's steps would be as short.
    """
    stiffness = curvature_along(market.legs, solve_riccati(market).A)
    least = stiffness * _FASTEST_HEDGE / SECONDS_PER_DAY
    if not (is_thin := market.eta < least).any():
        return market
    for pair in np.flatnonzero(is_thin):
        table = document["pairs"][market.pairs[pair]]
        table["hedge"] = table["hedge"] | {"eta": rounded(least[pair])}
    return market_from(document)


def _assumed_psi(rule: FittedRule, streams: ObservedStreams, pair: str) -> float:
    """Return a share of what the pair's clients pay, or all clients if the pair has none."""
    own = np.array([name == pair or pair not in rule.skews for name, _ in streams.names])
    markup = np.average(streams.markups[own], weights=streams.fills[own] * rule.ladder)
    return max(assumptions.PSI_PER_MARKUP * float(markup), 0.01)


def _add_spots(document: Document, records: DeskRecords) -> None:
    last = records.times[-1:]
    document["spots"] = {p: float(f"{records.mids.at(p, last)[0]:.7g}") for p in document["pairs"]}
    document["spots_date"] = last.view("M8[us]").astype("M8[D]").tolist()[0]
    linked = {document["reference"]}
    for _ in document["pairs"]:
        linked |= {c for p in document["pairs"] if linked & {p[:3], p[3:]} for c in (p[:3], p[3:])}
    for code in document["currencies"].keys() - linked:
        _add_trickle(document, code)


def _add_trickle(document: Document, code: str) -> None:
    """Link a currency to the reference by next to no clients, since the model needs some."""
    pair = market_pair(code, document["reference"])
    name = pair.inverse.name if pair.inverse.name in document["pairs"] else pair.name
    first = next(each for each in document["pairs"].values() if each["tiers"])
    tier, rates = next(iter(first["tiers"])), [_TRICKLE] + [0] * (len(document["sizes"]) - 1)
    if name not in document["pairs"]:
        document["pairs"][name] = {"hedge": first["hedge"]}
        document["assumed"].append(f"{name}.hedge")
    document["pairs"][name]["tiers"] = {tier: {"alpha": -1.0, "beta": 2.0, "intensity": rates}}
    document["desk"].setdefault(name, {})["markups"] = 1.0
    document["assumed"].append(f"{name}.flow")


def _listed(values: Floats) -> list[float]:
    return [rounded(value) for value in values.tolist()]
