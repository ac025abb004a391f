"""The user's own contenders, which a study runs beside the model as they are, with no tuning."""

from collections.abc import Iterable, Mapping

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.strategies import name_of, strategy_policy
from fxmm_core.dealer.solvers import baselines
from fxmm_core.dealer.solvers.own_desk import DESK_KEY, DESK_NAME, desk_if_complete
from fxmm_core.support.errors import InputError, shown

OPTIMAL = "optimal"
_NAMES = {OPTIMAL: "The model", **baselines.NAMES, DESK_KEY: DESK_NAME}


def contenders_in(market: Market, strategy: object = None) -> tuple[dict[str, Policy], list[str]]:
    """Return the market's desk and then the strategies, by the keys of their rows, and warnings.

    `strategy` is one, or several by name. A `Policy` runs as it is, at the engine's own speed.
    """
    desk, lacks = desk_if_complete(market)
    contenders = {DESK_KEY: desk} if desk else {}
    warnings = [f"“{DESK_NAME}” is not run. {each}" for each in lacks]
    for name, source in _by_name(strategy).items():
        policy = source if isinstance(source, Policy) else strategy_policy(source, market, name)
        contenders[name] = policy
        warnings += policy.warnings
    return contenders, warnings


def strategy_arguments(keys: Iterable[str]) -> dict[str, list[str]]:
    """Return what a report notes of the strategies among its rows: their names, and no code."""
    names = [key for key in keys if key not in _NAMES]
    return {"strategies": names} if names else {}


def _by_name(strategy: object) -> Mapping[str, object]:
    if strategy is None:
        return {}
    if isinstance(strategy, list | tuple | set):
        raise InputError("strategy: give several by name, as in {'Tight': one, 'Wide': another}.")
    named = strategy if isinstance(strategy, Mapping) else {name_of(strategy): strategy}
    for name in named:
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise InputError(f"strategy: {shown(name)} is not a name. Use a line of text.")
        if name in _NAMES or name in _NAMES.values():
            raise InputError(f"strategy: {shown(name)} names one of fxmm's own rows. Rename it.")
    return named


def contender_keys(keys: Iterable[str]) -> list[str]:
    """Return, once each, those of a table's policies that are neither the model nor a baseline."""
    return [key for key in dict.fromkeys(keys) if key != OPTIMAL and key not in baselines.NAMES]


def policy_name(key: str) -> str:
    """Return what people read for the key of a row."""
    return _NAMES.get(key, key)
