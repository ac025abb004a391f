"""The check of a fitted market: the desk's own rule, simulated in it, against what happened."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, MINUTE
from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.parsing.zones import to_local
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.fitted_market import Evidence
from fxmm_core.review.desk.positions import positions_at
from fxmm_core.support.errors import listed

# How far the model may be from what happened, as a share, before chance is allowed for.
_CHECKS = {
    "volume": ("client_volume", 0.1),
    "spread": ("fees", 0.1),
    "internalization": ("internalization", 0.03),
    "risk": ("risk", 0.2),
}
_CHANCE = 2.5  # standard errors
_NOTICED = 0.05  # of the volume
_STEP = 2 * MINUTE


class RealTrading(NamedTuple):
    """What a desk really did a day, and the relative errors that chance leaves in some of that."""

    figures: dict[str, float]  # by the names of a simulation's
    errors: dict[str, float]


def real_trading(evidence: Evidence, market: Market) -> RealTrading:
    records = evidence.records
    size, is_hedge = records.trades["size"], records.trades["is_hedge"]
    earned = MONEY_PER_BPS_M * size * records.trades["markup"]
    parts = {"client_volume": size * ~is_hedge, "hedge_volume": size * is_hedge}
    parts |= {"fees": earned * ~is_hedge, "hedge_cost": -earned * is_hedge}
    days = pd.DataFrame(parts).groupby(to_local(records.times, records.timezone) // DAY).sum()
    figures = {name: float(days[name].sum()) / evidence.risk.days for name in parts}
    priced = (size * records.trades["has_mid"])[~is_hedge].sum() / size[~is_hedge].sum()
    figures["fees"] /= priced  # a fill with no mid shows no spread, but had one
    variances = _daily_variances(evidence, market)
    hedged = figures["hedge_volume"] / (figures["client_volume"] + figures["hedge_volume"])
    figures |= {"internalization": 1 - hedged, "risk": MONEY_PER_BPS_M * variances.mean() ** 0.5}
    errors = {
        "client_volume": _relative_error(days["client_volume"]),
        "internalization": hedged * _relative_error(days["hedge_volume"]),
        "risk": _relative_error(variances) / 2,
    }
    return RealTrading(figures, errors)


def check_market(real: RealTrading, modelled: Outcome, evidence: Evidence) -> Findings:
    """Return the table `check`, and the fact `market_agrees`."""
    rows = []
    for name, (key, tolerance) in _CHECKS.items():
        actual = real.figures[key]
        # The flow was fitted to these very days, so chance does not excuse a miss in the volume.
        chance = 0.0 if name == "volume" else _CHANCE * real.errors.get(key, 0.0)
        agrees = abs(modelled[key] - actual) <= (tolerance + chance) * abs(actual)
        rows.append((name, actual, modelled[key], bool(agrees)))
    table = pd.DataFrame(rows, columns=["measure", "actual", "modelled", "agrees"])
    wrong = table["measure"][~table["agrees"]].tolist()
    warning = (
        f"Your own rule, simulated in the fitted market, does not give your real {listed(wrong)}. "
        f"{_likely_cause(evidence)}. Treat the advice as a rough guide."
    )
    return Findings(
        {"market_agrees": not wrong, "disagreement": warning if wrong else None},
        {"check": table},
        (warning,) * bool(wrong),
    )


def _likely_cause(evidence: Evidence) -> str:
    records, skews = evidence.records, evidence.rule.skews
    if not records.has_hedges:
        return "No hedges were given, so the positions may be wrong"
    volumes = records.fills.groupby("pair", observed=True)["size"].sum()
    lacking = volumes.drop(list(skews))
    if lacking.sum() > _NOTICED * volumes.sum():
        return f"It has no clients in {listed(lacking.index, 4)}, for want of mids"
    if hidden := [pair for pair, fit in skews.items() if fit.is_hidden]:
        return f"Any skew in {listed(hidden, 4)} is missing from it"
    return "Your desk may follow a rule that a skew and a band cannot describe"


def _relative_error(by_day: Floats | pd.Series) -> float:
    """Return the standard error of a daily mean, as a share of it. It is at most a quarter."""
    days = np.asarray(by_day)
    if len(days) < 2 or not days.mean():
        return 0.25 * (len(days) < 2)
    return min(float(days.std(ddof=1) / np.sqrt(len(days)) / abs(days.mean())), 0.25)


def _daily_variances(evidence: Evidence, market: Market) -> Floats:
    """Return ∫ y′Σy dt over each day with trades, at the real positions, nights included."""
    records, table = evidence.records, timetable(market)
    times = np.arange(records.times[0] - DAY, records.times[-1] + DAY, _STEP)
    day, clock = np.divmod(to_local(times, records.timezone), DAY)
    dealt = np.isin(day, np.unique(to_local(records.times, records.timezone) // DAY))
    columns = [records.currencies.index(code) for code in market.currencies]
    held = positions_at(records, times[dealt])[:, columns]
    held *= table.volatility[table.slot_by_tick[clock[dealt] * TICKS_PER_DAY // DAY]]
    variance = pd.Series(curvature_along(held, market.covariance))
    return np.asarray(variance.groupby(day[dealt]).mean(), float)
