"""The check of a fitted market: the desk's own rule, simulated in it, against what happened."""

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
_TOLERANCES = {"volume": 0.1, "spread": 0.1, "internalization": 0.03, "risk": 0.2}
_CHANCE = 2.5  # standard errors
_STEP = 2 * MINUTE


def check_market(evidence: Evidence, market: Market, modelled: Outcome) -> Findings:
    """Return the table `check`, and the fact `market_agrees`."""
    days = daily_trading(evidence)
    volume, spread, hedged = days.sum() / evidence.risk.days
    variances = _daily_variances(evidence, market)
    share, risk = volume / (volume + hedged), MONEY_PER_BPS_M * np.sqrt(variances.mean())
    hedged_share = days["hedged"] / (days["volume"] + days["hedged"])
    rows = {
        "volume": (volume, modelled["client_volume"], 0.0),
        "spread": (spread, modelled["fees"], 0.0),
        "internalization": (
            share,
            modelled["internalization"],
            (1 - share) * relative_error(hedged_share),
        ),
        "risk": (risk, modelled["risk"], relative_error(variances) / 2),
    }
    table = pd.DataFrame(
        {"measure": name, "actual": actual, "modelled": model}
        | {
            "agrees": bool(
                abs(model - actual) <= (_TOLERANCES[name] + _CHANCE * error) * abs(actual)
            )
        }
        for name, (actual, model, error) in rows.items()
    )
    wrong = table["measure"][~table["agrees"]].tolist()
    cause = "Your desk may follow a rule that a skew and a band cannot describe"
    if not evidence.records.has_hedges:
        cause = "No hedges were given, so the positions may be wrong"
    warning = (
        f"Your own rule, simulated in the fitted market, does not give your real {listed(wrong)}. "
        f"{cause}. Treat the advice as a rough guide."
    )
    return Findings({"market_agrees": not wrong}, {"check": table}, (warning,) * bool(wrong))


def daily_trading(evidence: Evidence) -> pd.DataFrame:
    """Return each day's client volume and hedges in M, and its spread in money."""
    records = evidence.records
    size, is_hedge = records.trades["size"], records.trades["is_hedge"]
    spread = MONEY_PER_BPS_M * size * records.trades["markup"]
    parts = {"volume": size * ~is_hedge, "spread": spread * ~is_hedge, "hedged": size * is_hedge}
    return pd.DataFrame(parts).groupby(to_local(records.times, records.timezone) // DAY).sum()


def relative_error(by_day: Floats | pd.Series) -> float:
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
