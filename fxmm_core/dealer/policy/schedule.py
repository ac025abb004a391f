"""A policy's value function at each tick of a day."""

from dataclasses import dataclass

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.basis_terms import BasisTerms
from fxmm_core.dealer.policy.value import CurvedValue, QuadraticValue, Value


@dataclass(frozen=True, eq=False)
class CurvedSchedule:
    """The parts of a `CurvedValue` through the day, in the rows of an `IntradaySchedule`."""

    basis_terms: BasisTerms
    far_A: Floats
    far_B: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class IntradaySchedule:
    """A policy through the day. Row n of each array is for n ticks before the day ends.

    It ends at the close, or else at midnight. At an event's own time, the jump is still to come.
    """

    A: Floats
    B: Floats
    hedging_impact: Floats
    ticks_left: int  # now
    curved: CurvedSchedule | None = None  # with it, A and B are those of the nearest quadratic

    def value(self, ticks: int) -> Value:
        if not (rows := self.curved):
            return QuadraticValue(self.A[ticks], self.B[ticks])
        far = QuadraticValue(rows.far_A[ticks], rows.far_B[ticks])
        return CurvedValue(far, rows.basis_terms, rows.weights[ticks], self.A[ticks], self.B[ticks])
