"""What a trainee can do. A game is a seed and a list of these, each with its tick."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter


class _Action(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class DerivativesQuote(_Action):
    kind: Literal["quote"] = "quote"
    bid: float | None = None
    ask: float | None = None
    strike: float | None = None  # for a client who wants it at the money

    def price(self, side: int) -> float:
        """Return the price for a client who buys (+1) or sells (−1)."""
        return (self.ask if side > 0 else self.bid) or 0


class Pass(_Action):
    kind: Literal["pass"] = "pass"


class DerivativesHedge(_Action):
    """A market deal. Spot against a trade is funded to that trade's date, or else overnight."""

    kind: Literal["hedge"] = "hedge"
    instrument: Literal["spot", "forward", "call", "put", "straddle"] = "spot"
    amount: float  # M of the base currency; positive buys
    against: int | None = None  # a trade's number
    tenor: str = ""  # deals at the money; if empty, the hedge takes that trade's date and strike


class Advised(_Action):
    """A note that the coach's advice was shown on this step. It leaves the book as it is."""

    kind: Literal["advised"] = "advised"


Action = Annotated[DerivativesQuote | Pass | DerivativesHedge, Field(discriminator="kind")]
ACTION: TypeAdapter[Action | Advised] = TypeAdapter(Action | Advised)
