"""Writes docs/methods/paper.md: each claim and figure of the paper, beside what fxmm measures."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fxmm_core as fx
from fxmm_core.dealer.policy.region import Band
from fxmm_core.dealer.solvers.exact import on_grid
from fxmm_core.figures.common.text import fixed, percent, rounded, with_margin

_ROOT = Path(__file__).parents[1]
_HEAD = """# The paper, measured

Each claim and figure of Barzykin, Bergault and Guéant, beside what fxmm measures with the paper's
parameters at γ = 20. `make paper` writes this page, with seed 1.
[The model](model.md) lists where fxmm departs from the paper.

| Where | The paper | fxmm measures | Agrees |
|---|---|---|---|
"""
_FOOT = """
An independent simulation of `five` gives 170 to 430 s for the positions, and about 70 s for
portfolio risk. fxmm interpolates between lags 30 s apart, and takes portfolio risk to be y′Σy, as
the paper does. What the approximation gives up is measured on [the exact grid](solvers.md).
"""


class Claim(NamedTuple):
    where: str
    paper: str
    measured: str
    agrees: bool


def _policy(name: str, **changes: object) -> fx.Policy:
    return fx.solve(fx.edit_market(fx.load_market(name), **changes))  # type: ignore[arg-type]


def _band(policy: fx.Policy, currency: str, **held: float) -> Band:
    market = policy.market
    band = policy.polytope.band(market.currency_index(currency), market.inventory_vector(held))
    assert band is not None
    return band


def _method() -> Iterator[Claim]:
    def given_up(name: str) -> float:
        policy = _policy(name)
        _, best, (riccati,) = on_grid(policy, [policy], lambda _: None)
        return 1 - riccati.objective / best.objective

    usual, one_way, thin = map(given_up, ("eurusd", "eurusd-one-way", "eurusd-thin"))
    yield Claim(
        "Validation",
        "For one pair the approximation is close to the exact solution",
        f"It gives up {percent(usual, 2)} of the optimal objective on `eurusd`",
        usual < 0.01,
    )
    yield Claim(
        "Validation",
        "It fails only for fivefold one-way flow, or an extreme γ",
        f"It gives up {percent(one_way)} with such flow, but "
        f"also {percent(thin)} with a tenth of the flow",
        thin < 0.01,
    )
    five = fx.load_market("five")
    gap = np.abs(fx.solve(replace(five, horizon=0.05)).value.A / fx.solve(five).value.A - 1).max()
    yield Claim(
        "Horizon",
        "0.05 day is long enough to reach the stationary policy",
        f"`A` is within {gap:.0e} of its long run, relatively",
        gap < 1e-4,
    )


def _policy_figures() -> Iterator[Claim]:
    def shift(policy: fx.Policy, pair: str) -> float:
        quote = policy.quotes({"GBP": 20}).xs(pair).iloc[0]
        return float(quote["ask_markup"] - quote["bid_markup"]) / 2

    five = _policy("five")
    shifts = {pair: shift(five, pair) for pair in ("GBPUSD", "EURGBP", "EURUSD")}
    moves = ", ".join(f"{pair} {fixed(by, 2, signed=True)}" for pair, by in shifts.items())
    yield Claim(
        "Figure 1",
        "A GBP position skews GBPUSD and EURGBP, and EURUSD too",
        f"Long 20 M GBP shifts {moves} bps",
        shifts["GBPUSD"] < shifts["EURUSD"] < 0 < shifts["EURGBP"],
    )
    alone = shift(_policy("triangle", correlations={"EURGBP": 0}, crosses=False), "EURUSD")
    yield Claim(
        "Figure 1",
        "With no correlation and no cross, EURUSD is unaffected",
        f"It shifts {fixed(alone, 4)} bps",
        abs(alone) < 1e-9,
    )
    grid = np.arange(0, 100, 0.01)
    rates = five.hedge_rates_at(np.outer(grid, five.market.inventory_vector({"EUR": 1})))
    starts = sorted(
        (grid[r.nonzero()[0][0]], p)
        for p, r in zip(five.market.pairs, rates.T, strict=True)
        if r.any()
    )
    yield Claim(
        "Figure 2",
        "A EUR position is hedged in EURUSD past a band, and when larger in other pairs too",
        "Hedging starts in " + ", ".join(f"{pair} at {at:.1f} M" for at, pair in starts[:4]),
        starts[0][1] == "EURUSD" and starts[0][0] > 0 and len(starts) > 1,
    )

    def slant(rho: float, crosses: bool) -> float:
        policy = _policy("triangle", correlations={"EURGBP": rho}, crosses=crosses)
        return _band(policy, "GBP").high - _band(policy, "GBP", EUR=1).high

    both, rho_only, cross_only, neither = (
        slant(*each) for each in ((0.6, True), (0.6, False), (0, True), (0, False))
    )
    yield Claim(
        "Figure 3",
        "Correlation slants the region, and the cross slants it more",
        f"1 M of EUR lowers the GBP threshold by {rho_only:.2f} M, "
        f"and by {both:.2f} M with the cross",
        both > rho_only > 0,
    )
    yield Claim(
        "Figure 3",
        "The cross slants it even at ρ = 0",
        f"By {fixed(cross_only, 2)} M with the cross, and {fixed(neither, 2)} M without",
        cross_only > 0.01 > abs(neither),
    )


def _simulated_figures() -> Iterator[Claim]:
    day = fx.simulate(_policy("triangle"), seconds=86_400).tables["sample_day"]
    correlation = float(day["EUR"].corr(day["GBP"]))
    yield Claim(
        "Figure 4",
        "Inventory spreads along the contours of risk, with EUR and GBP offsetting",
        f"The two positions have a correlation of {fixed(correlation, 1)} over a day",
        correlation < -0.2,
    )
    result = fx.simulate(_policy("five"), seconds=2e7)
    currencies, risk = result.tables["by_currency"], result.risk_decay_seconds or np.inf
    times = ", ".join(
        f"{c} {t:.0f}" for c, t in currencies[["currency", "decay_seconds"]].to_numpy()
    )
    yield Claim(
        "Figure 5",
        "Each position decays much more slowly than portfolio risk",
        f"Autocorrelation falls to 1/e in {times} s, and for risk in {risk:.0f} s",
        currencies["decay_seconds"].min() > 2 * risk,
    )
    pairs, tiers = result.tables["by_pair"], result.tables["by_tier"]
    total = result.per_day["client_volume"] + result.per_day["hedge_volume"]
    volume = (pairs["client_volume"] + pairs["hedge_volume"]).set_axis(pairs["pair"]) / total
    fees = currencies["fees"].set_axis(currencies["currency"]) / result.per_day["fees"]
    by_tier = tiers["client_volume"].set_axis(tiers["tier"]) / total
    share = result.internalization
    listed = [
        ", ".join(f"{name} {percent(part)}" for name, part in shares.nlargest(4).items())
        for shares in (volume, fees, by_tier)
    ]
    yield Claim(
        "Figure 5",
        "Its pie splits volume by pair, P&L by currency, and volume by tier and hedging. It is "
        "consistent with internalization of about 80%",
        f"Volume: {listed[0]}. Spread: {listed[1]}. Tiers: {listed[2]}, hedging "
        f"{percent(1 - share)}. So internalization is {percent(share)}",
        abs(share - 0.8) < 0.05,
    )


def _conclusions() -> Iterator[Claim]:
    alone = (
        fx.compare(fx.load_market("five")).table.set_index("policy").loc["pairs_alone"].to_dict()
    )
    gap, margin = -alone["objective_difference"], alone["objective_difference_margin"]
    yield Claim(
        "Conclusion",
        "Managing the portfolio cuts risk better than managing each pair",
        f"Each pair alone, tuned, runs {rounded(alone['risk_difference'])} USD more risk and gives "
        f"up {with_margin(gap, margin)} USD of objective a day",
        gap > margin and alone["risk_difference"] > 0,
    )
    thirty = _policy("thirty")
    yield Claim(
        "Conclusion",
        "The method scales to any number of pairs",
        f"`thirty` gets {2 * len(thirty.quotes()):,} prices in {len(thirty.market.pairs)} pairs, "
        "in [milliseconds](performance.md)",
        bool(np.isfinite(thirty.quotes().to_numpy()).all()),
    )


def page() -> str:
    claims = (*_method(), *_policy_figures(), *_simulated_figures(), *_conclusions())
    rows = (
        f"| {' | '.join(claim[:3])} | {'Yes' if claim.agrees else '**No**'} |\n" for claim in claims
    )
    return _HEAD + "".join(rows) + _FOOT


if __name__ == "__main__":
    (_ROOT / "docs" / "methods" / "paper.md").write_text(page(), "utf-8")
