"""What a market may hold. The file, the API, the CLI and the dashboard all check against these."""

import math
from dataclasses import dataclass
from numbers import Real

from fxmm_core.errors import InputError, shown

MAX_CURRENCIES = 60  # the reference currency counts
MAX_TIERS = 20
MAX_SIZES = 50
MAX_FILE_BYTES = 5_000_000
MAX_TIER_NAME = 64


@dataclass(frozen=True)
class Range:
    """The values that a quantity may take, ends included."""

    low: float
    high: float
    unit: str = ""

    def check(self, value: object, place: str = "") -> float:
        if isinstance(value, str):
            raise self._refusal(place, f"{shown(value)} is text, being in quotes, and not a number")
        if isinstance(value, bool) or not isinstance(value, Real) or value != value:
            raise self._refusal(place, f"{shown(value)} is not a number")
        if not (self.low <= value <= self.high):  # type: ignore[operator]
            raise self._refusal(place, f"{shown(value).removesuffix('.0')} is out of range")
        return float(value)

    def parse(self, text: str, place: str = "") -> float:
        """Read a number that a person typed."""
        typed = text.strip().replace("−", "-")
        if not typed:
            raise self._refusal(place, "the value is empty")
        if "," in typed:
            raise self._refusal(
                place, f"{shown(text)} has a comma, which is ambiguous: write 1000 or 1.5"
            )
        try:
            value = float(typed)
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise self._refusal(place, f"{shown(text)} is not a number")
        return self.check(value, place)

    def _refusal(self, place: str, cause: str) -> InputError:
        span = f"{_plain(self.low)} to {_plain(self.high)} {self.unit}".strip()
        return InputError(f"{place + ': ' if place else ''}{cause}. Give a number from {span}.")


def _plain(bound: float) -> str:
    return f"{bound:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


RISK_AVERSION = Range(1e-4, 1e6, "per M")
HORIZON = Range(1e-6, 1e4, "days")
SIZE = Range(1e-6, 1e5, "M")
VOLATILITY = Range(0, 1e4, "bps/√day")
IMPACT = Range(0, 100, "bps per M")
DRIFT = Range(-1e4, 1e4, "bps a day")
CORRELATION = Range(-1, 1)
PSI = Range(0, 1e6, "bps")
ETA = Range(1e-12, 1e12, "bps·day per M")
ALPHA = Range(-100, 100)
BETA = Range(1e-4, 1e4, "per bps")
INTENSITY = Range(0, 1e9, "requests a day")
SPOT = Range(1e-9, 1e9)
INVENTORY = Range(-1e6, 1e6, "M")
SECONDS = Range(1, 1e10, "seconds")

MULTIPLE = Range(0, 100, "times")
POSITIVE_MULTIPLE = Range(0.01, 100, "times")
IMBALANCE = Range(-1, 1)
