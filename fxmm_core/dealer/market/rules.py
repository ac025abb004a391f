"""Desk rules: what a desk will not do, whatever the model says."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located, shown, suggestion

NUMERIC_RULES = {
    "min_spread": limits.SPREAD,
    "max_skew": limits.SPREAD,
    "position_limit": limits.POSITION_LIMIT,
    "min_clip": limits.CLIP,
}
# The rules that are tables: what each goes by, and the range of its values.
TABLE_RULES = {
    "position_limits": ("currency", limits.POSITION_LIMIT),
    "skew_shown": ("tier", limits.SHARE),
}


@dataclass(frozen=True)
class Rules:
    """A desk's rules, with None for one not set. Of a currency's two limits, the tighter binds."""

    min_spread: float | None = None  # bps from bid to ask
    max_skew: float | None = None  # bps that a bid or an ask may move from its unskewed level
    never_through_mid: bool = False
    position_limit: float | None = None  # M, in every currency
    position_limits: tuple[tuple[str, float], ...] = ()  # M, by currency
    min_clip: float | None = None  # M, the smallest hedge order
    skew_shown: tuple[tuple[str, float], ...] = ()  # by tier, its share of the skew, if not all

    def in_force(self) -> dict[str, Any]:
        """Return the rules that are set, as a market file names them."""
        values = vars(self) | {name: dict(getattr(self, name)) for name in TABLE_RULES}
        return {name: value for name, value in values.items() if value or type(value) is float}

    def edited(
        self, changes: Mapping[str, object], name_of: Mapping[str, Callable[[str], str]]
    ) -> "Rules":
        """Return the rules with changes. `name_of` checks the name of a "currency" or a "tier"."""
        if not isinstance(changes, Mapping):
            raise InputError(f"{shown(changes)} is not a set of rules. Write {{'max_skew': 0.2}}.")
        checked: dict[str, Any] = {}
        for name, value in changes.items():
            if name not in (known := [field.name for field in fields(self)]):
                raise InputError(f"There is no rule {shown(name)}. {suggestion(str(name), known)}")
            with located(f"rules.{name}"):
                if name in NUMERIC_RULES:
                    checked[name] = None if value is None else NUMERIC_RULES[name].check(value)
                elif name in TABLE_RULES:
                    checked[name] = () if value is None else self._table_with(name, value, name_of)
                elif value is None or isinstance(value, bool):
                    checked[name] = bool(value)
                else:
                    raise InputError(f"{shown(value)} is neither true nor false. Use one of those.")
        return replace(self, **checked)

    def _table_with(
        self, rule: str, changes: object, name_of: Mapping[str, Callable[[str], str]]
    ) -> tuple[tuple[str, float], ...]:
        kind, allowed = TABLE_RULES[rule]
        if not isinstance(changes, Mapping):
            raise InputError(f"{shown(changes)} is not a table. Give a number for each {kind}.")
        table = dict(getattr(self, rule))
        for written, value in changes.items():
            table.pop(name := name_of[kind](str(written)), None)
            if value is not None:
                table[name] = allowed.check(value, name)
        return tuple(sorted(table.items()))
