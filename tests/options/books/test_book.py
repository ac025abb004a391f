"""The value, Greeks and P&L explain of a book."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from fxmm_core.options.books.explain import explain_moves, without_cross_terms
from fxmm_core.options.books.valuation import (
    SPOT_MOVES,
    VOL_MOVES,
    Holdings,
    Marks,
    greeks,
    scenario_grid,
    values,
)

HOLDINGS = Holdings(np.array([0, 1, -1.0]), np.array([3, -2, 5.0]), np.array([19.5, 20.5, 18.0]))
YEARS = np.array([0.5, 2.0, 0.25])
MARKS = Marks(19.0, 0.08, 0.04, YEARS, YEARS + 0.01, np.array([0, 0.14, 0.12]))


def test_values_match_quantlib_when_delivery_follows_expiry():
    forwards, discounts = 19 * np.exp(0.04 * MARKS.accrual), np.exp(-0.08 * MARKS.accrual)
    want = [3 * (forwards[0] - 19.5) * discounts[0]] + [
        HOLDINGS.notionals[n]
        * ql.blackFormula(
            kind, HOLDINGS.strikes[n], forwards[n], MARKS.vols[n] * YEARS[n] ** 0.5, discounts[n]
        )
        for n, kind in ((1, ql.Option.Call), (2, ql.Option.Put))
    ]
    assert values(HOLDINGS, MARKS) == pytest.approx(want, rel=1e-12)


@pytest.mark.parametrize(
    ("greek", "of", "along"),
    [
        ("delta", "value", "spot"),
        ("gamma", "delta", "spot"),
        ("vega", "value", "vols"),
        ("vanna", "delta", "vols"),
        ("volga", "vega", "vols"),
        ("domestic_rho", "value", "domestic_rate"),
        ("foreign_rho", "value", "foreign_rate"),
    ],
)
def test_each_greek_is_a_derivative(greek, of, along):
    up, down = (replace(MARKS, **{along: getattr(MARKS, along) + h}) for h in (1e-5, -1e-5))
    slope = (greeks(HOLDINGS, up)[of] - greeks(HOLDINGS, down)[of]) / 2e-5
    assert greeks(HOLDINGS, MARKS)[greek] == pytest.approx(slope, rel=1e-6, abs=1e-8)


def test_the_unexplained_is_of_second_order_and_of_third_with_vanna_and_volga():
    """Time and rates move with the square of the size, as they do beside a diffusion."""

    def rests(size):
        after = Marks(
            19 * (1 + size),
            0.08 + size**2,
            0.04 - size**2,
            YEARS - 9 * size**2,
            MARKS.accrual - 9 * size**2,
            MARKS.vols + size / 2,
        )
        parts = explain_moves(HOLDINGS, MARKS, after)
        change = values(HOLDINGS, after) - values(HOLDINGS, MARKS)
        for each in (parts, without_cross_terms(parts)):
            assert sum(each.values()) == pytest.approx(change, abs=1e-13)
        return np.array([without_cross_terms(parts)["unexplained"], parts["unexplained"]]).sum(1)

    assert np.log2(rests(4e-4) / rests(2e-4)) == pytest.approx([2, 3], abs=0.02)


def test_a_scenario_is_a_full_revaluation_with_the_cash():
    grid = scenario_grid(HOLDINGS, MARKS, base_cash=7)
    moved = replace(MARKS, spot=19 * 0.98, vols=MARKS.vols + 0.01)
    want = (values(HOLDINGS, moved) - values(HOLDINGS, MARKS)).sum() - 7 * 19 * 0.02
    assert grid[VOL_MOVES.index(0.01), SPOT_MOVES.index(-0.02)] == pytest.approx(want)
