"""Why some quotes give no fill curve, and what to tell a user whose whole log gives none."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NoReturn

import numpy as np

from fxmm_core.calibration.flow.likelihood import SAME_MARKUP, CurveEstimate, ShownMarkups, Stream
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError

FEWEST_OUTCOMES = 10  # fills, and misses too
SIGNIFICANT, BARELY_SIGNIFICANT = 3.0, 2.0  # standard errors
_LEAST_BPS = 0.005

FEW = "too few fills or misses"
NO_FILLS = "no fills"
NO_MISSES = "fills only"
ONE_MARKUP = "one markup throughout"
RISING = "the hit ratio rises with the markup"
STEP = "one markup parts the fills from the misses"
FLAT = "the hit ratio does not clearly fall with the markup"

_REFUSALS = {
    FEW: f"There are too few requests for a fill curve, which needs {FEWEST_OUTCOMES} fills and "
    f"{FEWEST_OUTCOMES} misses at varied markups. Export a longer period, or type a summary.",
    NO_FILLS: "The log has no fills, so it cannot show what clients will pay. Export the requests "
    "that dealt too, and check the column that says which did (--filled-column).",
    NO_MISSES: "The log has fills only: no request with a quote was missed, so it cannot show "
    "what clients refuse. Export the missed requests too, with their quotes, or type a summary.",
    ONE_MARKUP: "Each pair and tier has one markup throughout, so the log cannot show how fills "
    "change with the markup. Export a period in which quotes varied, or type a summary.",
    RISING: "The hit ratio rises with the markup, and the model needs it to fall. Check that fills "
    "and misses are not swapped, that the side is the dealer's, and that a wider quote has a "
    "larger markup. If clients are quoted differently, add a tier or client column.",
    STEP: "One markup parts the fills from the misses, almost without exception, so β has no "
    "finite estimate. Check that the outcome is the client's decision, or export more requests.",
    FLAT: "The hit ratio does not clearly fall as the markup widens, so β cannot be told from "
    "zero. Export more requests or a wider range of markups, or add a tier or client column.",
}


def fault_of(quotes: ShownMarkups, fit: CurveEstimate | None) -> str:
    """Say why a stream's own estimate cannot be used, or return "" if it can."""
    if len(quotes) < 2 * FEWEST_OUTCOMES:
        return FEW
    if not quotes.fills or not quotes.misses:
        return NO_MISSES if quotes.fills else NO_FILLS
    if not quotes.varies:
        return ONE_MARKUP
    if min(quotes.fills, quotes.misses) < FEWEST_OUTCOMES:
        return FEW
    if fit is None:
        wider_fills = quotes.markup[quotes.filled].mean() > quotes.markup.mean()
        return RISING if wider_fills else STEP
    if fit.t_statistic < -SIGNIFICANT:
        return RISING
    if fit.beta > 0 and is_step(fit):
        return STEP
    return FLAT if fit.t_statistic < SIGNIFICANT or fit.beta < limits.BETA.low else ""


def is_step(fit: CurveEstimate) -> bool:
    """Say whether the curve is too steep for a market file."""
    return bool(fit.beta > limits.BETA.high or np.abs(fit.alpha).max() > limits.ALPHA.high)


def refuse_hopeless(streams: Sequence[ShownMarkups], faults: Sequence[str]) -> None:
    """Refuse a log with a fault throughout, which borrowing a slope would only hide."""
    count, fills = sum(map(len, streams)), sum(quotes.fills for quotes in streams)
    if not count:
        raise InputError("No request has a quote. Check the column of markups (--markup-column).")
    if fills in (0, count):
        raise InputError(_REFUSALS[NO_MISSES if fills else NO_FILLS])
    markups = [quotes.markup[0] for quotes in streams if len(quotes)]
    if not any(quotes.varies for quotes in streams) and np.ptp(markups) <= SAME_MARKUP:
        raise InputError(_REFUSALS[ONE_MARKUP])
    if max(np.abs(quotes.markup).max(initial=0) for quotes in streams) < _LEAST_BPS:
        raise InputError(
            f"Every markup is under {_LEAST_BPS} bps, so they seem to be fractions or prices. "
            "Give them in bps, or give a price and a mid."
        )
    rising = sum(len(q) for q, fault in zip(streams, faults, strict=True) if fault == RISING)
    if rising > count / 2:
        raise InputError(_REFUSALS[RISING])


def refuse_for_commonest(
    streams: Mapping[Stream, ShownMarkups], faults: Mapping[Stream, str]
) -> NoReturn:
    requests = Counter[str]()
    for name, fault in faults.items():
        requests[FEW if fault in (NO_FILLS, NO_MISSES) else fault or FLAT] += len(streams[name])
    raise InputError(_REFUSALS[requests.most_common(1)[0][0]])
