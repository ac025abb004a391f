"""How often the review's 90% interval covers the true gap, on random synthetic desks."""

from dataclasses import replace

import numpy as np

from benchmarks.timing import at_least, show
from fxmm_core import Market, Policy, solve
from fxmm_core.dealer.market.document import Document, market_from
from fxmm_core.dealer.policy.clients import best_markup
from fxmm_core.review.desk.advice import AS_GOOD, verdict_on
from fxmm_core.review.desk.doubt import Gain, GainDoubt
from fxmm_core.review.desk.gap import Contest
from fxmm_core.review.desk.study import measure_desk
from fxmm_core.review.desk.synthetic import synthetic_desk
from fxmm_core.support.workers import Workers

_DESKS, _BEST_DESKS = 100, 30
_SPOTS = {"EURUSD": 1.1, "USDJPY": 150, "GBPUSD": 1.3}
_OFFICE = [0] * 7 + [0.7, 1.3, 1.3, 1, 0.8, 0.8, 1.2, 1.3, 1.3, 0.6] + [0] * 7


def random_market(seed: int) -> Market:
    """Draw a market of one to three pairs, with a desk whose rule is plausible but not the best."""
    random = np.random.default_rng(seed)

    def around(centre: float, times: float) -> float:
        return float(centre * times ** random.uniform(-1, 1))

    pairs = list(_SPOTS)[: random.choice([1, 2, 2, 3])]
    desk: Document = {"clip_seconds": 1}
    tiers = {"Corporates": 1.8, "Banks": 5, "Funds": 5}
    curves = {t: (random.uniform(-1.5, 0.5), around(beta, 1.6)) for t, beta in tiers.items()}
    off_best = {tier: around(1.1, 1.6) for tier in tiers}
    markouts = {"Corporates": 0, "Banks": random.uniform(0, 0.1), "Funds": random.uniform(0, 0.15)}
    toxic, requests, tables = random.uniform(0.5, 1.2) * (random.random() < 0.6), around(160, 2), {}
    for pair in pairs:
        width, streams, markups = around(1, 1.4), Document(), {}
        for tier, (alpha, beta) in curves.items():
            beta = around(beta, 1.2) / width
            rates = around(requests, 1.5) * np.array([1, 1, 0.4, 0.1])
            streams[tier] = {"alpha": alpha, "beta": beta, "markout": markouts[tier]}
            streams[tier]["intensity"] = rates.tolist()
            markups[tier] = float(off_best[tier] * best_markup(np.array(alpha), np.array(beta), 0))
        if toxic:
            fewer = [0.3 * rate for rate in streams["Funds"]["intensity"]]
            streams["Funds/toxic"] = streams["Funds"] | {"markout": toxic, "intensity": fewer}
            markups["Funds/toxic"] = markups["Funds"]
        tables[pair] = {"hedge": {"psi": around(0.17, 1.6) * width, "eta": 1e-9}, "tiers": streams}
        band = around(9, 1.8)
        rule = {"skew": around(0.02, 2.2), "band": band, "clip": band * random.uniform(0.3, 1)}
        desk[pair] = rule | {"markups": markups}
    codes = [pair.replace("USD", "") for pair in pairs]
    document = {
        "format": 1,
        "reference": "USD",
        "risk_aversion": around(15, 3),
        "sizes": [0.5, 1, 2.5, 5],
        "currencies": {code: {"volatility": around(60, 1.3)} for code in codes},
        "correlations": {"EURJPY": 0.3, "EURGBP": 0.6, "JPYGBP": 0.2},
        "spots": _SPOTS,
        "pairs": tables,
        "desk": desk,
    }
    has_day = random.random() < 0.2
    return market_from(
        document | ({"day": {"timezone": "UTC", "flow": _OFFICE}} if has_day else {})
    )


def _with_usual_speed(market: Market) -> Market:
    """Let a hedge take as long as the review assumes, so that the true policy can be simulated."""
    assert market.desk
    return replace(
        market, eta=np.full_like(market.eta, 4e-7), desk=replace(market.desk, clip_seconds=10)
    )


def reviewed(market: Market, policy: Policy | None, seed: int) -> tuple[Gain, str]:
    """Review some days of a desk. Half of the desks give their true hit ratios."""
    records = synthetic_desk(market, policy, seed=seed, days=10 + seed % 3 * 5)
    hit_ratio = None
    if seed % 2:
        asked = np.bincount(market.stream_tier, market.intensity.sum(axis=(1, 2)))
        days = len(np.unique(records.times // 86_400_000_000))
        segments = [tier.partition("/")[0] for tier in market.tiers]
        hit_ratio = {
            str(tier): count / days / asked[np.array(segments) == tier].sum()
            for tier, count in records.fills["tier"].value_counts().items()
        }
    review = measure_desk(records, hit_ratio=hit_ratio, gamma=market.risk_aversion)
    assert review.evidence
    fitted, streams = review.evidence.fitted(review.toxic_clients)
    contest = Contest(fitted, 1, Workers(None, None))
    best = contest.best_at(fitted.risk_aversion)
    gain = GainDoubt(review.evidence, streams, contest).of_best(best)
    return gain, verdict_on(gain, best)


def true_gap(market: Market) -> float:
    contest = Contest(_with_usual_speed(market), 2, Workers(None, None))
    return contest.best_at(market.risk_aversion).outcome["objective"] - contest.actual["objective"]


def best_desk(seed: int) -> tuple[Market, Policy]:
    market = _with_usual_speed(random_market(seed))
    return market, solve(market, method="refined")


def main() -> None:
    covered, widths = [], []
    for seed in range(_DESKS):
        gain, truth = reviewed(market := random_market(seed), None, seed)[0], true_gap(market)
        covered.append(gain.low <= truth <= gain.high)
        widths.append((gain.high - gain.low) / truth)
    at_least(f"The interval covers the gap, of {_DESKS} desks", 100 * np.mean(covered), 85, "%")
    show("Its median width, as a share of the gap", f"{np.median(widths):.0%}")
    verdicts = [reviewed(*best_desk(seed), seed)[1] for seed in range(_DESKS, _DESKS + _BEST_DESKS)]
    told = 100 * verdicts.count(AS_GOOD) / _BEST_DESKS
    at_least(f"Told that it follows the best, of {_BEST_DESKS} that do", told, 85, "%")
