"""A premium in the market's four quotation styles."""

from dataclasses import dataclass

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.options.contract import VANILLAS, Option

_IN_PIPS = ("EURUSD", "EURCAD", "EURGBP", "GBPUSD", "AUDUSD", "NZDUSD")


@dataclass(frozen=True)
class Premium:
    """`price` is in the quote currency, for an option on `base_notional` and `quote_notional`."""

    price: float
    spot: float
    base_notional: float
    quote_notional: float

    @classmethod
    def of(cls, option: Option, price: float, spot: float) -> "Premium":
        """A vanilla's two notionals are related by its strike, and a payout's by spot."""
        if option.kind in VANILLAS and option.strike is not None:
            return cls(price, spot, 1.0, option.strike)
        return cls(price, spot, *((1.0, spot) if option.pays == "base" else (1 / spot, 1.0)))

    @property
    def styles(self) -> dict[str, float]:
        in_base = self.price / self.spot
        return {
            "quote_per_base": self.price / self.base_notional,
            "quote_percent": 100 * self.price / self.quote_notional,
            "base_per_quote": in_base / self.quote_notional,
            "base_percent": 100 * in_base / self.base_notional,
        }

    def pips(self, pair: CurrencyPair) -> float:
        return self.styles["quote_per_base"] / pip_size(pair)

    def amounts(self, notional: float) -> dict[str, float]:
        """What is paid, in either currency. The notional of a digital or touch is its payout."""
        cost = notional * self.price
        return {"quote_amount": cost, "base_amount": cost / self.spot}


def usual_style(option: Option, pair: CurrencyPair) -> str:
    """The style in which dealers quote it. They give `quote_per_base` in pips."""
    if option.kind not in VANILLAS:
        return f"{option.pays}_percent"
    in_pips = option.barrier_type is None and pair.name in _IN_PIPS
    return "quote_per_base" if in_pips else "base_percent"


def round_percent(percent: float) -> float:
    """To a quarter of 0.01%, as dealers do."""
    return round(percent * 400) / 400
