"""The shape of a market file, and messages for a file that does not have it."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, model_validator
from pydantic_core import ErrorDetails

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.assumed import OF_CURRENCIES, OF_PAIRS, OF_THE_DAY
from fxmm_core.dealer.market.rules import Rules
from fxmm_core.support.errors import InputError, shown, suggestion
from fxmm_core.support.ranges import Range

FORMAT = 1
_MOST_PROBLEMS_SHOWN = 5
_MARK = rf"[A-Z0-9]{{6}}\.({'|'.join(OF_PAIRS)})|[A-Z0-9]{{3}}\.({'|'.join(OF_CURRENCIES)})"


def _number(allowed: Range) -> PlainValidator:
    return PlainValidator(lambda value: allowed.check(value))


def _by_size(allowed: Range, *, or_one: bool = False) -> PlainValidator:
    def check(value: object) -> float | list[float]:
        if isinstance(value, list):
            return [allowed.check(item, f"entry {n}") for n, item in enumerate(value, 1)]
        if or_one:
            return allowed.check(value)
        raise InputError(f"{shown(value)} is not a list. Give one number for each size, in [ ].")

    return PlainValidator(check)


def _marks(value: object) -> list[str]:
    for mark in value if isinstance(value, list) else [None]:
        if not (isinstance(mark, str) and (mark in OF_THE_DAY or re.fullmatch(_MARK, mark))):
            raise InputError(
                f"{shown(mark or value)} is not a list of assumed values. Write it like "
                '["EURUSD.hedge", "EURUSD.flow", "EUR.volatility", "EUR.impact"].'
            )
    return list(value)  # type: ignore[call-overload]


def _method(value: object) -> str:
    if value not in limits.METHODS:
        raise InputError(
            f"{shown(value)} is not a method. {suggestion(str(value), limits.METHODS)}"
        )
    return str(value)


def _day(value: object) -> date:
    if type(value) is not date:
        raise InputError(f"{shown(value)} is not a day. Write it like 2026-03-02, with no quotes.")
    return value


def _measured(row: object) -> dict[str, float]:
    if not isinstance(row, dict):
        raise InputError(
            f"{shown(row)} is not a table. Remove [measured], and measure rates again."
        )
    ranges = {"volatility": limits.VOLATILITY, "value": limits.SPOT}
    ranges |= {key: limits.PROFILE for key in row if key.startswith("hour_")}
    return {key: ranges.get(key, limits.CORRELATION).check(each, key) for key, each in row.items()}


class _Table(BaseModel):
    model_config = ConfigDict(strict=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: object) -> object:
        known = cls.model_fields
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                raise InputError(f"unknown key {shown(key)}. {_remedy_for_unknown(key, known)}")
        return table


def _remedy_for_unknown(key: str, known: Mapping[str, object]) -> str:
    if key in vars(Rules()):
        return "It belongs under [rules]."
    if key in MarketFile.model_fields:
        return "It belongs at the top of the file, above the first [table]."
    return suggestion(key, known)


class CurrencyTable(_Table):
    volatility: Annotated[float, _number(limits.VOLATILITY)]
    impact: Annotated[float, _number(limits.IMPACT)] = 0.0
    drift: Annotated[float, _number(limits.DRIFT)] = 0.0


class HedgeTable(_Table):
    psi: Annotated[float, _number(limits.PSI)]
    eta: Annotated[float, _number(limits.ETA)]
    phi: Annotated[float, _number(limits.PHI)] = 1.0


_Intensity = Annotated[list[float] | None, _by_size(limits.INTENSITY)]


class TierTable(_Table):
    alpha: Annotated[float | list[float], _by_size(limits.ALPHA, or_one=True)]
    beta: Annotated[float | list[float], _by_size(limits.BETA, or_one=True)]
    intensity: _Intensity = None
    intensity_bid: _Intensity = None
    intensity_ask: _Intensity = None
    markout: Annotated[float | list[float], _by_size(limits.MARKOUT, or_one=True)] = 0.0

    @model_validator(mode="after")
    def _require_one_form_of_intensity(self) -> Self:
        sides = [self.intensity_bid, self.intensity_ask]
        if sides.count(None) != (0 if self.intensity is None else 2):
            raise InputError(
                "give either intensity alone, or both intensity_bid and intensity_ask."
            )
        return self


class PairTable(_Table):
    hedge: HedgeTable | None = None
    tiers: dict[str, TierTable] = {}


class SummaryTable(_Table):
    volume: Annotated[float, _number(limits.STATED_VOLUME)]
    spread: Annotated[float, _number(limits.STATED_SPREAD)]
    hit_ratio: Annotated[float, _number(limits.STATED_HIT_RATIO)]


class MarketFile(_Table):
    format: int
    reference: str
    risk_aversion: Annotated[float, _number(limits.RISK_AVERSION)]
    sizes: Annotated[list[float], _by_size(limits.SIZE)]
    horizon: Annotated[float | None, _number(limits.HORIZON)] = None
    markout_seconds: Annotated[float, _number(limits.MARKOUT_SECONDS)] = 60.0
    assumed: Annotated[list[str], PlainValidator(_marks)] = []
    method: Annotated[str, PlainValidator(_method)] = "riccati"
    spots_date: Annotated[date | None, PlainValidator(_day)] = None
    currencies: dict[str, CurrencyTable]
    correlations: dict[str, Annotated[float, _number(limits.CORRELATION)]] = {}
    pairs: dict[str, PairTable]
    spots: dict[str, Annotated[float, _number(limits.SPOT)]] = {}
    rules: dict[str, Any] = {}  # `Rules` checks them
    close: dict[str, Any] | None = None  # `Close` checks it
    day: dict[str, Any] | None = None  # `edited_day` checks it
    desk: Any = None  # `read_desk` checks it
    events: Any = ()  # `read_events` checks them
    summary: dict[str, dict[str, SummaryTable]] = {}  # by pair and tier
    measured: dict[str, Annotated[dict[str, float], PlainValidator(_measured)]] = {}


def validate(document: dict[str, Any]) -> MarketFile:
    _require_known_format(document)
    _refuse_oversize(document)
    try:
        return MarketFile.model_validate(document)
    except ValidationError as error:
        problems = [_describe(details) for details in error.errors()[:_MOST_PROBLEMS_SHOWN]]
        if error.error_count() > len(problems):
            problems.append(f"And {error.error_count() - len(problems)} more.")
        raise InputError("\n".join(problems)) from None


def _require_known_format(document: dict[str, Any]) -> None:
    """Refuse a newer format before all else, since its other keys would only mislead."""
    version = document.get("format", FORMAT)
    if type(version) is not int or version < 1:
        raise InputError(f"format: {shown(version)} is not a version. Write format = {FORMAT}.")
    if version > FORMAT:
        raise InputError(
            f"format: this file has format {shown(version)}, newer than the format {FORMAT} that "
            "this release reads. Upgrade fxmm to open it."
        )


def _refuse_oversize(document: dict[str, Any]) -> None:
    def entries(table: object, key: str) -> Any:
        value = table.get(key) if isinstance(table, dict) else None
        return value if isinstance(value, dict | list) else {}

    pairs = entries(document, "pairs")
    tables = pairs.values() if isinstance(pairs, dict) else ()
    tiers = {str(name) for table in tables for name in entries(table, "tiers")}
    currencies = len(entries(document, "currencies")) + 1
    for count, most, what in (
        (currencies, limits.MAX_CURRENCIES, "currencies, counting the reference"),
        (len(tiers), limits.MAX_TIERS, "tiers"),
        (len(entries(document, "sizes")), limits.MAX_SIZES, "sizes"),
    ):
        if count > most:
            raise InputError(f"the market has {count} {what}; the limit is {most}. Remove some.")


def _describe(details: ErrorDetails) -> str:
    place = ".".join(str(part)[:80] for part in details["loc"])
    match details["type"]:
        case "value_error":
            cause = str(details["ctx"]["error"])
        case "missing":
            cause = "this key is missing. Add it."
        case "string_type":
            cause = f'{shown(details["input"])} is not text. Use quotes, such as "USD".'
        case _:
            cause = f"{shown(details['input'])} is not a table. Write it as {{ key = value, … }}."
    return f"{place}: {cause}" if place else cause
