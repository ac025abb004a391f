"""A run's daily means, with 95% intervals from batch means."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from fxmm_core.conventions.units import MONEY_PER_BPS_M, SECONDS_PER_DAY, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.simulation.state import Ledger

FEWEST_BATCHES = 8
# Past this many, stretches are merged, so that a slow inventory does not tie batches together.
_MOST_BATCHES = 60
WITH_MARGIN = ("expected_pnl", "risk", "objective", "internalization")  # in comparisons too
VAR_CONFIDENCE = 0.99
_MONEY = ("expected_pnl", "fees", "hedge_cost", "impact", "drift", "close_cost", "markout")
_TOTALS = (
    *("expected_pnl", "variance", "client_volume", "hedge_volume"),
    *("trades", "requests", "time_outside_region", *_MONEY[1:]),
)


def earnings(ledger: Ledger, markout: float) -> dict[str, float]:
    """Return expected P&L and its parts in bps·M."""
    fees, cost, impact = ledger.fees.sum(), ledger.hedge_cost.sum(), ledger.impact.sum()
    drift, closing = ledger.drift[0], ledger.close_cost[0]
    return {
        "fees": fees,
        "hedge_cost": cost,
        "impact": impact,
        "drift": drift,
        "close_cost": closing,
        "markout": markout,
        "expected_pnl": fees - cost + impact + drift - closing - markout,
    }


def totals(market: Market, ledger: Ledger, markout: float) -> Floats:
    """Return the running sums that `_TOTALS` names."""
    sums = earnings(ledger, markout) | {
        "variance": max(ledger.variance[0], 0.0),
        "client_volume": (ledger.fills.reshape(market.intensity.shape) * market.sizes).sum(),
        "hedge_volume": ledger.hedge_volume.sum(),
        "trades": ledger.fills.sum(),
        "requests": ledger.requests.sum(),
        "time_outside_region": ledger.outside[0],
    }
    return np.array([sums[name] for name in _TOTALS])


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a run has measured so far. Index it by a key of `per_day` or `shares`."""

    market: Market
    seconds: float
    ledger: Ledger
    price_pnl: float  # bps·M, from price shocks
    markout: float  # bps·M, lost to the moves after informed requests
    batch_ends: Floats  # the `totals` after each whole stretch of the tape
    stretch_seconds: float

    @property
    def days(self) -> float:
        return self.seconds / SECONDS_PER_DAY

    @cached_property
    def per_day(self) -> dict[str, float]:
        """Daily means: volumes in M, the count of trades, and money in the reference currency."""
        ledger = self.ledger
        pnl, variance, client, hedged = self._daily_totals[:4]
        parts = earnings(ledger, self.markout)
        money = {name: total / self.days for name, total in parts.items()}
        money["risk"] = math.sqrt(variance)
        money["objective"] = pnl - self.market.risk_charge * variance
        money["price_moves"] = self.price_pnl / self.days
        money["realised_pnl"] = pnl + money["price_moves"]
        counts = {"client_volume": client, "hedge_volume": hedged}
        counts["trades"] = ledger.fills.sum() / self.days
        money = {name: MONEY_PER_BPS_M * amount + 0.0 for name, amount in money.items()}
        return {name: float(value) for name, value in (counts | money).items()}

    @cached_property
    def shares(self) -> dict[str, float]:
        _, _, client, hedged = self._daily_totals[:4]
        return {
            "internalization": float(client / (client + hedged)) if hedged else 1.0,
            "hit_ratio": float(self.ledger.fills.sum() / max(self.ledger.requests.sum(), 1)),
            "time_outside_region": min(float(self.ledger.outside[0]) / self.days, 1.0),
        }

    @property
    def inventory_mean(self) -> Floats:
        return self.ledger.first_moment / self.days

    @property
    def inventory_sd(self) -> Floats:
        squares = np.diag(self.ledger.second_moment) / self.days
        return np.sqrt(np.maximum(squares - self.inventory_mean**2, 0))

    def __getitem__(self, metric: str) -> float:
        return (self.per_day | self.shares)[metric]

    def margin(self, metric: str, less: "Outcome | None" = None) -> float | None:
        """Return the half-width of a metric's 95% interval, or None if the run is too short.

        With `less`, a run on the same tape, it is the interval of the difference between the two.
        """
        if len(self.batch_ends) < FEWEST_BATCHES:
            return None
        batches = self._batches(metric) - (less._batches(metric) if less else 0)
        count = len(batches)
        batched = count * self._stretches_per_batch * self.stretch_seconds / self.seconds
        error = batches.std(ddof=1) * math.sqrt(batched / count)
        return float(stdtrit(count - 1, 0.975) * error)

    def value_at_risk(self, confidence: float) -> float:
        """Return how far below its mean a bad day's P&L falls, taking it as normal.

        The day varies with client flow as well as with prices. The run needs two whole stretches.
        """
        return float(ndtri(confidence) * math.hypot(self["risk"], self._flow_sd))

    def value_at_risk_top(self, confidence: float) -> float:
        """Return the value at risk with both of its parts at the top of their 95% intervals."""
        freedom = len(self.batch_ends) - 1
        flow = self._flow_sd * math.sqrt(freedom / chdtri(freedom, 0.975))
        risk = self["risk"] + (self.margin("risk") or 0)
        return float(ndtri(confidence) * math.hypot(risk, flow))

    @property
    def _flow_sd(self) -> float:
        """The standard deviation of a day's expected P&L, which varies with client flow."""
        return float(self._flow.std(ddof=1))

    @cached_property
    def _flow(self) -> Floats:
        """Each stretch's expected P&L, scaled to have the variance of a day's."""
        stretches = np.diff(self.batch_ends[:, 0], prepend=0)
        return MONEY_PER_BPS_M * stretches / math.sqrt(self.stretch_seconds / SECONDS_PER_DAY)

    @cached_property
    def _daily_totals(self) -> Floats:
        return totals(self.market, self.ledger, self.markout) / self.days

    @property
    def _stretches_per_batch(self) -> int:
        return math.ceil(len(self.batch_ends) / _MOST_BATCHES)

    def _batches(self, metric: str) -> Floats:
        """Return the metric in each batch, up to a constant, and linearised in the `totals`."""
        if metric == "var":
            return self._var_batches()
        slopes = self._slopes(metric)
        size = self._stretches_per_batch
        ends = self.batch_ends[size - 1 :: size] @ [slopes.get(name, 0.0) for name in _TOTALS]
        return np.diff(ends, prepend=0) / (size * self.stretch_seconds / SECONDS_PER_DAY)

    def _slopes(self, metric: str) -> dict[str, float]:
        """Return a metric's derivative by each of the daily totals on which it depends."""
        day = dict(zip(_TOTALS, self._daily_totals, strict=True))
        match metric:
            case "objective":
                charge = MONEY_PER_BPS_M * self.market.risk_charge
                return {"expected_pnl": MONEY_PER_BPS_M, "variance": -charge}
            case "drift_less_markout":
                return {"drift": MONEY_PER_BPS_M, "markout": -MONEY_PER_BPS_M}
            case "risk":
                return {"variance": MONEY_PER_BPS_M * 0.5 / (math.sqrt(day["variance"]) or 1)}
            case "internalization":
                client, hedged = day["client_volume"], day["hedge_volume"]
                volume = (client + hedged) ** 2 or 1
                return {"client_volume": hedged / volume, "hedge_volume": -client / volume}
            case "hit_ratio":
                requests = day["requests"] or 1
                return {"trades": 1 / requests, "requests": -day["trades"] / requests**2}
        return {_TOTALS[_TOTALS.index(metric)]: MONEY_PER_BPS_M if metric in _MONEY else 1.0}

    def _var_batches(self) -> Floats:
        """Linearise the VaR in its two variances: that of prices and that of client flow."""
        prices, size = 2 * self["risk"] * self._batches("risk"), self._stretches_per_batch
        squares = (self._flow - self._flow.mean())[: len(prices) * size] ** 2
        flow = squares.reshape(-1, size).mean(axis=1)
        deviation = math.hypot(self["risk"], self._flow_sd) or 1
        return float(ndtri(VAR_CONFIDENCE)) * (prices + flow) / (2 * deviation)
