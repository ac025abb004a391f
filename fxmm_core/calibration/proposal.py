"""A calibration's proposed changes to a market, and the market that results."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from itertools import combinations
from warnings import warn

import numpy as np
from scipy.sparse.csgraph import connected_components

from fxmm_core.calibration import assumptions
from fxmm_core.calibration.borrowed import borrowed_desk_warnings, with_borrowed_marked
from fxmm_core.calibration.changes import MarketChange, drift_changes, refit_changes
from fxmm_core.calibration.day_changes import (
    day_changes,
    horizon_notes,
    keep_own_profiles,
    use_own_profiles,
)
from fxmm_core.calibration.flow.summary_fit import fitted_to_summary
from fxmm_core.calibration.flow_changes import flow_changes
from fxmm_core.calibration.losses import desk_warnings, loss_warnings
from fxmm_core.calibration.rate_changes import SPOTS_KEY, keep_measured, rate_changes, use_measured
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import MINUTES_PER_DAY
from fxmm_core.dealer.market.assumed import in_words
from fxmm_core.dealer.market.correlation import CorrelationError
from fxmm_core.dealer.market.document import (
    Document,
    document_of,
    market_from,
    require_valid_correlations,
)
from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.dealer.market.spots import RECENT_DAYS
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import solve
from fxmm_core.support.errors import InputError, listed, located, shown

_ONE_WAY = 0.02  # net volume, as a share of both sides


@dataclass(frozen=True, eq=False)
class Proposal:
    """A calibration's changes to the market `start`, which has no pairs if the market is new."""

    start: Document
    calibration: Calibration
    changes: tuple[MarketChange, ...]
    notes: tuple[str, ...] = ()  # on what could not be checked, or is borrowed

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

        `advise=False` says nothing of the policy or of assumed values, for a market not yet final.
        """
        document, chosen = deepcopy(self.start), {each.key for each in self.chosen(choices or {})}
        assumptions.mark_each_correlation(document)
        for change in self.changes:
            (change.apply if change.key in chosen else change.decline)(document)
        if not document["pairs"]:
            raise InputError("These changes leave the market with no pair. Keep at least one.")
        warnings = _link_by_clients(document)
        self._carry_rates(document, chosen)
        warnings += _repair_correlations(document)
        assumptions.mark_correlations_by_currency(document)
        if _is_new(self.start):
            _order_currencies_by_pair(document)
        with located("The calibrated market"):
            market, misses = fitted_to_summary(market_from(document))
            policy = solve(market, method="riccati")
        warnings += loss_warnings(self.start, market) + desk_warnings(self.start, market)
        if not advise:
            return market, warnings + misses
        if market.hours_differ:  # no one time of day would stand for the rest
            policy = solve(replace(market, day=None, events=()), method="riccati")
        advice = flat_book_warnings(policy) if market.method == "riccati" else []
        if market.assumed:
            marks = in_words(market.assumed)
            warnings.append(f"The data does not give these, so they are assumed: {marks}.")
        return market, [*warnings, *misses, *self.notes, *advice]

    def _carry_rates(self, document: Document, chosen: set[str]) -> None:
        """Hand a history's values on to a later flow, so that their order does not matter."""
        if self.calibration.kind == "flow":
            added = document["currencies"].keys() - self.start["currencies"].keys()
            measured = document.pop("measured", {})
            use_measured(document, measured, added)
            use_own_profiles(document, measured, added)
        elif len(_with_assumed_flow(document)) == len(document["pairs"]):
            keep_measured(document, self.calibration.facts, with_spots=SPOTS_KEY in chosen)
            if "day.volatility" in chosen:
                keep_own_profiles(document, self.calibration)


def propose(
    market: Market | None, calibration: Calibration, *, only: bool = False, tidy: bool = False
) -> Proposal:
    """List a calibration's changes to a market, or with no market those that build a new one.

    Of the pairs that a flow lacks, `only` removes all, and `tidy` those whose clients are assumed.
    """
    reference = calibration.facts.get("reference", market.reference if market else "USD")
    if market and reference != market.reference:
        raise InputError(
            f"The calibration is in {reference} and the market in {market.reference}. "
            f"Calibrate with the reference {market.reference}, or build a new market."
        )
    start = document_of(market) if market else assumptions.empty_market(reference)
    if calibration.kind == "rates":
        changes = [*rate_changes(start, calibration.facts), *refit_changes(start)]
    else:
        assumed = _with_assumed_flow(start) if tidy or _is_new(start) else []
        changes = [*flow_changes(start, calibration.facts, start["pairs"] if only else assumed)]
    changes += [*day_changes(start, calibration), *drift_changes(start)]
    notes = (*horizon_notes(start, calibration), *borrowed_desk_warnings(market))
    return Proposal(start, calibration, tuple(changes), notes)


def apply_calibration(market: Market | None, calibration: Calibration) -> Market:
    """Return the market with the measured values, or a new one if `market` is None.

    `Market.assumed` lists the stand-ins, and the values that came from a bundled example. The
    market keeps its method. If its `[desk]` table loses a part or is left incomplete, that gives a
    `UserWarning`.
    """
    if market is not None:
        require_market(market, "apply_calibration")
    if not isinstance(calibration, Calibration):
        raise InputError(
            f"{shown(calibration)} is not a calibration. Call calibrate_rates or calibrate_flow."
        )
    proposal = propose(market and with_borrowed_marked(market), calibration)
    calibrated = proposal.accepted()[0]
    if warnings := desk_warnings(proposal.start, calibrated):
        warn(" ".join(warnings), stacklevel=2)
    return calibrated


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
    return [
        f"{fact} The likely cause is one-way flow in {market.pairs[imbalance.argmax()]}. If that "
        f"is not lasting, untick the pair on the Flow page or even it out in the editor, or use "
        "the refined method."
    ]


def _is_new(document: Document) -> bool:
    """Say whether a market is empty, or has only the stand-ins that wait for the user's flow."""
    return all(assumptions.has_light_flow(document, pair) for pair in document["pairs"])


def _with_assumed_flow(document: Document) -> list[str]:
    """List the pairs of which the user gave nothing: no clients, and no venue without clients."""
    return [
        name
        for name, table in document["pairs"].items()
        if f"{name}.{'flow' if 'tiers' in table else 'hedge'}" in document["assumed"]
    ]


def _order_currencies_by_pair(document: Document) -> None:
    """List a new market's currencies as its pairs name them, whichever data came first."""
    old = document["currencies"]
    document["currencies"] = {code: old[code] for code in _named_by_pairs(document) if code in old}


def _named_by_pairs(document: Document) -> list[str]:
    return [*dict.fromkeys(code for name in document["pairs"] for code in (name[:3], name[3:]))]


def _link_by_clients(document: Document) -> list[str]:
    """Assume a light flow wherever no chain of clients links a currency to the reference."""
    codes, warnings = [document["reference"], *document["currencies"]], []
    links = np.zeros((len(codes), len(codes)))
    for name, table in document["pairs"].items():
        links[codes.index(name[:3]), codes.index(name[3:])] = bool(table.get("tiers"))
    groups = connected_components(links, directed=False)[1].tolist()
    linked = {groups[0]}
    for code in _named_by_pairs(document):
        if (group := groups[codes.index(code)]) in linked:
            continue
        linked.add(group)
        assumptions.add_light_flow(document, code)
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
