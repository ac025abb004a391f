"""Two-way quotes in one cell."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fxmm_core.parsing.two_way import two_way_sides, with_last_digits


@pytest.mark.parametrize(
    ("cell", "sides"),
    [
        ("8.4", "8.4 8.4"),
        ("1e-5", "1e-5 1e-5"),
        ("19.5 / 19.7", "19.5 19.7"),
        ("19.5-19.7", "19.5 19.7"),
        ("8.30/50", "8.30 8.50"),
        ("8,3/5%", "8,3% 8,5%"),
        ("1.0998/02", "1.0998 1.1002"),
        ("1.0999/01", "1.0999 1.1001"),
        ("3.875/4", "3.875 4"),
        ("149.98/02", "149.98 150.02"),
        ("198/02", "198 202"),
        ("49.5/50", "49.5 50"),
        ("7.75/8", "7.75 8"),
        ("100/80", "100 80"),
        ("10/8", "10 8"),
        ("-41/40", "-41 -40"),
        ("−41/−40", "-41 -40"),
        ("-121.50/25", "-121.50 -121.25"),
        ("-0.5/0.5", "-0.5 0.5"),
        ("-0.6/+0.4", "-0.6 +0.4"),
        ("1,250.5/1,260.5", "1,250.5 1,260.5"),
    ],
)
def test_a_cell_gives_both_sides_in_full(cell, sides):
    assert two_way_sides([cell]) == [tuple(sides.split())]


@pytest.mark.parametrize(
    ("cell", "in_full", "in_shorthand"),
    [
        ("53.40/60", "60", "53.60"),
        ("8.5/9", "9", "8.9"),
        ("17.2010/18", "18", "17.2018"),
        ("-0.6/0.4", "0.4", "-0.4"),
    ],
)
def test_the_other_cells_decide_one_that_reads_two_ways(cell, in_full, in_shorthand):
    assert two_way_sides([cell]) == [None]
    assert two_way_sides([cell, "19.5/19.7"])[0][1] == in_full
    assert two_way_sides([cell, "19.50/70"])[0][1] == in_shorthand


def test_what_may_be_a_discount_with_no_sign_is_not_read_as_a_premium():
    assert two_way_sides(["121.50/25", "19.50/70"])[0] is None


@given(st.integers(-99_999, 99_999), st.integers(0, 99), st.integers(2, 5))
def test_last_digits_give_back_the_ask(bid, spread, places):
    if bid < 0 <= bid + spread:
        return
    bid_text, ask_text = (f"{ticks / 10**places:.{places}f}" for ticks in (bid, bid + spread))
    assert with_last_digits(bid_text, ask_text[-2:]) == ask_text
