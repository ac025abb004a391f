"""The marks on a market's values that no data gave, such as "EURUSD.hedge"."""

from collections.abc import Iterable, Sequence

from fxmm_core.support.errors import listed

OF_PAIRS = {"flow": "client flow", "hedge": "hedging cost"}
OF_CURRENCIES = {
    "volatility": "volatility",
    "correlation": "correlations",
    "impact": "market impact",
    "drift": "drift",
}


def marks_on(assumed: Iterable[str], names: Iterable[str]) -> tuple[str, ...]:
    """Keep the marks whose currency or pair is among `names`."""
    present = set(names)
    return tuple(sorted({mark for mark in assumed if mark.partition(".")[0] in present}))


def in_words(marks: Sequence[str]) -> str:
    """Describe marks, as in "the hedging cost of EURUSD, GBPUSD; the drift of JPY"."""
    return "; ".join(f"the {kind} of {listed(own, 6)}" for kind, own in _by_kind(marks).items())


def kinds_in_words(marks: Sequence[str]) -> str:
    """Describe marks briefly, as in "hedging cost (3), drift (1)"."""
    return ", ".join(f"{kind} ({len(names)})" for kind, names in _by_kind(marks).items())


def assumed_warnings(marks: Sequence[str]) -> list[str]:
    """Return the warning that goes with any result of a market that has these marks."""
    return [f"This rests on values that are assumed, not measured: {in_words(marks)}."] * bool(
        marks
    )


def _by_kind(marks: Sequence[str]) -> dict[str, list[str]]:
    """Group the marks' names by the words for their kind."""
    names = {
        words: [mark.partition(".")[0] for mark in marks if mark.endswith(f".{kind}")]
        for kind, words in (OF_PAIRS | OF_CURRENCIES).items()
    }
    return {words: own for words, own in names.items() if own}
