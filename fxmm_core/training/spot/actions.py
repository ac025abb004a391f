"""What a trainee can do. A game is a seed and a list of these, each with its tick."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from fxmm_core.dealer.market.market import Market
from fxmm_core.support.errors import InputError
from fxmm_core.training.spot.setup import Setup

_MOST_PIPS = 1e6
_Pips = Annotated[float, Field(ge=-_MOST_PIPS, le=_MOST_PIPS)]
_Index = Annotated[int, Field(ge=0)]


class _SpotAction(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class SpotQuote(_SpotAction):
    """A pair's spread and skew, in pips. A positive skew raises both prices."""

    kind: Literal["quote"] = "quote"
    pair: _Index
    spread: Annotated[_Pips, Field(ge=0)]
    skew: _Pips


class SpotHedge(_SpotAction):
    kind: Literal["hedge"] = "hedge"
    pair: _Index
    amount: float  # M; positive buys the base currency


class Widen(_SpotAction):
    """The pips added to a tier's markups in one pair. `tier` is the number that the screen gave."""

    kind: Literal["widen"] = "widen"
    pair: _Index
    tier: _Index
    extra: Annotated[_Pips, Field(ge=0)]


class Answer(_SpotAction):
    kind: Literal["answer"] = "answer"
    ticket: _Index
    markup: _Pips | None  # None passes


Action = Annotated[SpotQuote | SpotHedge | Widen | Answer, Field(discriminator="kind")]
ACTION: TypeAdapter[Action] = TypeAdapter(Action)


def require_venue(market: Market, pair: int) -> None:
    if not market.has_venue[pair]:
        raise InputError(f"{market.pairs[pair]} cannot be hedged here. Skew it instead.")


def require_possible(action: Action, setup: Setup) -> None:
    market = setup.market
    if isinstance(action, Answer):
        return
    if action.pair >= len(market.pairs):
        raise InputError("This desk has no such pair. Reload the page.")
    if isinstance(action, Widen):
        tiers = market.stream_tier[market.stream_pair == action.pair]
        if not setup.informed.any() or action.tier not in tiers.tolist():
            raise InputError("This desk has no such client to widen. Reload the page.")
    if isinstance(action, SpotHedge):
        require_venue(market, action.pair)
    if isinstance(action, SpotHedge) and abs(action.amount) > setup.clips[-1]:
        raise InputError(
            f"A hedge is at most {setup.clips[-1]:g} M a click. Choose a smaller clip."
        )
