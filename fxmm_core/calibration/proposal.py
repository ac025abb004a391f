"""A calibration's proposed changes to a market, and the market that results."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from fxmm_core.calibration import assumptions
from fxmm_core.calibration.changes import RECENT_DAYS, MarketChange, flow_changes, rate_changes
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import MINUTES_PER_DAY
from fxmm_core.dealer.market.correlation import CorrelationError
from fxmm_core.dealer.market.document import (
    Document,
    document_of,
    market_from,
    require_valid_correlations,
)
from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import solve
from fxmm_core.support.errors import InputError, listed, located, shown

_ONE_WAY = 0.02  # net volume, as a share of both sides


@dataclass(frozen=True, eq=False)
class Proposal:
    market: Market
    calibration: Calibration
    changes: tuple[MarketChange, ...]
    illustrative: bool  # whether to mark all that is kept as assumed

    def chosen(self, choices: Mapping[str, bool]) -> tuple[MarketChange, ...]:
        return tuple(each for each in self.changes if choices.get(each.key, each.by_default))

    def age_warning(self, today: date) -> str:
        """Warn if the history is too old to quote around its last spots, or else return ""."""
        last = max(self.calibration.facts.get("spot_dates", {}).values(), default=str(today))
        if (days := (today - date.fromisoformat(last)).days) <= RECENT_DAYS:
            return ""
        return (
            f"The history ends on {last}, {days:,} days ago, so its spots are stale. "
            "Type today's on Ticket before you quote."
        )

    def accepted(
        self, choices: Mapping[str, bool] | None = None, *, advise: bool = True
    ) -> tuple[Market, list[str]]:
        """Return the changed market and warnings. `choices` overrides the changes' defaults by key.

        `advise=False` leaves out the warning about the policy, for a market that is not final.
        """
        document, choices = document_of(self.market), choices or {}
        if self.illustrative:
            assumptions.mark_illustrative(document)
        for change in self.chosen(choices):
            change.apply(document)
        warnings = [*_link_by_clients(document), *_repair_correlations(document)]
        with located("The calibrated market"):
            policy = solve(market := market_from(document))
        if new := [mark for mark in market.assumed if mark not in self.market.assumed]:
            warnings.append(
                f"The data does not give these, so they are assumed: {assumptions.in_words(new)}."
            )
        return market, warnings + (flat_book_warnings(policy) if advise else [])


def propose(
    market: Market, calibration: Calibration, *, only: bool = False, illustrative: bool = False
) -> Proposal:
    """List a calibration's changes to a market. `only` removes the pairs that a log lacks."""
    reference = calibration.facts.get("reference", market.reference)
    if reference != market.reference:
        raise InputError(
            f"The calibration is in {reference} and the market in {market.reference}. "
            f"Calibrate with the reference {market.reference}."
        )
    if calibration.kind == "rates":
        changes = rate_changes(market, calibration)
    else:
        changes = flow_changes(document_of(market), calibration, only=only)
    return Proposal(market, calibration, tuple(changes), illustrative)


def apply_calibration(market: Market, calibration: Calibration) -> Market:
    """Return the market with the measured values. `Market.assumed` lists any stand-ins."""
    require_market(market, "apply_calibration")
    if not isinstance(calibration, Calibration):
        raise InputError(
            f"{shown(calibration)} is not a calibration. Call calibrate_rates or calibrate_flow."
        )
    return propose(market, calibration).accepted()[0]


def flat_book_warnings(policy: Policy) -> list[str]:
    """Warn if the Riccati policy hedges a flat book, as it does when it expects one-way flow."""
    market = policy.market
    speeds = np.abs(policy.hedge_rates_at(np.zeros(len(market.currencies))))
    if policy.method != "riccati" or not speeds.any():
        return []
    fastest = int(speeds.argmax())
    hedged = [market.pairs[at] for at in np.argsort(-speeds) if speeds[at]]
    fact = (
        f"In this market, the Riccati policy hedges {listed(hedged, 4)} on a flat book, at up to "
        f"{speeds[fastest] / MINUTES_PER_DAY:,.3g} M a minute."
    )
    volume = market.intensity @ market.sizes
    net, total = (
        np.bincount(market.stream_pair, each, len(market.pairs))
        for each in (volume[:, 0] - volume[:, 1], volume.sum(axis=1))
    )
    related = np.abs(market.legs) @ np.abs(market.legs[fastest]) > 0
    imbalance = related * np.abs(net) / total.clip(1e-300)
    if imbalance.max() < _ONE_WAY:
        return [f"{fact} Check the drifts and the hedging costs in the editor."]
    refined = ", or use the refined method" if market.is_long_run else ""
    return [
        f"{fact} The likely cause is one-way flow in {market.pairs[imbalance.argmax()]}. If that "
        f"is not lasting, untick the pair on the Flow page or even it out in the editor{refined}."
    ]


def _link_by_clients(document: Document) -> list[str]:
    """Assume a light flow wherever no chain of clients links a currency to the reference."""
    codes, warnings = [document["reference"], *document["currencies"]], []
    links = np.zeros((len(codes), len(codes)))
    for name, table in document["pairs"].items():
        links[codes.index(name[:3]), codes.index(name[3:])] = bool(table.get("tiers"))
    groups = connected_components(links, directed=False)[1].tolist()
    for group in set(groups) - {groups[0]}:
        assumptions.add_light_flow(document, code := codes[groups.index(group)])
        warnings.append(f"No client flow links {code} to {codes[0]}, so a light one is assumed.")
    return warnings


def _repair_correlations(document: Document) -> list[str]:
    try:
        require_valid_correlations(document)
    except CorrelationError as error:
        for (i, one), (j, other) in combinations(enumerate(document["currencies"]), 2):
            document["correlations"][one + other] = float(error.nearest[i, j])
        return [
            "The measured correlations clash with those that were kept, so the nearest valid set "
            f"is used. None moved by more than {np.abs(error.nearest - error.matrix).max():.2g}."
        ]
    return []
