"""Profiles of flow and volatility, from plain arrays of times."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fxmm_core.calibration.profiles.flow import flow_profiles
from fxmm_core.calibration.profiles.volatility import volatility_profiles
from tests.calibration.profiles.synthetic import (
    AUTUMN,
    FLAT,
    FLOW,
    LONDON,
    OFFICE,
    SPRING,
    VOLATILITY,
    prices,
    requests,
)


def error(profile, truth):
    return np.sqrt(np.mean((profile - truth) ** 2))


def volatility(series):
    return volatility_profiles({"EUR": series}, LONDON).common


def local_hours(times):
    return pd.DatetimeIndex(times, tz="UTC").tz_convert(LONDON).hour


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_known_profiles_come_back_across_a_change_of_clocks(start):
    times = requests(FLOW, 10_000, start=start)
    flow = flow_profiles(times, LONDON).common
    assert (np.abs(flow.shrunk - FLOW) < 4 * flow.error).all()
    assert (
        error(flow.shrunk, FLOW)
        < 0.02
        < 0.1
        < error(flow_profiles(times, "UTC").common.shrunk, FLOW)
    )
    found = volatility(prices(VOLATILITY, start=start, step=1))
    assert_allclose(found.shrunk, VOLATILITY, rtol=0.12)
    assert [flow.shrunk.mean(), (found.shrunk**2).mean()] == pytest.approx([1, 1])


def test_weekends_holidays_outages_and_part_days_leave_a_flat_flow_flat():
    times = requests(FLAT, 20_000)
    for start, end in (
        ("2026-03-01", "2026-03-16T13:20"),
        ("2026-03-19T09:10", "2026-03-19T14:40"),
        ("2026-04-02T12:00", "2026-04-07"),
        ("2026-04-09T05:50", "2026-05-01"),
    ):
        times = times[(times < np.datetime64(start)) | (times > np.datetime64(end))]
    trickle = requests(FLAT, 5, all_week=True, start="2026-03-21", days=2)
    found = flow_profiles(np.sort([*times, *trickle]), LONDON).common
    assert not found.differs
    assert_allclose(found.measured, 1, atol=0.035)


@pytest.mark.parametrize("spells", [0, 0.4])
def test_a_flat_truth_gives_no_profile_however_thin_or_bursty(spells):
    for seed in range(10):
        days = (4, 28)[seed % 2]
        flow = flow_profiles(requests(FLAT, 10 * 2**seed, seed, days=days, spells=spells), LONDON)
        assert not flow.common.differs
        assert not volatility(
            prices(FLAT, seed, days=days, step=(5, 60)[seed // 5], spells=spells)
        ).differs


def test_one_jump_or_one_burst_is_no_pattern():
    times, values = prices(FLAT)
    for jump in (1.01, 1.03, 1.3):
        assert not volatility((times, values * jump ** (times > times[2000]))).differs
    burst = np.datetime64("2026-03-18T13:30") + np.arange(3000).astype("m8[ms]")
    assert not flow_profiles(np.sort([*requests(FLAT, 300), *burst]), LONDON).common.differs


def test_shrinking_thin_data_brings_it_nearer_the_truth():
    mild = 0.6 + 0.4 * FLOW
    fits = [flow_profiles(requests(mild, 25, seed), LONDON).common for seed in range(12)]
    fits = [each for each in fits if each.differs]
    assert len(fits) > 6
    assert np.mean([error(e.shrunk, mild) / error(e.measured, mild) for e in fits]) < 0.95


@pytest.mark.parametrize("a_day", [10, 3000])
def test_a_shut_desk_has_no_flow_but_a_quiet_night_has_some(a_day):
    shut = flow_profiles(requests(OFFICE, a_day), LONDON).common.shrunk
    assert_allclose(shut, OFFICE, rtol=0.04)
    assert flow_profiles(requests(FLOW, a_day), LONDON).common.shrunk.all()


def test_only_a_pair_or_currency_that_clearly_differs_has_its_own_profile():
    asian = np.roll(FLOW, -8)
    parts = [requests(FLOW, 5000), requests(asian, 100, 1), requests(FLOW, 10, 2)]
    order = np.argsort(times := np.concatenate(parts))
    pair = np.repeat(range(3), [*map(len, parts)])[order]
    own = flow_profiles(times[order], LONDON, pair, ["EURUSD", "USDJPY", "EURNOK"]).own
    assert list(own) == ["USDJPY"]
    assert error(own["USDJPY"].shrunk, asian) < 0.15
    series = {code: prices(VOLATILITY, seed) for seed, code in enumerate(["EUR", "GBP", "CHF"])}
    assert not volatility_profiles(series, LONDON).own
    own = volatility_profiles(series | {"JPY": prices(np.roll(VOLATILITY, -8), 9)}, LONDON).own
    assert error(own["JPY"].shrunk, np.roll(VOLATILITY, -8)) < 0.1


def test_hours_without_prices_share_the_moves_across_them():
    times, values = prices(VOLATILITY, days=364, step=30)
    kept = np.isin(local_hours(times - np.timedelta64(1, "s")), range(7, 17))
    found = volatility((times[kept], values[kept]))
    night = np.isnan(found.measured)
    assert night.sum() == 14
    assert_allclose(found.shrunk[night], np.sqrt(np.mean(VOLATILITY[night] ** 2)), rtol=0.1)
    assert_allclose(found.shrunk[~night], VOLATILITY[~night], rtol=0.15)


def test_too_few_days_dates_alone_slow_bars_and_pegs_give_nothing():
    times = requests(FLOW, 1000)
    for few in (times[:0], times[:1], times[:1500], times.astype("M8[D]")):
        assert flow_profiles(few, LONDON) is None
    times, values = prices(VOLATILITY)
    for series in ((times[:400], values[:400]), (times[::48], values[::48]), (times, values**0)):
        assert volatility_profiles({"EUR": series}, LONDON) is None
