"""Numbers and amounts as people write them."""

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fxmm_core.parsing.numbers import decimal_mark, parse_millions, parse_money, read_quantity
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError


@pytest.mark.parametrize(
    ("cell", "decimal", "value", "scale", "unit"),
    [
        ("1,250.50", "point", 1250.5, None, ""),
        ("1.250,50", "comma", 1250.5, None, ""),
        ("1,25,00,000", "point", 12_500_000, None, ""),
        ("1\u202f250,5", "comma", 1250.5, None, ""),
        ("1'250'000-", "point", -1_250_000, None, ""),
        ("(3.5M)", "point", -3.5, 1e6, ""),
        ("−2,5 mio", "comma", -2.5, 1e6, ""),
        ("¥300m", "point", 300, 1e6, "JPY"),
        ("-$60k", "point", -60, 1e3, "$"),
        ("$(60k)", "point", -60, 1e3, "$"),
        ("$5m CAD", "point", 5, 1e6, "CAD"),
        ("A$5m", "point", 5, 1e6, "AUD"),
        ("EUR 1.5bn", "point", 1.5, 1e9, "EUR"),
        ("１．１２", "point", 1.12, None, ""),
        ("35 %", "point", 35, None, "%"),
        ("0.6bp", "point", 0.6, None, "bps"),
        ("1.25E+06", "point", 1_250_000, None, ""),
    ],
)
def test_a_cell_gives_its_value_scale_and_unit(cell, decimal, value, scale, unit):
    found = read_quantity(cell, decimal)
    assert found == (value, pytest.approx(scale or math.nan, nan_ok=True), unit)


@pytest.mark.parametrize(
    "cell", ["", "five", "1,2,3", "12,34", "(-5)", "(5", "--5", "1e999", "€5 USD", "٣", "10 5"]
)
def test_what_is_no_number_is_not_read(cell):
    assert read_quantity(cell, "point") is None


def test_the_decimal_mark_follows_the_evidence_or_is_asked_for():
    assert decimal_mark(["1,250", "2,5"]) == "comma"
    assert decimal_mark(["1,250"], ["1.0850"]) == "point"
    assert decimal_mark(["250,000"], may_be_units=True) == "point"
    assert decimal_mark(["1.250m"], asks_about_points=True) == "point"
    for cell, options in (("1,250", {}), ("250,000", {}), ("10.000k", {"asks_about_points": True})):
        with pytest.raises(Ambiguity, match="--decimal point"):
            decimal_mark([cell], **options)


@pytest.mark.parametrize(
    "text", ["60000", "60,000", "60.000", "60k", "$60k", "60k USD", "US$0.06m"]
)
def test_a_limit_may_name_its_own_currency(text):
    assert parse_money(text, "USD") == 60_000


@pytest.mark.parametrize(
    ("text", "message"),
    [("$60k", "Give it in EUR"), ("60%", "not an amount"), ("1,250k", "Write 1250k or 1.250k")],
)
def test_a_typed_amount_that_is_unclear_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_money(text, "EUR")


def test_the_command_takes_a_limit_in_dollars_only(run):
    status, _, errors = run("frontier", "five", "--risk-limit", "€60k")
    assert (status, "Give it in USD" in errors) == (2, True)


@given(st.integers(10**7, 10**14), st.sampled_from([",.", ".,", " ,", "'."]), st.booleans())
def test_any_grouping_of_an_amount_reads_back(cents, marks, negative):
    text = f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.", marks))
    amount = parse_millions(f"({text})" if negative else text, "units")
    assert amount == pytest.approx((-1 if negative else 1) * cents / 1e8, rel=1e-14)


@given(st.lists(st.sampled_from([*"0159.,-+()e km'$%", "USD", "bn", "000", "e308"])))
def test_any_text_is_a_finite_amount_or_is_refused(words):
    with contextlib.suppress(InputError):
        assert math.isfinite(parse_money("".join(words), "USD"))
