"""What a client asks for, and what they make of a quote."""

import math
from dataclasses import dataclass

from scipy.special import ndtr

from fxmm_core.training.derivatives.actions import DerivativesQuote
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.pad import Price, on_tick

TEMPERS = {"shops": 0.6, "fair": 0.2, "any": 0.2}  # and their shares
RIVALS = (2.5, 0.35)  # the best rival's markup is lognormal: its median in half-spreads, and σ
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
    temper: str
    patience: int  # seconds
    rival: float  # the best rival's markup, in the market's half-spreads

    @property
    def sides(self) -> tuple[int, ...]:
        """Those that the dealer must price."""
        return (-1, 1) if self.two_way else (self.side,)

    @property
    def is_atm(self) -> bool:
        return self.product != "forward" and self.strike is None

    def strike_for(self, day: MarketDay, quote: DerivativesQuote | None = None) -> float:
        named = quote.strike if quote and self.is_atm else self.strike
        return named or day.pad(self.expiry).atm_strike

    def money_per_point(self, day: MarketDay) -> float:
        """What a unit of price is worth today, in the quote currency."""
        if self.product == "forward":
            return self.notional * float(day.pad(self.expiry).conditions().domestic_discount)
        return self.notional * day.spot / 100


@dataclass(frozen=True)
class QuoteOutcome:
    """`verdict` is won, picked off, beaten, unfair, wrong strike, too slow or passed."""

    request: ClientRequest
    quote: DerivativesQuote | None
    market: Price
    verdict: str
    side: int  # the client's, which a mispricing can change
    expected_edge: float = 0  # before the client's side and the rivals' price are known
    edge: float = 0

    @property
    def dealt(self) -> bool:
        return self.verdict in ("won", "picked off")

    @property
    def is_error(self) -> bool:
        return self.verdict in ("picked off", "wrong strike")

    @property
    def rival_price(self) -> float:
        """On a tick, and on the side of the quote that the verdict implies."""
        market, whole = self.market, math.ceil if self.dealt else math.floor
        ticks = (self.side * market.mid + self.request.rival * market.half_spread) / market.tick
        return on_tick(max(self.side * whole(ticks) * market.tick, 0), market.tick)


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
    money = request.money_per_point(day)
    markups = {side: side * (quote.on(side) - market.mid) for side in request.sides}
    if markups[worst := min(markups, key=markups.__getitem__)] < -market.tick / 2:
        loss = money * markups[worst]
        return QuoteOutcome(request, quote, market, "picked off", worst, loss, loss)
    gains = [m * chance(request, market, side, quote.on(side)) for side, m in markups.items()]
    side, expected = request.side, money * sum(gains) / len(gains)
    if request.temper == "shops" and markups[side] > request.rival * market.half_spread:
        return QuoteOutcome(request, quote, market, "beaten", side, expected)
    if request.temper == "fair" and not chance(request, market, side, quote.on(side)):
        return QuoteOutcome(request, quote, market, "unfair", side, expected)
    return QuoteOutcome(request, quote, market, "won", side, expected, money * markups[side])


def chance(request: ClientRequest, market: Price, side: int, price: float) -> float:
    """That the client deals at a price, if that is their side."""
    if request.temper == "fair":
        beyond = price - market.ask if side > 0 else market.bid - price
        return float(beyond <= _ROUNDING * market.tick)
    markup = side * (price - market.mid) / market.half_spread
    if request.temper == "any" or markup <= 0:
        return 1.0
    return float(ndtr(math.log(RIVALS[0] / markup) / RIVALS[1]))
