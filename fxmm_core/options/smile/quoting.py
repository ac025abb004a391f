"""What a pair's deltas, ATM and butterflies mean."""

from dataclasses import dataclass

from fxmm_core.conventions.currencies import CONVENTIONS
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.pricing.contract import check_choice
from fxmm_core.options.pricing.deltas import DELTAS

CHOICES = {
    "delta": DELTAS,
    "atm": ("delta-neutral", "forward"),
    "butterfly": ("market", "smile"),  # a broker's one-vol strangle, or the smile's own
}
_USUAL = CONVENTIONS["deltas"]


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
        is_forward = any(code in pair for code in _USUAL["always_forward"])
        kind = "forward" if is_forward or years > _USUAL["last_spot_years"] else "spot"
        fallback = pair.quote if pair.base in _USUAL["premium_last"] else pair.base
        premium = next((code for code in _USUAL["premium_first"] if code in pair), fallback)
        return f"{kind}-pa" if premium == pair.base else kind
