"""Value today and tomorrow."""

import json

import pytest

import fxmm_core as fx
from fxmm_core.support.errors import InputError

POINTS = "ON 0.5 0.7\nTN 0.6 0.9\n1M 18 19"


def curve(pair="EURUSD", day="2026-03-02", spot="1.0998/02", points=POINTS, **more):
    return fx.forward_curve(pair, day, spot, points=points, quote_rate=3.6, **more)


@pytest.mark.parametrize(
    ("tenor", "day", "bid", "ask"),
    [
        ("TOM", 3, 1.09971, 1.10014),
        ("today", 2, 1.09964, 1.10009),
        ("2026-03-03", 3, 1.09971, 1.10014),
    ],
)
def test_the_points_change_sign_and_side(tenor, day, bid, ask):
    given = curve(points="1M 18 19", on_points="0.5/0.7", tn_points=(0.6, 0.9))
    for outright in (curve().outright(tenor), given.outright(tenor)):
        assert outright.value_date.day == day
        assert (outright.rate.bid, outright.rate.ask) == pytest.approx((bid, ask), abs=1e-12)


@pytest.mark.parametrize(
    ("pair", "day", "spot"), [("USDCAD", "2026-03-02", 1.35), ("EURUSD", "2026-11-10", 1.1)]
)
def test_on_alone_reaches_a_spot_date_that_is_the_next_good_day(pair, day, spot):
    short = curve(pair, day, spot)
    assert short.outright("TOD").points.bid == pytest.approx(-0.7)
    assert short.outright("TOM").days == 0


def test_a_swap_from_tomorrow_deals_at_the_tn_points():
    for amount, points in ((1e6, 0.9), (-1e6, 0.6)):
        near, far = fx.fx_swap(curve(), "TOM", amount).legs
        assert (near.market.days, far.market.days, near.base_amount) == (-1, 0, amount)
        assert far.rate - near.rate == pytest.approx(points * 1e-4)
    assert fx.fx_swap(curve(), "TOD", 1e6, uneven=True).base_value == pytest.approx(0, abs=1e-6)
    at_mid = fx.forward_value(curve(), "TOM", 1e6, 1.099925)
    assert at_mid.value == pytest.approx(0, abs=1e-6)


def test_what_cannot_be_priced_is_refused():
    with pytest.raises(InputError, match="needs the ON points"):
        curve(points="TN 0.6 0.9\n1M 18 19").outright("TOD")
    with pytest.raises(InputError, match="does not settle on Wednesday 2026-11-11"):
        curve(day="2026-11-11").outright("TOD")


def test_the_command_takes_the_points_and_any_clear_date(run):
    market = "forward EURUSD --trade-date 2026-03-02 --spot 1.1 --base-rate 2 --quote-rate 4 --json"

    def ask(more):
        return json.loads(run(*market.split(), *more.split())[1])

    assert ask("--tenor TOM --tn-points 0.6/0.9")["bid"] == pytest.approx(1.09991)
    assert ask("--tenor 15/05/2026")["value_date"] == "2026-05-15"
    assert "far from the outright" in ask("--dealt-at 11.05")["warnings"][0]
    assert "An old deal" in ask("--dealt-at 1.3")["warnings"][0]
    assert ask("--dealt-at 1.2")["warnings"] == []
    unsigned, signed = (ask(f"--tenor TOM --tn-points={x}") for x in ("1.5/1.4", "-1.5/-1.4"))
    assert unsigned == signed | {"warnings": list(curve(points="TN 1.5 1.4\n1M 18 19").warnings)}
    assert (unsigned["bid"], len(unsigned["warnings"])) == (pytest.approx(1.10014), 1)
