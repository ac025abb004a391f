"""Whether the size of a rate fits a pair. This tells a pair from its inverse, and sets no price."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmm_core.conventions.currencies import PER_USD_RANGES
from fxmm_core.conventions.units import TRADING_DAYS_A_YEAR, Floats
from fxmm_core.parsing.dates import Stamps

_FIRST_YEAR = 1999
_SLACK = 1.04
_MOST_VOLATILITY = 150  # bps/√day, or 24% a year
# Rough yearly means, in hundredths, for the currencies that are too near parity to tell by range.
_USD_FOR_ONE = {
    "EUR": "107 92 90 95 113 124 124 126 137 147 139 133 139 129 133 133 111 111 113 118 112 114 "
    "118 105 108 108 113 114",
    "GBP": "162 152 144 150 163 183 182 184 200 185 157 155 160 159 156 165 153 136 129 134 128 "
    "128 138 124 124 128 132 133",
    "CHF": "67 59 59 64 74 81 80 80 83 93 92 96 112 106 108 109 104 101 102 102 101 106 110 105 "
    "111 114 120 123",
    "CAD": "67 67 65 64 71 77 83 88 93 93 88 97 101 100 97 91 78 75 77 77 75 75 80 77 74 73 71 72",
    "AUD": "65 58 52 54 65 74 76 75 84 85 79 92 103 104 97 90 75 74 77 75 70 69 75 69 66 66 64 68",
    "NZD": "53 46 42 46 58 66 70 65 74 71 63 72 79 81 82 83 70 70 71 69 66 65 71 64 61 61 58 58",
    "USD": "100 " * 28,
}
_PATHS = {code: np.log(np.array(path.split(), float) / 100) for code, path in _USD_FOR_ONE.items()}


@dataclass(frozen=True, eq=False)
class RateLevel:
    """A sample of a series' rates from its whole span, to compare with a pair's usual level."""

    years: Floats
    logs: Floats
    typical: float

    @classmethod
    def of(cls, times: Stamps, values: Floats) -> "RateLevel":
        usable = np.flatnonzero((values > 0) & ~np.isnat(times))
        sample = usable[:: len(usable) // 200 + 1]
        years = 1970 + times[sample].astype("M8[D]").astype(float) / 365.25
        logs = np.log(values[sample]).clip(-100, 100)
        return cls(years, logs, float(np.exp(np.median(logs))))

    @classmethod
    def joined(cls, parts: Sequence["RateLevel"]) -> "RateLevel":
        logs = np.concatenate([part.logs for part in parts])
        years = np.concatenate([part.years for part in parts])
        return cls(years, logs, float(np.exp(np.median(logs))))

    @cached_property
    def volatility(self) -> float:
        """A robust estimate in bps/√day, or 0 if the sample has too few days for one."""
        years, first = np.unique(self.years, return_index=True)
        moves = np.diff(self.logs[first]) / np.sqrt(np.diff(years) * TRADING_DAYS_A_YEAR)
        return 1.4826e4 * float(np.median(np.abs(moves))) if len(moves) >= 4 else 0.0

    @property
    def is_recent(self) -> bool:
        """Whether most of the rates are from the years that the known levels cover."""
        return bool(np.median(self.years) >= _FIRST_YEAR)

    def moves_like(self, base: str, quote: str) -> bool:
        """Say whether the volatility is believable for the pair."""
        is_metal = "XAU" in (base, quote) or "XAG" in (base, quote)
        return self.volatility <= _MOST_VOLATILITY * (3 if is_metal else 1)

    def fits(self, base: str, quote: str, units: int = 1, slack: float = _SLACK) -> bool | None:
        """Say whether the typical rate is in the pair's range, or None if that is unknown."""
        if base not in PER_USD_RANGES or quote not in PER_USD_RANGES:
            return None
        (base_low, base_high), (low, high) = PER_USD_RANGES[base], PER_USD_RANGES[quote]
        return low / base_high / slack <= self.typical / units <= high / base_low * slack

    def distance(self, base: str, quote: str, units: int = 1) -> float | None:
        """Return the mean relative distance from the pair's usual rate in those years."""
        known = (self.years >= _FIRST_YEAR) & (self.years < _FIRST_YEAR + len(_PATHS["USD"]) + 1)
        if base not in _PATHS or quote not in _PATHS or not known.any():
            return None
        path = _PATHS[base] - _PATHS[quote]
        usual = np.interp(self.years[known], _FIRST_YEAR + 0.5 + np.arange(len(path)), path)
        return float(np.abs(self.logs[known] - np.log(units) - usual).mean())
