"""The marks on a market's values that no data gave, such as "EURUSD.hedge"."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fxmm_core.dealer.market.day import PROFILES
from fxmm_core.dealer.market.market import Market
from fxmm_core.support.errors import listed

OF_PAIRS = {
    "flow": "client flow",
    "hedge": "hedging cost",
    "markout": "markouts",
    "eta": "cost of hedging fast",
    "hit_ratio": "hit ratios",
    "beta": "clients' price sensitivity",
    "band": "desk's band",
}
OF_CURRENCIES = {
    "volatility": "volatility",
    "correlation": "correlations",
    "impact": "market impact",
    "drift": "drift",
}
OF_THE_DAY = {
    "day.flow": "flow by time of day",
    "day.volatility": "volatility by time of day",
    "day.hedge_cost": "hedging cost by time of day",
    "day.events": "events",
}


def with_marks(market: Market, marks: Iterable[str]) -> Market:
    """Return the market with those of the marks that are on a value which it has."""
    informed = {market.pairs[p] for p in market.stream_pair[market.markout.any(axis=1)]}
    of_day = [key for key in PROFILES if getattr(market.day, key, ())]
    of_day += ["events"] if market.events else []
    rules = market.desk.rules if market.desk else ()
    owners = {"markout": informed, "band": {rule.pair for rule in rules if rule.band is not None}}
    names = {*market.currencies, *market.pairs}

    def applies(mark: str) -> bool:
        name, _, kind = mark.partition(".")
        if name == "day":
            return kind in of_day
        return name in owners.get(kind, names)

    return replace(market, assumed=tuple(sorted(filter(applies, set(marks)))))


def in_words(marks: Sequence[str]) -> str:
    """Describe marks, as in "the hedging cost of EURUSD, GBPUSD; the drift of JPY"."""
    named = [f"{kind} of {listed(own, 6)}" for kind, own in _by_kind(marks).items()]
    return "; ".join(f"the {words}" for words in [*named, *_of_the_day(marks)])


def kinds_in_words(marks: Sequence[str]) -> str:
    """Describe marks briefly, as in "hedging cost (3), drift (1)"."""
    counted = [f"{kind} ({len(names)})" for kind, names in _by_kind(marks).items()]
    return ", ".join([*counted, *_of_the_day(marks)])


def assumed_warnings(marks: Sequence[str]) -> list[str]:
    """Return the warning that goes with any result of a market that has these marks."""
    return [f"This rests on values that are assumed, not measured: {in_words(marks)}."] * bool(
        marks
    )


def _of_the_day(marks: Sequence[str]) -> list[str]:
    return [words for mark, words in OF_THE_DAY.items() if mark in marks]


def _by_kind(marks: Sequence[str]) -> dict[str, list[str]]:
    """Group the marks' names by the words for their kind."""
    marks = [mark for mark in marks if mark not in OF_THE_DAY]
    names = {
        words: [mark.partition(".")[0] for mark in marks if mark.endswith(f".{kind}")]
        for kind, words in (OF_PAIRS | OF_CURRENCIES).items()
    }
    return {words: own for words, own in names.items() if own}
