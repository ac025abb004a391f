"""What a client asks for, and what they make of a quote."""

import math
from dataclasses import dataclass

from scipy.special import ndtr

from fxmm_core.training.derivatives.actions import DerivativesQuote
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.pad import TwoWayPrice, on_tick

CLIENT_SHARES = {"shops": 0.6, "fair": 0.2, "any": 0.2}  # by type: see `fill_probability`
RIVAL_MEDIAN, RIVAL_SIGMA = 2.5, 0.35  # of the best rival's lognormal markup, in half-spreads
ATM_TOLERANCE = 1e-3  # of the forward
_ROUNDING = 1e-6  # of a tick


@dataclass(frozen=True)
class ClientRequest:
    client: str
    day: int
    product: str
    tenor: str
    expiry: int
    notional: float
    strike: float | None  # an option with none is at the money
    side: int  # +1 if the client buys, at the dealer's ask
    two_way: bool
    client_type: str
    patience: int  # seconds
    rival_markup: float  # the best rival's markup, in the market's half-spreads

    @property
    def sides(self) -> tuple[int, ...]:
        """The client's sides that the dealer must price."""
        return (-1, 1) if self.two_way else (self.side,)

    @property
    def is_atm(self) -> bool:
        return self.product != "forward" and self.strike is None

    def strike_for(self, day: MarketDay, quote: DerivativesQuote | None = None) -> float:
        named = quote.strike if quote and self.is_atm else self.strike
        return named or day.pad(self.expiry).atm_strike

    def money_per_point(self, day: MarketDay) -> float:
        """Return what one unit of the quoted price is worth today, in the quote currency."""
        if self.product == "forward":
            return self.notional * float(day.pad(self.expiry).conditions().domestic_discount)
        return self.notional * day.spot / 100


@dataclass(frozen=True)
class QuoteOutcome:
    """The result of answering a request. Edges are against mid, in the quote currency."""

    request: ClientRequest
    quote: DerivativesQuote | None
    market: TwoWayPrice
    verdict: str  # won, picked off, beaten, unfair, wrong strike, too slow or passed
    side: int  # the client's, which a mispricing can change
    expected_edge: float = 0  # before the client's side and the rivals' price are known
    edge: float = 0

    @property
    def dealt(self) -> bool:
        return self.verdict in ("won", "picked off")

    @property
    def rival_price(self) -> float:
        """The best rival's price, rounded to a tick in the direction that fits the verdict."""
        market, rounding = self.market, math.ceil if self.dealt else math.floor
        ticks = (
            self.side * market.mid + self.request.rival_markup * market.half_spread
        ) / market.tick
        return on_tick(max(self.side * rounding(ticks) * market.tick, 0), market.tick)


def outcome_of(
    request: ClientRequest, day: MarketDay, quote: DerivativesQuote | None, seconds: float = 0
) -> QuoteOutcome:
    strike = request.strike_for(day, quote)
    if request.is_atm and abs(strike / request.strike_for(day) - 1) > ATM_TOLERANCE:
        verdict, strike = "wrong strike", request.strike_for(day)
    else:
        verdict = "" if quote else "passed"
    market = day.price(request.product, request.expiry, strike)
    if seconds >= request.patience:
        verdict = "too slow"
    if verdict or not quote:
        return QuoteOutcome(request, quote, market, verdict, request.side)
    per_point = request.money_per_point(day)
    markups = {side: side * (quote.price(side) - market.mid) for side in request.sides}
    if markups[worst := min(markups, key=markups.__getitem__)] < -market.tick / 2:
        loss = per_point * markups[worst]
        return QuoteOutcome(request, quote, market, "picked off", worst, loss, loss)
    chances = {side: fill_probability(request, market, side, quote.price(side)) for side in markups}
    gains = [markup * chances[side] for side, markup in markups.items()]
    side, expected = request.side, per_point * sum(gains) / len(gains)
    if request.client_type == "shops" and markups[side] > request.rival_markup * market.half_spread:
        return QuoteOutcome(request, quote, market, "beaten", side, expected)
    if request.client_type == "fair" and not chances[side]:
        return QuoteOutcome(request, quote, market, "unfair", side, expected)
    return QuoteOutcome(request, quote, market, "won", side, expected, per_point * markups[side])


def fill_probability(request: ClientRequest, market: TwoWayPrice, side: int, price: float) -> float:
    """Return the probability that a client on `side` deals at `price`.

    A "fair" client deals within the market's spread, and an "any" client at any price. One who
    "shops" deals if the markup is below the best rival's.
    """
    if request.client_type == "fair":
        beyond = price - market.ask if side > 0 else market.bid - price
        return float(beyond <= _ROUNDING * market.tick)
    markup = side * (price - market.mid) / market.half_spread
    if request.client_type == "any" or markup <= 0:
        return 1.0
    return float(ndtr(math.log(RIVAL_MEDIAN / markup) / RIVAL_SIGMA))
