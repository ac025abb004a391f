"""The client trades that can move the inventory, and the best quotes for them."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.value import curvature_along, jumps
from fxmm_core.dealer.solvers.refined.kernels import ODDS, add_client_flow


@dataclass(frozen=True, eq=False)
class Trades:
    """A *trade* is one pair, side and size. All tiers' channels for it move the inventory alike."""

    moves: Floats  # (trades, currencies)
    sizes: Floats
    by_side: Ints  # (sides, trades on a side): each bid's number, and that of its ask
    trade_of_channel: Ints
    channels: Floats  # as `add_client_flow` takes them

    @classmethod
    def of(cls, market: Market) -> "Trades":
        moves = jumps(market.legs, market.sizes)
        numbers = np.arange(moves[..., 0].size).reshape(moves.shape[:-1])
        beta, rate, z = market.beta[:, None], market.intensity, market.sizes
        start = -1 - market.alpha[:, None] - beta * market.markout[:, None]
        channels = np.stack(np.broadcast_arrays(start, beta / z, rate, rate * z / beta), axis=-1)
        return cls(
            moves.reshape(numbers.size, -1),
            np.broadcast_to(z, numbers.shape).ravel(),
            numbers.transpose(1, 0, 2).reshape(2, -1),
            numbers[market.stream_pair].ravel(),
            channels.reshape(-1, 4),
        )

    def best_quotes(self, costs: Floats) -> tuple[Floats, Floats]:
        """Return the trades a day and the fees a day, at the best markups for θ's falls of `costs`.

        All three are shaped (trades, points), and are summed over tiers.
        """
        fills, fees = np.zeros_like(costs), np.zeros_like(costs)
        add_client_flow(self.trade_of_channel, self.channels, ODDS, costs, fills, fees)
        fees += fills * costs  # z·f·δ = z·H(p) + f·z·p
        return fills, fees

    @property
    def most_fees(self) -> float:
        """The fees a day, in bps·M, of a dealer who bears no risk."""
        return float(self.best_quotes(np.zeros((len(self.moves), 1)))[1].sum())

    @property
    def steepest_response(self) -> Floats:
        """The most by which the clients' flow can answer to θ's slope, in M a day for each bp."""
        moves = self.moves[self.trade_of_channel]
        return np.asarray((moves.T * self.channels[:, 1] * self.channels[:, 2] / 4) @ moves)

    def flat_fills(self, A: Floats) -> Floats:
        """Return the trades a day on a flat book, for the value function −y′Ay."""
        return self.best_quotes(curvature_along(self.moves, A)[:, None].copy())[0][:, 0]
