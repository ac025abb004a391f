"""How far a policy lies below a frontier, at its own risk."""

import math
from collections.abc import Sequence

from fxmm_core.dealer.simulation.outcome import Outcome


def gap_to_frontier(own: Outcome, points: Sequence[Outcome]) -> dict[str, float]:
    """Return the frontier's lead in expected P&L over a run on the same tape, at that run's risk.

    The frontier is the straight lines between the points that no other beats, and is level past
    the richest. `frontier_risk` is then less than the run's. Everything is NaN if the run takes
    less risk than any point. The margin, for 95%, counts the error in the risks too.
    """
    efficient: list[Outcome] = []
    for point in sorted(points, key=lambda each: each["risk"]):
        if not efficient or point["expected_pnl"] > efficient[-1]["expected_pnl"]:
            efficient.append(point)
    safer = [each for each in efficient if each["risk"] <= own["risk"]]
    if not safer:
        return dict.fromkeys(("gap", "gap_margin", "frontier_gamma", "frontier_risk"), math.nan)
    low, high = safer[-1], efficient[min(len(safer), len(efficient) - 1)]
    risk, width = min(own["risk"], high["risk"]), high["risk"] - low["risk"] or 1
    share, slope = (
        (risk - low["risk"]) / width,
        (high["expected_pnl"] - low["expected_pnl"]) / width,
    )

    def margin(point: Outcome) -> float:
        in_pnl, in_risk = (point.margin(key, less=own) or 0 for key in ("expected_pnl", "risk"))
        return math.hypot(in_pnl, slope * in_risk)

    return {
        "gap": low["expected_pnl"] + slope * (risk - low["risk"]) - own["expected_pnl"],
        "gap_margin": (1 - share) * margin(low) + share * margin(high),
        "frontier_gamma": _gamma_at(risk, low, high),
        "frontier_risk": risk,
    }


def _gamma_at(risk: float, low: Outcome, high: Outcome) -> float:
    """Return the γ that has a risk between two points', taking risk to be a power of γ."""
    first, last = low.market.risk_aversion, high.market.risk_aversion
    if not 0 < low["risk"] < high["risk"]:
        return first
    share = math.log(risk / low["risk"]) / math.log(high["risk"] / low["risk"])
    return float(first * (last / first) ** share)
