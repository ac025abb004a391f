"""How the rows of a table of policies are told apart, and how each stands against the model."""

import math
from collections.abc import Iterable
from itertools import cycle
from typing import NamedTuple

import pandas as pd

from fxmm_core.dealer.solvers.baselines import NAMES
from fxmm_core.dealer.solvers.own_desk import DESK_KEY
from fxmm_core.dealer.studies.contenders import OPTIMAL, contender_keys, policy_name
from fxmm_core.figures.common.chart import Theme
from fxmm_core.figures.common.text import rounded, with_margin

_SYMBOLS = ("circle", "square", "diamond", "x", "triangle-up", "triangle-down")


class Look(NamedTuple):
    colour: str
    symbol: str


def looks(keys: Iterable[str], theme: Theme) -> dict[str, Look]:
    """Return a look for each policy. The model, a baseline and the desk keep theirs everywhere."""
    colours, series = [theme.ink, *theme.overlays.split()], theme.series.split()
    known = dict(zip([OPTIMAL, *NAMES], map(Look, colours, _SYMBOLS), strict=True))
    known[DESK_KEY] = Look(series[1], "hexagram")
    spare = cycle([series[2], *series[6:]])
    return {key: known.get(key) or Look(next(spare), "pentagon") for key in dict.fromkeys(keys)}


def standing(gap: float, margin: float, reference: str) -> str:
    """Finish a sentence about a policy whose objective is `gap` above the model's."""
    verb = "beats" if gap > 0 else "trails"
    if math.isnan(margin):
        amount = f"{rounded(abs(gap))} {reference} a day"
        return f"{verb} the model by {amount}, in a run too short to tell that from luck"
    amount = f"{with_margin(abs(gap), margin)} {reference} a day"
    if abs(gap) <= margin:
        return f"cannot be told from the model: the gap is {amount}"
    return f"{verb} the model by {amount}"


def contenders_standing(table: pd.DataFrame, reference: str) -> str:
    """Say how each of the user's own contenders stands. Each sentence ends in a space."""
    rows = table[table["policy"].isin(contender_keys(table["policy"]))].to_dict("records")
    return "".join(
        f"{policy_name(row['policy'])} "
        f"{standing(row['objective_difference'], row['objective_difference_margin'], reference)}. "
        for row in rows
    )
