"""The user's own contenders, which a study runs beside the model as they are, with no tuning."""

from collections.abc import Iterable

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import baselines
from fxmm_core.dealer.solvers.own_desk import DESK_KEY, DESK_NAME, desk_policy
from fxmm_core.support.errors import InputError

OPTIMAL = "optimal"
_NAMES = {OPTIMAL: "The model", **baselines.NAMES, DESK_KEY: DESK_NAME}


def contenders_in(market: Market) -> tuple[dict[str, Policy], list[str]]:
    """Return the contenders by the keys of their rows, and the reasons for any left out."""
    contenders, left_out = {}, []
    if market.desk:
        try:
            contenders[DESK_KEY] = desk_policy(market)
        except InputError as error:
            left_out.append(f"“{DESK_NAME}” is not run. {error}")
    return contenders, left_out


def contender_keys(keys: Iterable[str]) -> list[str]:
    """Return, once each, those of a table's policies that are neither the model nor a baseline."""
    return [key for key in dict.fromkeys(keys) if key != OPTIMAL and key not in baselines.NAMES]


def policy_name(key: str) -> str:
    """Return what people read for the key of a row."""
    return _NAMES.get(key, key)
