"""The dual range accrual, and its Greeks."""

import json

import numpy as np
import pytest

import fxmm_core as fx
from tests.options.triangle.triangles import QUICK, flat_accrual, triangle

FIXINGS = ("3M", "6M")


@pytest.mark.parametrize(
    ("quotes", "ranges"),
    [
        ({"EURUSD": 8, "GBPUSD": 9, "EURGBP": 6}, {"EURUSD": (1.1, 1.2), "GBPUSD": (1.15, 1.3)}),
        ({"USDJPY": 25, "EURUSD": 9, "EURJPY": 23}, {"USDJPY": (150, 200), "EURUSD": (1.0, 1.13)}),
    ],
)
@pytest.mark.slow
def test_with_flat_vols_the_price_and_greeks_match_the_bivariate_normal(quotes, ranges):
    found = triangle(quotes, tenors=["6M"])
    priced = fx.price_accrual(fx.calibrate_triangle(found, paths=65_536), ranges, fixings=2)

    def exact(*moves):
        return flat_accrual(found, ranges, FIXINGS, moves=moves)

    prices = priced.tables["prices"].set_index("model")
    for name in ("constant", "reghai"):
        assert abs(prices["price"][name] - exact(0, 0)) < 3 * prices["standard_error"][name] < 0.05
    assert prices["over_reghai"]["up"] > 5 * prices["over_reghai_error"]["up"]
    assert prices["over_reghai"]["down"] < -5 * prices["over_reghai_error"]["down"]

    h, along = 1e-3, priced.tables["profiles"]
    for pair, turn in zip(ranges, (1, -1), strict=True):
        smooth, noisy = (rows for _, rows in along[along["pair"] == pair].groupby("method"))
        grid = np.array(
            [
                [
                    [exact(*(move / 100 + own, other)[::turn]) for other in (-h, 0, h)]
                    for own in (-h, 0, h)
                ]
                for move in smooth["move"][::2]
            ]
        )
        wants = {
            "delta": (grid[:, 2, 1] - grid[:, 0, 1]) * 0.01 / (2 * h),
            "gamma": grid[:, :, 1] @ [1, -2, 1] * (0.01 / h) ** 2,
            "cross_gamma": grid @ [-1, 0, 1] @ [-1, 0, 1] * (0.01 / (2 * h)) ** 2,
        }
        for name, want in wants.items():
            miss = np.abs(smooth[name][::2] - want)
            assert (miss < 4 * smooth[f"{name}_error"][::2] + 0.01 * np.abs(want).max()).all(), name
        misses = [
            np.sqrt(np.mean((x["gamma"][::2] - wants["gamma"]) ** 2)) for x in (smooth, noisy)
        ]
        assert misses[0] < misses[1] / 5


@pytest.fixture(scope="module")
def fit():
    quotes = {"EURUSD": 8, "GBPUSD": 9, "EURGBP": 6}
    return fx.calibrate_triangle(triangle(quotes, tenors=["1W"]), **QUICK)


@pytest.mark.slow
def test_the_usual_terms_are_the_thesiss_and_each_local_model_keeps_the_cross():
    priced = fx.price_accrual(fx.calibrate_triangle("eur-usd-gbp", **QUICK))
    assert priced.terms["ranges"] == {"EURUSD": (1.1, 1.2), "GBPUSD": (1.15, 1.3)}
    assert [priced.terms[key] for key in ("coupon", "months", "fixings")] == [5.9, 3, 4]
    prices = priced.tables["prices"].set_index("model")
    assert prices["price"]["down"] < prices["price"]["reghai"] < prices["price"]["up"]
    assert prices["max_cross_error_bps"][1:].max() < 10 < prices["max_cross_error_bps"]["constant"]
    json.dumps(priced.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"ranges": {"EURGBP": (0.8, 0.9)}}, "first two pairs"),
        ({"ranges": {"EURUSD": (1.2, 1.1)}}, "low level first"),
        ({"ranges": {"EURUSD": 1.2}}, "two levels"),
        ({"fixings": 2.5}, "not whole"),
        ({"fixings": 24, "months": 12}, "over 10 years"),
        ({"coupon": -1}, "coupon"),
    ],
)
def test_wrong_terms_are_explained(fit, terms, words):
    with pytest.raises(fx.InputError, match=words):
        fx.price_accrual(fit, **terms)


@pytest.mark.slow
def test_a_constant_correlation_past_one_counts_as_capped():
    found = triangle({"EURUSD": 8, "GBPUSD": 9, "EURGBP": 18}, tenors=["1M"])
    priced = fx.price_accrual(fx.calibrate_triangle(found, **QUICK), months=1, fixings=1)
    assert list(priced.tables["prices"]["capped_share"]) == [1] * 4
