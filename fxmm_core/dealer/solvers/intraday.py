"""Riccati's policy at every tick of a day with a close, a trading day or events.

In each slot of a trading day it is the long-run policy of that slot's market, since a book turns
over in minutes. Three things make it look further ahead. Each adds to A, and horizon.py carries
what it adds back through the earlier ticks, where it dies away.

    the close       A = κI at that instant
    an event        A rises by ½·1e-4·γΣₑ just before it
    a quiet slot    has too little flow or risk for a long run, so A runs on through it unbroken
"""

from dataclasses import dataclass, replace
from itertools import cycle, islice, pairwise

import numpy as np

from fxmm_core.conventions.units import TICK_DAYS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.value import QuadraticValue
from fxmm_core.dealer.solvers.horizon import backwards
from fxmm_core.dealer.solvers.riccati import RiccatiEquations, RiccatiModes, long_run

_QUIET = 0.05  # of the day's average flow in some position, or of a currency's volatility
# Riccati leaves hedging out, so with no clients it would price a position as if held all night, and
# dump it in seconds. This share of the average flow stands in for the hedging that works it off.
_HEDGING_AS_FLOW = 0.01
_MOST_DAYS = 4  # to step back through, in search of a day that repeats


@dataclass(frozen=True, eq=False)
class _Slot:
    equations: RiccatiEquations
    modes: RiccatiModes
    long_run: QuadraticValue | None  # None where the slot is quiet


def through_the_day(market: Market) -> tuple[Floats, Floats]:
    """Return A and B with 0, 1, … 2,880 ticks of the day left, stacked on a first axis."""
    table, n, slots = timetable(market), len(market.currencies), _slots(market)
    A, B = np.zeros((TICKS_PER_DAY + 1, n, n)), np.zeros((TICKS_PER_DAY + 1, n))
    drifts = np.resize(market.drift_by_tick, (TICKS_PER_DAY, n))
    later_slot = None if market.close else slots[table.slot_by_tick[0]]
    if market.close:
        later = QuadraticValue(market.close.penalty * np.eye(n), np.zeros(n))
    else:
        later = (later_slot and later_slot.long_run) or QuadraticValue(A[0] * 0, B[0] * 0)
    A[0], B[0] = later.A, later.B

    stretches = list(pairwise(table.changes))[::-1]
    days = 1 if market.close else _MOST_DAYS
    for count, (first, last) in enumerate(islice(cycle(stretches), days * len(stretches))):
        slot = slots[table.slot_by_tick[first]]
        end = _carried(later, later_slot, slot)
        new_A, new_B = _stretch(slot, end, drifts[first:last][::-1])
        new_A[-1] += table.jump_charge(first)
        later, later_slot = QuadraticValue(new_A[-1], new_B[-1]), slot
        rows = slice(TICKS_PER_DAY - last + 1, TICKS_PER_DAY - first + 1)
        before = QuadraticValue(A[rows][-1], B[rows][-1])
        repeats = count >= len(stretches) and _is_close(later, before)
        A[rows], B[rows] = new_A, new_B
        if repeats:
            break
    if not market.close:
        A[0], B[0] = A[-1], B[-1]
    return A, B


def _slots(market: Market) -> list[_Slot]:
    table, usual = timetable(market), RiccatiEquations.of(market)
    average, slots = RiccatiModes.of(usual), []
    for number, volatility in enumerate(table.volatility):
        equations = RiccatiEquations.of(table.market_in(number))
        flow = np.linalg.eigvalsh(average.to_modes @ equations.M @ average.to_modes.T)[0]
        if flow < _HEDGING_AS_FLOW:
            equations = replace(equations, M=equations.M + (_HEDGING_AS_FLOW - flow) * usual.M)
        modes = RiccatiModes.of(equations)
        # With a close and nothing else, the long run is never needed, and may not exist.
        settles = min(flow, volatility.min()) >= _QUIET and (market.day or not market.close)
        slots.append(_Slot(equations, modes, long_run(equations, modes) if settles else None))
    return slots


def _carried(value: QuadraticValue, later: _Slot | None, earlier: _Slot) -> QuadraticValue:
    """Carry θ back into an earlier slot, keeping only how far it is from the long run."""
    if not (later and later.long_run and earlier.long_run) or later is earlier:
        return value
    if _is_close(value, later.long_run):
        return earlier.long_run
    values, vectors = np.linalg.eigh(value.A - later.long_run.A + earlier.long_run.A)
    A = (vectors * np.maximum(values, 0)) @ vectors.T
    return QuadraticValue(A, value.B - later.long_run.B + earlier.long_run.B)


def _stretch(slot: _Slot, end: QuadraticValue, drifts: Floats) -> tuple[Floats, Floats]:
    """Return A and B one tick before `end`, two ticks before, and so on for each of `drifts`."""
    ticks = len(drifts)
    if end is slot.long_run and (drifts == slot.equations.market.drift).all():
        return np.tile(end.A, (ticks, 1, 1)), np.tile(end.B, (ticks, 1))
    A, B = backwards(slot.equations, slot.modes, end, TICK_DAYS * np.arange(ticks + 1.0), drifts)
    return A[1:], B[1:]


def _is_close(one: QuadraticValue, other: QuadraticValue) -> bool:
    gap = max(np.abs(one.A - other.A).max(), np.abs(one.B - other.B).max())
    return bool(gap <= 1e-9 * np.abs(other.A).max())
