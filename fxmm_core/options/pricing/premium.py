"""A premium in the market's four quotation styles."""

from dataclasses import dataclass

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.options.pricing.contract import VANILLAS, Option

_IN_PIPS = ("EURUSD", "EURCAD", "EURGBP", "GBPUSD", "AUDUSD", "NZDUSD")


@dataclass(frozen=True)
class Premium:
    """An option's premium. `price` is in the quote currency, for one unit of the option."""

    option: Option
    price: float
    spot: float

    @property
    def styles(self) -> dict[str, float]:
        """The premium in each style. A digital or a touch has only a percentage of its payout."""
        option, in_base = self.option, self.price / self.spot
        if option.kind not in VANILLAS or option.strike is None:
            return {
                f"{option.pays}_percent": 100 * (in_base if option.pays == "base" else self.price)
            }
        return {
            "quote_per_base": self.price,
            "quote_percent": 100 * self.price / option.strike,
            "base_per_quote": in_base / option.strike,
            "base_percent": 100 * in_base,
        }

    def pips(self, pair: CurrencyPair) -> float:
        return self.price / pip_size(pair)

    def amounts(self, notional: float) -> dict[str, float]:
        """Return the total paid in each currency. A digital's or touch's notional is its payout."""
        cost = notional * self.price
        return {"quote_amount": cost, "base_amount": cost / self.spot}


def usual_style(option: Option, pair: CurrencyPair) -> str:
    """Return the style in which dealers quote the option. They give `quote_per_base` in pips."""
    if option.kind not in VANILLAS:
        return f"{option.pays}_percent"
    in_pips = option.barrier_type is None and pair.name in _IN_PIPS
    return "quote_per_base" if in_pips else "base_percent"
