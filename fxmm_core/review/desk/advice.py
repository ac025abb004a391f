"""The simulations of a review: the check, the gap, and the changes that would close it."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.analysis.rules_of_thumb import leans_along, rules_of_thumb
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.review.desk.check import check_market
from fxmm_core.review.desk.demand import ASSUMED
from fxmm_core.review.desk.doubt import CONFIDENCE, Gain, GainDoubt
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.fitted_market import Evidence
from fxmm_core.review.desk.gap import BestPolicy, Contest
from fxmm_core.review.desk.streams import ObservedStreams
from fxmm_core.support.workers import Workers

GAINS, AS_GOOD, UNCLEAR, UNPRICED = "gains", "as_good", "unclear", "unpriced"
_FAR_OUT = 2  # times the real risk, either way
_NEAR_BEST = 0.1  # of the best policy's P&L
_NO_CLOCK = (
    "The market is too large to refine hour by hour, so the gain from the clock is left out."
)


def advise(
    evidence: Evidence, toxic: list[str], seed: int, workers: Workers
) -> tuple[Findings, Policy]:
    """Return the findings, and the best policy at a typical time, with toxic clients apart."""
    market, streams = evidence.fitted(toxic)
    contest = Contest(market, seed, workers)
    doubt, chosen = GainDoubt(evidence, streams, contest), contest.best_at(market.risk_aversion)
    place = np.array([market.stream_names.index(name) for name in streams.names])
    is_toxic = np.isin(np.arange(len(market.stream_names)), place[streams.is_toxic])

    def described(best: BestPolicy) -> dict[str, object]:
        gain = doubt.of_best(best)
        measures = {key: best.outcome[key] for key in ("expected_pnl", "risk", "internalization")}
        return _interval(gain, least=0.0) | {
            "by_cause": contest.by_cause(best, is_toxic),
            "verdict": verdict_on(gain, best),
            "gamma": best.gamma,
            "best": measures,
        }

    checked = check_market(doubt.real, contest.actual, evidence)
    steps, cautious = _markup_steps(evidence, streams, chosen.steady.unskewed_markups[place])
    if _can_price(checked.tables["check"], evidence.records.has_hedges):
        gap, same = described(chosen), contest.best_at_same_risk(chosen)
        gap["same_risk"] = dict(gap) if same is chosen else described(same)
        markups = contest.desk.unskewed_markups.copy()
        markups[place] += cautious - streams.markups  # so that rounding is no step
        step = contest.at_markups(markups)
        gap["cautious"] = _interval(doubt.of_step(chosen, step, *contest.run([step])))
    else:
        gap = dict.fromkeys(
            ["objective", "objective_margin", "low", "high", "same_risk", "cautious"]
        )
        gap |= {"by_cause": {}, "verdict": UNPRICED, "gamma": chosen.gamma}
    gap["desk"] = {key: contest.actual[key] for key in ("expected_pnl", "risk", "internalization")}
    gap |= {"confidence": CONFIDENCE, "is_extrapolation": bool(steps["is_extrapolation"].any())}
    tables = {"markup_advice": steps, "rule_advice": _rule_steps(evidence, chosen.steady)}
    has_no_clock = market.day and not contest.follows_day
    found = Findings(
        {"gap": gap, "seconds": contest.seconds, "seed": seed},
        tables,
        (*chosen.policy.warnings, *[_NO_CLOCK] * bool(has_no_clock)),
    )
    return checked | found, chosen.steady


def _can_price(check: pd.DataFrame, has_hedges: bool) -> bool:
    """Say whether the desk's risk is modelled well enough to put the gap in money.

    The gap charges for the square of the risk, so a risk that is far out makes it absurd.
    """
    (risk,) = check.query("measure == 'risk'").to_dict("records")
    low, high = sorted([risk["actual"], risk["modelled"]])
    return bool(risk["agrees"] or (has_hedges and high < _FAR_OUT * low))


def _interval(gain: Gain, least: float = -np.inf) -> dict[str, object]:
    low = min(max(gain.low, least), gain.value)
    return {"objective": gain.value, "objective_margin": gain.margin, "low": low, "high": gain.high}


def verdict_on(gain: Gain, best: BestPolicy) -> str:
    if gain.low > 0:
        return GAINS
    return AS_GOOD if gain.value < _NEAR_BEST * best.outcome["expected_pnl"] else UNCLEAR


def _markup_steps(
    evidence: Evidence, streams: ObservedStreams, best: Floats
) -> tuple[pd.DataFrame, Floats]:
    """Tabulate each stream's markups by volume, and return the cautious ones by size too.

    A cautious step stays among the markups that the desk's skew has often shown to those clients.
    It leaves alone any whose answer to price is assumed, unless they are toxic.
    """
    now, weights = streams.markups, streams.fills * evidence.rule.ladder
    low, high = streams.often_shown
    source = evidence.demand.table["beta_source"].to_numpy()[streams.parent]
    may_move = (source != ASSUMED) | streams.is_toxic
    step = np.clip(best - now, low.clip(max=0)[:, None], high.clip(min=0)[:, None])
    cautious = now + step * may_move[:, None]
    means = {"now": now, "best": best, "cautious": cautious}
    table = pd.DataFrame(streams.names, columns=["pair", "tier"]).assign(
        **{name: np.average(each, axis=1, weights=weights) for name, each in means.items()}
    )
    least, most = table["now"] + streams.skews[:, 0], table["now"] + streams.skews[:, -1]
    table = table.assign(least_shown=least, most_shown=most, volume=weights.sum(axis=1))
    table["is_extrapolation"] = ~table["best"].between(least, most)
    return table.assign(beta_source=source, is_toxic=streams.is_toxic), cautious


def _rule_steps(evidence: Evidence, best: Policy) -> pd.DataFrame:
    """Set each pair's skew and band beside those of the best policy."""
    rule, rows = evidence.rule, []
    for pair, model in rules_of_thumb(best).groupby("pair", sort=False):
        if fit := rule.skews.get(str(pair)):
            short, long = leans_along(best, str(pair), np.array([-1.0, 1.0]))
            band, skew = rule.bands.get(str(pair)), float(long - short) / 2
            best_band = (model["hedge_above"] - model["hedge_below"]).iloc[0] / 2
            reach = min(np.nan_to_num(best_band, nan=np.inf), np.abs(fit.position).max())
            rows.append(
                {"pair": pair, "skew": fit.skew, "best_skew": skew}
                | {"band": band.band if band else np.nan, "best_band": best_band}
                | {"is_extrapolation": bool(skew * reach > np.abs(fit.lean).max())}
            )
    return pd.DataFrame(rows)
