import json

import pytest

MARKET = "--spot 100 --years 2 --domestic-rate 3 --foreign-rate 1"


@pytest.fixture
def option(run):
    return lambda words: run("option", *f"{MARKET} {words}".split())


@pytest.fixture
def priced(option):
    return lambda words: json.loads(option(f"{words} --json")[1])


def test_json_is_per_unit_of_vol_and_the_screen_per_point(option, priced):
    words = "call --strike 120 --vol 10 --pair EURUSD --notional 1e6"
    result = priced(words)
    assert (round(result["vanna"], 5), result["warnings"]) == (2.71875, [])
    assert result["premium"]["quote_amount"] == 1e6 * result["price"]
    assert "0.0271875  delta per vol point" in option(words)[1]


def test_a_delta_stands_for_a_strike_and_a_premium_for_a_vol(priced):
    result = priced("put --delta 25 --delta-convention spot-pa --vol 10")
    assert result["premium_adjusted_delta"] == pytest.approx(-0.25)
    assert priced(f"put --strike {result['strike']} --premium {result['price']}")[
        "vol"
    ] == pytest.approx(10)
    assert priced("call --atm forward --vol 10")["strike"] == result["forward"]


def test_two_levels_alone_mean_a_double_knock_out(priced):
    plain, levels = "call --strike 100 --vol 10", "--lower 80 --upper 130"
    both = (
        priced(f"{plain} {levels}")["price"]
        + priced(f"{plain} {levels} --barrier double-in")["price"]
    )
    assert both == pytest.approx(priced(plain)["price"])


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        ("put --strike 100 --vol 0.1 --american", "If you meant 10%, give 10."),
        ("call --delta 0.25 --vol 10", "If you meant 25%, give 25."),
        ("call --strike 90 --vol 10 --barrier up-out=95", "worth only its rebate"),
    ],
)
def test_a_likely_slip_gets_a_warning(option, words, warning):
    status, _, errors = option(words)
    assert status == 0
    assert warning in errors


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("cal --strike 100 --vol 10", "Did you mean call?"),
        ("call --vol 10", "strike: this call needs one"),
        ("call --strike 100", "--vol, --premium"),
        ("call --strike 100 --vol nan", "--vol: 'nan' is not a number"),
        ("call --strike 100 --vol 400 --years 40", "too wide"),
        ("call --strike 100 --delta 25 --vol 10", "each sets the strike"),
        ("call --delta 99 --vol 10", "no strike has a spot delta"),
        ("call --delta 25 --vol 0", "has no one strike"),
        ("call --delta 25 --premium 1", "depends on the vol"),
        ("call --strike 100 --premium 1", "no implied vol"),
        ("call --strike 100 --vol 10 --barrier 120", "up-out=1.5"),
        ("call --strike 100 --vol 10 --upper 120", "--barrier up-out=120"),
        ("call --strike 100 --vol 10 --rebate 1", "rebate: only"),
        ("digital-call --strike 100 --vol 10 --american", "american: only"),
        ("one-touch --vol 10 --lower 90 --upper 110", "exactly one level"),
        ("double-touch --vol 10 --lower 110 --upper 90", "is not below upper"),
    ],
)
def test_bad_input_is_explained(option, words, message):
    status, output, errors = option(words)
    assert (status, output) == (2, "")
    assert message in errors
