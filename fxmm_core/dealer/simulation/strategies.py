"""A user's strategy in the form that a run takes, and a fresh copy of it for each run."""

import inspect
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.blank import blank_policy
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.strategy import Strategy
from fxmm_core.support.errors import InputError, listed, shown

_METHODS = {"markup": "time, positions, request", "hedges": "time, positions"}
_LADDER_RULES = ("skew_shown", "max_skew", "min_spread")
_PACKAGE = Path(__file__).parents[2]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StrategyPolicy(Policy):
    """A blank policy that brings the market's limits to the engine, and leaves the rest to code."""

    name: str
    source: Any  # a strategy, or a class or function that makes one

    def fresh(self) -> Strategy:
        """Return a strategy that no other run has touched."""
        with blaming(f"The strategy {self.name} could not be started"):
            strategy = self._made() if _is_maker(self.source) else self._copied()
        for method, parameters in _METHODS.items():
            if not callable(getattr(strategy, method, None)):
                is_own = type(strategy).__name__ == self.name
                gives = "" if is_own else f" gives {shown(strategy)}, which"
                raise InputError(
                    f"The strategy {self.name}{gives} has no method "
                    f"{method}. Add {method}(self, {parameters})."
                )
        return cast(Strategy, strategy)

    def _made(self) -> object:
        if "market" in inspect.signature(self.source).parameters:
            return self.source(market=replace(self.market))  # a copy, whose arrays are read-only
        return self.source()

    def _copied(self) -> object:
        try:
            return deepcopy(self.source)
        except TypeError as error:
            raise TypeError(
                f"each run needs its own copy, and this cannot be copied ({error}). Give its "
                "class, or a function that makes it"
            ) from error


def strategy_policy(source: object, market: Market, name: str | None = None) -> StrategyPolicy:
    """Prepare a strategy to trade in `market`. One is made at once, so that a fault shows early."""
    if not may_be_strategy(source):
        what = shown(source) if name in (None, name_of(source)) else f"{name} = {shown(source)}"
        raise InputError(
            f"{what} is not a strategy. Give an object with the methods markup and hedges, or a "
            "class or function that makes one."
        )
    name = name or name_of(source)
    warnings = tuple(_rules_left_to(name, market))
    policy = blank_policy(StrategyPolicy, market, warnings=warnings, name=name, source=source)
    policy.fresh()
    return policy


def may_be_strategy(source: object) -> bool:
    return callable(source) or not _is_maker(source)


def name_of(source: object) -> str:
    source = getattr(source, "func", source)  # a partial goes by its function's name
    name = getattr(source, "__name__", type(source).__name__)
    return name if name.isidentifier() else "Strategy"


def _is_maker(source: object) -> bool:
    return inspect.isclass(source) or not any(hasattr(source, method) for method in _METHODS)


def _rules_left_to(name: str, market: Market) -> Iterator[str]:
    if rules := [rule for rule in _LADDER_RULES if rule in market.rules.in_force()]:
        yield (
            f"The simulation does not hold {name} to {listed(rules)}, as it does the model. A "
            "strategy gives one price at a time, so fxmm cannot see its spread or its skew. For a "
            "fair contest, keep to your desk's rules in its markup method."
        )


@contextmanager
def blaming(context: str) -> Iterator[None]:
    """Turn an exception in a user's code into an `InputError` that has it as its cause."""
    try:
        yield
    except (Exception, SystemExit) as error:
        raise InputError(f"{context}: {described(error)}") from error


def described(error: BaseException) -> str:
    """Say what was raised, and at which line of the user's own file."""
    frames = [
        (frame.filename, frame.lineno)
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename != inspect.getsourcefile(contextmanager)
        and not Path(frame.filename).is_relative_to(_PACKAGE)
    ]
    message = str(error)
    if isinstance(error, SyntaxError) and error.filename:
        frames, message = [(error.filename, error.lineno)], error.msg
    what = ": ".join(filter(None, [type(error).__name__, message[:500].rstrip(".")]))
    # Deeper frames in other files are those of libraries that the user's code called.
    own = [f" ({file}, line {line})" for file, line in frames if file == frames[0][0]]
    return f"{what}{own[-1] if own else ''}."
