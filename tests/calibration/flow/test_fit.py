"""Fill curves, request rates and tiers, from logs whose true parameters are known."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

from fxmm_core.calibration.flow.fit import fit_flow
from fxmm_core.calibration.flow.ladder import nearest_rungs, proposed_ladder, rung_shares
from fxmm_core.calibration.flow.likelihood import ShownMarkups, fit_curve
from fxmm_core.calibration.flow.log import RequestLog
from fxmm_core.calibration.flow.open_days import count_open_days
from fxmm_core.dealer.market.schema import PairTable
from fxmm_core.support.errors import InputError

MONDAY = np.datetime64("2026-01-05", "us")


def stream(count, alpha=-1.9, beta=11.0, *, seed=0, markup=(0.0, 0.4), days=5, **columns):
    random = np.random.default_rng(seed)
    quoted = random.uniform(*markup, count)
    return pd.DataFrame(
        {
            "time": MONDAY + (random.uniform(0, days, count) * 86_400e6).astype("m8[us]"),
            "pair": "EURUSD",
            "side": random.integers(2, size=count),
            "size": 1.0,
            "markup": quoted,
            "filled": random.random(count) < expit(-alpha - beta * quoted),
        }
        | columns
    )


def log_of(*streams):
    requests = pd.concat(streams).sort_values("time", ignore_index=True)
    labels = {"pair", "tier", "client"} & set(requests)
    return RequestLog(requests.astype(dict.fromkeys(labels, "category")))


def fits_of(found):
    return found.tables["fits"].set_index(["pair", "tier"])


def test_the_fit_and_its_errors_match_a_general_optimiser():
    rows = stream(3000)
    x, y = rows["markup"].to_numpy(), rows["filled"].to_numpy()
    best = minimize(
        lambda p: np.logaddexp(0, np.where(y, 1, -1) * (p[0] + p[1] * x)).sum(),
        [0, 1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    ).x
    terms = np.column_stack([np.ones_like(x), x])
    weight = 1 / (2 + 2 * np.cosh(terms @ best))
    errors = np.sqrt(np.diag(np.linalg.inv(terms.T * weight @ terms)))
    fit = fit_flow(log_of(rows)).tables["fits"].iloc[0]
    assert [fit["alpha"], fit["beta"]] == pytest.approx(best, rel=1e-5)
    assert [fit["alpha_error"], fit["beta_error"]] == pytest.approx(errors, rel=1e-5)


@pytest.mark.slow
def test_intervals_cover_the_truth_95_times_in_100():
    random, streams = np.random.default_rng(1), 600
    counts = random.poisson(800, streams)
    place = np.repeat(np.arange(streams), counts)
    pairs = np.array([f"A{n:02}USD" for n in range(30)])[place // 20]
    tiers = np.array(list("ABCDEFGHIJKLMNOPQRST"))[place % 20]
    found = fit_flow(log_of(stream(len(place), pair=pairs, tier=tiers)))
    fits, rates = found.tables["fits"], found.tables["rates"]
    truths = [(fits, "alpha", -1.9), (fits, "beta", 11)]
    for table, name, truth in [*truths, (rates, "intensity_bid", 80), (rates, "intensity_ask", 80)]:
        assert 0.92 < ((table[name] - truth).abs() < 1.96 * table[f"{name}_error"]).mean() < 0.98


def test_tiers_that_are_quoted_apart_lend_their_common_slope():
    tight, wide = stream(4000, tier="A"), stream(4000, -7, seed=1, markup=(0.4, 0.8), tier="B")
    thin = stream(6, seed=2, tier="C", filled=True)
    exotic = stream(8, -1.9, 0.11, seed=3, markup=(0, 40), pair="USDTRY", tier="A")
    found = fit_flow(log_of(tight, wide, thin, exotic))
    fits = fits_of(found)
    assert fits["source"].tolist() == ["own", "own", "pair", "log"]
    assert fits["beta"]["EURUSD", "C"] == pytest.approx(11, rel=0.1)
    assert 0.05 < fits["beta"]["USDTRY", "A"] < 0.5
    assert any("EURUSD C" in text and "taken from their pair" in text for text in found.warnings)


def test_a_tier_does_not_borrow_a_slope_that_its_own_requests_rule_out():
    flat = stream(4000, 0, 0.55, seed=4, tier="B")
    own = fit_curve(ShownMarkups(flat["markup"].to_numpy(), flat["filled"].to_numpy()))
    assert 2 < own.t_statistic < 3
    fits = fits_of(fit_flow(log_of(stream(9000, tier="A"), flat)))
    assert fits["beta"]["EURUSD", "B"] == pytest.approx(own.beta)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[:0], "no requests"),
        (lambda rows: rows[:12], "too few requests"),
        (lambda rows: rows.assign(filled=False), "no fills"),
        (lambda rows: rows.assign(filled=True), "fills only"),
        (lambda rows: rows.assign(markup=rows["markup"].where(rows["filled"], np.inf)), "only"),
        (lambda rows: rows.assign(markup=0.3), "one markup throughout"),
        (lambda rows: rows.assign(filled=~rows["filled"]), "rises with the markup"),
        (lambda rows: rows.assign(filled=rows["markup"] > 0.2), "rises with the markup"),
        (lambda rows: rows.assign(filled=rows["markup"] < 0.2), "no finite estimate"),
        (lambda rows: rows.assign(filled=rows.index % 2 == 0), "does not clearly fall"),
        (lambda rows: rows.assign(markup=rows["markup"] * 1e-4), "fractions"),
    ],
)
def test_a_log_with_no_curve_says_what_it_lacks(change, message):
    for labels in ({}, {"client": np.arange(1000).astype(str).astype("U1")}):
        with pytest.raises(InputError, match=message):
            fit_flow(log_of(change(stream(1000, **labels))))


def test_one_fill_at_a_bad_price_leaves_the_curve_alone():
    rows = stream(2000)
    found = fit_flow(log_of(rows, stream(1, markup=(900, 901), filled=True)))
    assert fits_of(found)["beta"].item() == pytest.approx(
        fits_of(fit_flow(log_of(rows)))["beta"].item()
    )
    assert "far from all the others: 1" in found.warnings[0]


@pytest.mark.slow
@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1, 3, 25, 300]),
            st.floats(-6, 6),
            st.floats(-20, 200),
            st.sampled_from([(0, 0.4), (0.3, 0.3), (-1, 1), (0, 900)]),
        ),
        max_size=3,
    )
)
def test_any_log_gives_a_valid_market_or_a_message(others):
    streams = [
        stream(count, alpha, beta / max(1, span[1]), markup=span, tier=f"T{n}", pair=pair)
        for n, (count, alpha, beta, span) in enumerate(others)
        for pair in ("EURUSD", "USDJPY")
    ]
    found = fit_flow(log_of(stream(2000, tier="A"), *streams))
    json.dumps(found.to_dict(), allow_nan=False)
    for pair in found.facts["pairs"].values():
        assert PairTable.model_validate(pair).tiers


@given(
    st.lists(st.floats(0.01, 500), min_size=1, max_size=30),
    st.lists(st.floats(0.1, 100), min_size=1, max_size=5, unique=True),
)
def test_the_ladder_keeps_the_volume_and_between_rungs_the_count(sizes, ladder):
    sizes, ladder = np.array(sizes), np.array(ladder)
    shares = rung_shares(sizes, ladder)
    assert sum(ladder[rung] * share for rung, share in shares) == pytest.approx(sizes)
    inside = (sizes >= ladder.min()) & (sizes <= ladder.max())
    assert sum(share for _, share in shares)[inside] == pytest.approx(1)
    gaps = np.abs(np.log(sizes[:, None] / ladder))
    assert gaps[np.arange(len(sizes)), nearest_rungs(sizes, ladder)] == pytest.approx(gaps.min(1))


def test_a_proposed_ladder_is_round_and_spans_the_sizes():
    assert proposed_ladder(np.array([3.0, 1, 3, 7.5])).tolist() == [1, 3, 7.5]
    assert proposed_ladder(np.geomspace(0.7, 50, 500)).tolist() == [1, 2, 5, 10, 20, 50]


def weekend(day):
    return (day % 7 >= 4 + 22 / 24) & (day % 7 < 6 + 22 / 24)


def after_hours(day):
    return (day % 7 >= 5) | (day % 1 < 8.5 / 24) | (day % 1 > 17 / 24)


@pytest.mark.parametrize(
    ("start", "end", "per_day", "closed", "days"),
    [
        (0, 14, 2000, None, 14),
        (0.6, 2.1, 4000, None, 1.5),
        (0.25, 0.5, 4000, None, 0.25),
        (-1, 20, 2000, weekend, 15),
        (-1, 20, 2000, lambda day: weekend(day) | (day // 1 == 9), 14),
        (-1, 20, 2000, lambda day: weekend(day) & (np.arange(len(day)) % 900 > 0), 15),
        (0, 14, 2000, after_hours, 10),
        (0, 2, 8000, after_hours, 2),
        (0, 70, 3, lambda day: day % 7 >= 5, 50),
    ],
    ids=["always", "part days", "hours", "weeks", "holiday", "strays", "office", "two", "sparse"],
)
def test_days_count_while_the_market_is_open(start, end, per_day, closed, days):
    day = np.sort(np.random.default_rng(0).uniform(start, end, int(per_day * (end - start))))
    day = day[~closed(day)] if closed else day
    assert count_open_days(MONDAY + (day * 86_400e6).astype("m8[us]")).days == pytest.approx(
        days, 0.02
    )


def test_dates_with_no_clock_count_as_whole_days():
    dates = pd.bdate_range("2026-01-05", periods=8).repeat(40).to_numpy()
    assert count_open_days(dates).days == 8


@pytest.mark.parametrize("curves", [[(-1, 6)], [(-2.5, 14), (-1.5, 5), (1, 2.5)]])
def test_clients_fall_into_the_tiers_that_made_them(curves):
    names = np.array([[f"{n}-{k}" for k in range(100)] for n in range(len(curves))]).repeat(200, 1)
    streams = [
        stream(20_000, *curve, seed=n, markup=(0, 0.6), client=names[n])
        for n, curve in enumerate(curves)
    ]
    found = fit_flow(log_of(*streams))
    clients, fits = found.tables["clients"], found.tables["fits"]
    assert [f"T{int(name[0]) + 1}" for name in clients["client"]] == clients["tier"].tolist()
    assert (np.abs(fits["beta"] - np.array(curves)[:, 1]) < 3 * fits["beta_error"]).all()
    assert list(fit_flow(log_of(*streams), tiers=1).facts["pairs"]["EURUSD"]["tiers"]) == ["T1"]


def test_small_clients_are_not_sorted_by_their_chance_outcomes():
    curves, names = [(-1.9, 11), (-0.3, 3.5)], np.arange(3000).astype(str).reshape(2, -1)
    streams = [
        stream(18_000, *curve, seed=n, markup=(0, 0.6), client=names[n].repeat(12))
        for n, curve in enumerate(curves)
    ]
    found = fit_flow(log_of(*streams))
    assert found.tables["fits"]["beta"].tolist() == pytest.approx([11, 3.5], rel=0.15)
    assert "less than 90% certain" in found.warnings[0]
