"""A triangle's ATM vols as the dealer's market has them: against its reference, in bps/√day."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from fxmm_core.calibration.proposal import propose
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import Floats, daily_volatility
from fxmm_core.dealer.market.correlation import is_valid, nearest_valid
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import correlation_entries
from fxmm_core.options.triangle.market import Triangle, correlation_of
from fxmm_core.support.errors import InputError, listed

_DECIMALS = 4
_FACTORS = np.linspace(0.99, 0, 100)  # at 0 the two groups are independent, which is always valid


@dataclass(frozen=True, eq=False)
class ImpliedValues:
    """A triangle's vols and correlations, ready to send to the dealer's market."""

    tenor: str
    reference: str
    table: pd.DataFrame  # each parameter's key, and its historical, implied and sent value
    added: dict[str, float]  # the vols of currencies that the market lacks
    notes: list[str]


def implied_for(
    market: Market, triangle: Triangle, tenor: str, *, add: bool = True
) -> ImpliedValues:
    """Convert one tenor's ATM vols. Currencies that the market lacks are left out unless `add`."""
    if tenor in triangle.breaches:
        raise InputError(
            f"No correlation gives the {tenor} vols. Choose another tenor, or correct the quotes."
        )
    row = triangle.atm.set_index("tenor").loc[tenor].to_dict()
    pair_vols = {
        frozenset((pair.base, pair.quote)): daily_volatility(row[pair.name] / 100)
        for pair in triangle.pairs
    }
    reference, codes = market.reference, triangle.name.split("-")
    vols, notes = _vols(market, codes, pair_vols, add)
    added = {code: vol for code, vol in vols.items() if code not in market.currencies}
    extended = with_currencies(market, added)
    before = dict(zip(market.currencies, market.volatility.tolist(), strict=True))
    rows = [
        (f"vol.{code}", before.get(code, np.nan), vol, round(vol, 3))
        for code, vol in vols.items()
        if reference in codes
    ]
    entries = correlation_entries(extended)
    implied = {
        entries[one + other]: float(correlation_of(vols[one], vols[other], pair_vols[both]))
        for one, other in combinations(extended.currencies, 2)
        if (both := frozenset((one, other))) <= vols.keys()
    }
    matrix = _valid_correlations(extended, implied)
    for name, at in entries.items():
        if at in implied or abs(matrix[at] - extended.correlation[at]) > 1e-9:
            known = np.nan if {name[:3], name[3:]} & added.keys() else extended.correlation[at]
            rows.append((f"rho.{name}", known, implied.get(at, np.nan), matrix[at]))
    rows.sort(key=lambda row: np.isnan(row[2]))  # those moved only for validity come last
    table = pd.DataFrame(rows, columns=["key", "historical", "implied", "sent"])
    if not ((table["sent"] - table["implied"]).abs() < 1e-3).all():
        notes.append(
            "The implied correlation is not possible together with the market's other values, so "
            "some correlations are moved to make a valid set."
        )
    return ImpliedValues(tenor, reference, table, added, notes)


def with_currencies(market: Market, vols: dict[str, float]) -> Market:
    """Add currencies with these vols, assumed clients and hedging costs, and no correlations."""
    if not vols:
        return market
    proposal = propose(market, Calibration("rates", {"volatility": vols, "correlations": {}}, {}))
    return proposal.accepted({each.key: True for each in proposal.changes}, advise=False)[0]


def _vols(
    market: Market, codes: list[str], pair_vols: dict[frozenset[str], float], add: bool
) -> tuple[dict[str, float], list[str]]:
    """Return vols against the reference, and notes. A triangle without it keeps the market's."""
    reference, own = market.reference, dict(zip(market.currencies, market.volatility, strict=True))
    if reference not in codes:
        vols = {code: float(own[code]) for code in codes if own.get(code)}
        if len(vols) < 2:
            raise InputError(
                f"The dashboard's market trades no pair of {listed(codes)}. On the Dashboard, "
                "choose a market with two of them, such as g10 or thirty, and come back."
            )
        return vols, [
            f"The triangle has no vols against {reference}, so the market keeps its own, and the "
            "correlations are set to give each pair its implied vol."
        ]
    vols = {code: pair_vols[frozenset((code, reference))] for code in codes if code != reference}
    if not (missing := listed(code for code in vols if code not in own)):
        return vols, []
    if add:
        return vols, [
            f"The market lacks {missing}, which is added with assumed clients and hedging costs, "
            "and no correlation outside the triangle."
        ]
    if not (kept := {code: vol for code, vol in vols.items() if code in own}):
        raise InputError(f"The market lacks {missing}. Turn on “Add missing currencies”.")
    return kept, [f"The market lacks {missing}, which is left out."]


def _valid_correlations(market: Market, implied: dict[tuple[int, int], float]) -> Floats:
    """Set the implied correlations, and shrink those with other currencies until all are valid."""
    matrix = market.correlation.copy()
    for (i, j), value in implied.items():
        matrix[i, j] = matrix[j, i] = round(min(max(value, -1), 1), _DECIMALS)
    inside = np.isin(range(len(matrix)), [*implied])
    own = np.ix_(inside, inside)
    if implied and not is_valid(matrix[own]):  # possible only with the market's own vols
        matrix[own] = nearest_valid(matrix[own])
    between = inside[:, None] != inside
    trials = (np.where(between, (factor * matrix).round(_DECIMALS), matrix) for factor in _FACTORS)
    return matrix if is_valid(matrix) else next(filter(is_valid, trials))
