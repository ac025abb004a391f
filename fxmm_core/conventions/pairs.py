"""Currency codes and pairs, as people write them."""

import re
from dataclasses import dataclass

from fxmm_core.conventions.currencies import PER_USD_RANGES
from fxmm_core.support.errors import InputError, shown

_CODE = r"[A-Z0-9]{3}"
CURRENCY_CODES = frozenset(PER_USD_RANGES)


def parse_currency(text: str) -> str:
    code = str(text).strip().upper()
    if not re.fullmatch(_CODE, code):
        raise InputError(f"{shown(text)} is not a currency code. Use three letters, such as EUR.")
    return code


@dataclass(frozen=True)
class CurrencyPair:
    """A currency pair. On the bid the dealer buys `base` and sells `quote`."""

    base: str
    quote: str

    @classmethod
    def parse(cls, text: str) -> "CurrencyPair":
        match = re.fullmatch(rf"({_CODE})[/_\- ]?({_CODE})", str(text).strip().upper())
        if not match:
            raise InputError(f"{shown(text)} is not a pair. Join two codes, such as EURUSD.")
        if match[1] == match[2]:
            raise InputError(f"{shown(text)} names {match[1]} twice. Use two different currencies.")
        return cls(match[1], match[2])

    @property
    def name(self) -> str:
        return self.base + self.quote

    @property
    def inverse(self) -> "CurrencyPair":
        return CurrencyPair(self.quote, self.base)

    def __contains__(self, currency: str) -> bool:
        return currency in (self.base, self.quote)
