"""The rule that a desk really follows: the optional `[desk]` table of a market file."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located, shown, suggestion

NETTING = ("currency", "pair")
_SETTINGS = ("netting", "clip_seconds")
_NUMBERS = {"skew": limits.SKEW, "band": limits.BAND, "clip": limits.DESK_CLIP}
_PAIR_KEYS = ("markups", *_NUMBERS, "skew_from")

NameChecks = Mapping[str, Callable[[str], str]]


@dataclass(frozen=True)
class PairRule:
    """How a desk quotes and hedges one pair. Positions are in M of the reference currency."""

    pair: str
    markups: tuple[tuple[str, tuple[float, ...]], ...] = ()  # by tier: one, or one for each size
    skew: float = 0.0  # the bps by which both prices fall for each M long
    band: float | None = None  # the position beyond which it hedges; None if it never does
    clip: float | None = None  # the M of each hedge
    skew_from: tuple[tuple[str, float], ...] = ()  # more skew, for each M long of some currencies

    def table(self) -> dict[str, Any]:
        markups = {tier: row[0] if len(row) == 1 else list(row) for tier, row in self.markups}
        table = vars(self) | {"markups": markups, "skew_from": dict(self.skew_from)}
        return {key: table[key] for key in _PAIR_KEYS if table[key] not in (None, {})}


@dataclass(frozen=True)
class Desk:
    """A desk's rule for each pair, and how it counts its positions.

    With `netting` by "pair", each pair has a book of its own trades. By "currency", a pair's
    position is that of its currency, and a cross's is half the difference between its two.
    """

    rules: tuple[PairRule, ...]
    netting: str = "currency"
    clip_seconds: float = 30.0  # over which a hedge is worked

    def table(self) -> dict[str, Any]:
        """Return the table as a market file has it, and as `edit_market` takes it."""
        own = {key: getattr(self, key) for key in _SETTINGS}
        settings = {key: value for key, value in own.items() if value != getattr(Desk, key)}
        return settings | {rule.pair: rule.table() for rule in self.rules}

    def only(self, pairs: Container[str]) -> "Desk | None":
        rules = tuple(rule for rule in self.rules if rule.pair in pairs)
        return replace(self, rules=rules) if rules else None


def read_desk(
    table: object, name_of: NameChecks, tiers_of: Mapping[str, list[str]], sizes: int
) -> Desk:
    """Check a `[desk]` table against a market's names, each pair's tiers and its count of sizes."""
    if not isinstance(table, Mapping):
        raise InputError(f"desk: {shown(table)} is not a table. Write it like [desk.EURUSD].")
    rules: dict[str, PairRule] = {}
    for written, entries in table.items():
        if written in _SETTINGS:
            continue
        with located(f"desk.{str(written)[:80]}"):
            if not isinstance(entries, Mapping):
                remedy = suggestion(str(written), [*_SETTINGS, *tiers_of])
                raise InputError(f"this is neither a setting nor a pair's table. {remedy}")
            if (pair := name_of["pair"](str(written))) in rules:
                raise InputError(f"{pair} is given twice. Keep one table.")
            rules[pair] = _pair_rule(pair, entries, name_of, tiers_of[pair], sizes)
    if not rules:
        raise InputError("desk: no pair has a rule. Add a [desk.EURUSD], or remove [desk].")
    if (netting := table.get("netting", Desk.netting)) not in NETTING:
        raise InputError(f'desk.netting: {shown(netting)} is unknown. Write "currency" or "pair".')
    seconds = table.get("clip_seconds", Desk.clip_seconds)
    in_order = tuple(rules[pair] for pair in tiers_of if pair in rules)
    return Desk(in_order, netting, limits.CLIP_SECONDS.check(seconds, "desk.clip_seconds"))


def _pair_rule(
    pair: str, entries: Mapping[str, object], name_of: NameChecks, tiers: list[str], sizes: int
) -> PairRule:
    for key in entries:
        if key not in _PAIR_KEYS:
            raise InputError(f"unknown key {shown(key)}. {suggestion(str(key), _PAIR_KEYS)}")
    numbers = {key: _NUMBERS[key].check(entries[key], key) for key in _NUMBERS if key in entries}
    if ("band" in numbers) != ("clip" in numbers):
        raise InputError("give both band and clip, or neither if the desk never hedges this pair.")
    with located("markups"):
        markups = _markups(entries.get("markups", {}), tiers, sizes)
    with located("skew_from"):
        others = entries.get("skew_from", {})
        if not isinstance(others, Mapping):
            raise InputError(f"{shown(others)} is not a table. Write it like {{ GBP = 0.004 }}.")
        skews = {name_of["currency"](str(c)): limits.SKEW.check(k, c) for c, k in others.items()}
    return PairRule(pair, markups, skew_from=tuple(sorted(skews.items())), **numbers)


def _markups(
    given: object, tiers: list[str], sizes: int
) -> tuple[tuple[str, tuple[float, ...]], ...]:
    by_tier = given if isinstance(given, Mapping) else dict.fromkeys(tiers, given)
    rows = {}
    for tier, value in by_tier.items():
        if tier not in tiers:
            raise InputError(f"this pair has no tier {shown(tier)}. {suggestion(str(tier), tiers)}")
        if isinstance(value, list | tuple) and len(value) != sizes:
            raise InputError(f"{tier}: {len(value)} numbers for {sizes} sizes. Give one for each.")
        values = value if isinstance(value, list | tuple) else [value]
        row = tuple(limits.DESK_MARKUP.check(each, tier) for each in values)
        rows[tier] = row[:1] if len(set(row)) == 1 else row
    return tuple((tier, rows[tier]) for tier in tiers if tier in rows)
