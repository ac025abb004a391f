"""What a pair's deltas, ATM and butterflies mean."""

from dataclasses import dataclass

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.pricing.contract import check_choice
from fxmm_core.options.pricing.deltas import DELTAS

CHOICES = {
    "delta": DELTAS,
    "atm": ("delta-neutral", "forward"),
    "butterfly": ("market", "smile"),  # a broker's one-vol strangle, or the smile's own
}
# Of a pair's two currencies, the premium is paid in the one that comes first here. Failing
# that it is paid in the base, unless that is the yen.
_PREMIUM_ORDER = ("USD", "EUR", "GBP", "AUD", "NZD", "CAD", "CHF", "NOK", "SEK", "MXN")
_LAST_SPOT_DELTA = 1.1  # years, which takes in the 1Y however its dates roll


@dataclass(frozen=True)
class QuoteConventions:
    """A pair's quoting conventions. With no `delta`, each tenor has the market's usual one."""

    delta: str | None = None
    atm: str = "delta-neutral"
    butterfly: str = "market"

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(getattr(self, name), choices, name)

    def delta_at(self, pair: CurrencyPair, years: float) -> str:
        if self.delta:
            return self.delta
        kind = "forward" if years > _LAST_SPOT_DELTA or "MXN" in pair else "spot"
        fallback = pair.quote if pair.base == "JPY" else pair.base
        premium = next((code for code in _PREMIUM_ORDER if code in pair), fallback)
        return f"{kind}-pa" if premium == pair.base else kind
