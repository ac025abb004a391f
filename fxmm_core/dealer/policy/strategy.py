"""The protocol by which a user's own code makes a market."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple, Protocol

from fxmm_core.dealer.market.market import Market

HEDGE_SECONDS = 10.0  # over which a strategy's hedges are dealt


class Request(NamedTuple):
    """A client's request for one price. `size` is in M of the reference currency."""

    pair: str
    tier: str
    side: str  # yours: on your "bid" you buy the pair's base currency, and on your "ask" you sell
    size: float

    @property
    def bought(self) -> str:
        """The currency that you buy if the client deals."""
        return self.pair[:3] if self.side == "bid" else self.pair[3:]

    @property
    def sold(self) -> str:
        """The currency that you sell if the client deals."""
        return self.pair[3:] if self.side == "bid" else self.pair[:3]


class Strategy(Protocol):
    """Any object with these two methods, such as a `Policy`. There is no need to subclass this.

    `time` is in seconds, and `time % 86_400` is the time of day on the market's clock.
    `positions` has every currency, in M of the reference currency, whose own entry is always 0.
    """

    def markup(self, time: float, positions: dict[str, float], request: Request, /) -> float | None:
        """Return the markup over the mid in bps, or None to decline."""

    def hedges(self, time: float, positions: dict[str, float], /) -> Mapping[str, float] | None:
        """Return the M to buy over the next 10 seconds, by pair or currency. A sale is negative.

        It is asked every 30 seconds, after each client's trade, and when those 10 seconds are up.
        Each answer replaces what is left of the one before.
        """


def requests_by_channel(market: Market) -> list[Request]:
    """Return every request of a market, in the order of the flattened `Market.intensity`."""
    channels = product(market.stream_names, ("bid", "ask"), market.sizes.tolist())
    return [Request(pair, tier, side, size) for (pair, tier), side, size in channels]
