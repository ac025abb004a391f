"""Implied correlation, local vol and local correlation."""

import json
import pickle
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import solve_banded
from scipy.special import ndtri

import fxmm_core as fx
from benchmarks import numpy_kernels
from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.triangle import dupire, model
from fxmm_core.options.triangle.local_vol import fit_local_vol, leverage
from tests.markets import SHARED, needs_shared
from tests.options.triangle.triangles import QUICK, triangle, triangle_text

SKEWED = "atm = {}, rr25 = {}, bf25 = 0.3"


@needs_shared
@pytest.mark.slow
def test_the_published_triangle_is_repriced_within_10_bps():
    fit = fx.calibrate_triangle(SHARED / "options" / "triangle-eur-usd-jpy.toml")
    assert [fit.implied_correlation[t] for t in ("1M", "1Y")] == pytest.approx(
        [-0.317, -0.3165], abs=1e-4
    )
    assert (fit.admissible, fit.warnings) == (True, [])
    assert fit.max_cross_error_bps < 10 < 50 < fit.facts["max_constant_error_bps"]
    assert fit.facts["max_major_error_bps"] < 10
    forwards = fit.tables["forwards"]
    assert (forwards["miss_bps"].abs() < 3.5 * forwards["standard_error_bps"]).all()
    json.dumps(fit.to_dict(), allow_nan=False)


@pytest.mark.parametrize(("name", "skew"), [("gbp", 0), ("jpy", -1), ("mxn", 1)])
@pytest.mark.slow
def test_each_bundled_triangle_has_its_character_and_is_admissible(name, skew):
    fit = fx.calibrate_triangle(f"eur-usd-{name}", **QUICK)
    cross = fit.triangle.surfaces[2].quotes.tenors[-1]
    assert np.sign(np.trunc(100 * cross.risk_reversals[0])) == skew
    assert (cross.atm < 0.07) == (fit.implied_correlation["1Y"] > 0.7) == (name == "gbp")
    assert fit.admissible
    assert fit.tables["repairs"].empty


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.permutations(["EUR", "USD", "JPY"]), st.tuples(*[st.booleans()] * 3), st.floats(-0.9, 0.9)
)
def test_implied_correlation_is_that_of_the_majors_as_quoted(codes, turned, rho):
    loadings = dict(
        zip(codes, np.array([[0, 0], [8, 0], [11 * rho, 11 * (1 - rho**2) ** 0.5]]), strict=True)
    )
    pairs = [(codes[1], codes[0]), (codes[2], codes[0]), (codes[1], codes[2])]
    pairs = [pair[::-1] if turn else pair for pair, turn in zip(pairs, turned, strict=True)]
    moves = {base + quote: loadings[base] - loadings[quote] for base, quote in pairs}
    found = triangle({name: np.hypot(*move) for name, move in moves.items()})
    first, second, _ = moves.values()
    assert found.implied_correlation["3M"] == pytest.approx(first @ second / 88, abs=1e-9)
    assert found.warnings == []


@pytest.mark.parametrize(
    "pairs", ["EURUSD GBPUSD EURGBP", "USDJPY EURUSD EURJPY", "EURJPY EURUSD JPYUSD"]
)
@pytest.mark.slow
def test_high_vol_smiles_are_repriced_in_any_orientation(pairs):
    """At such vols, leaving out the change of measure misses by far more."""
    lines = [SKEWED.format(*each) for each in ((30, -3), (36, 3), (44, -1))]
    fit = fx.calibrate_triangle(
        triangle(dict(zip(pairs.split(), lines, strict=True)), tenors=["1Y"]), paths=65_536
    )
    rows = fit.smiles
    assert fit.admissible
    assert (rows["error_bps"].abs() < 5 + 350 * rows["model_error"]).all()
    assert rows["model_error"].max() < 0.15


def test_with_flat_vols_the_local_correlation_is_the_implied_one():
    fit = fx.calibrate_triangle(triangle({"EURUSD": 8, "USDJPY": 10, "EURJPY": 11}), **QUICK)
    for name in ("surface", "slices"):
        assert fit.tables[name]["correlation"].to_numpy() == pytest.approx(-43 / 160, abs=1e-9)
    assert fit.max_cross_error_bps < 1e-3


@pytest.mark.slow
def test_a_known_local_correlation_is_recovered():
    """With flat majors the cross is a local-vol model, which a plain implicit scheme prices."""

    def known(z):
        return 0.3 - 0.25 * np.tanh(z / 2)

    k, dates, quotes = np.linspace(-0.6, 0.6, 2401), {"3M": 92 / 365, "6M": 184 / 365}, {}
    times = np.union1d(np.linspace(0, dates["6M"] ** 0.5, 1500) ** 2, list(dates.values()))
    calls, h, atm = np.maximum(1 - np.exp(k), 0), k[1] - k[0], 0.1 * 1.4**0.5
    for before, years in pairwise(times):
        half = 0.01 * (1 - known(k / atm / ((before + years) / 2) ** 0.5)) * (years - before)
        half[[0, -1]] = 0
        up, down = half * (1 / h**2 - 0.5 / h), half * (1 / h**2 + 0.5 / h)
        calls = solve_banded((1, 1), [np.roll(-up, 1), 1 + up + down, np.roll(-down, -1)], calls)
        for tenor in (name for name, at in dates.items() if at == years):
            near = np.abs(k) < 2.5 * atm * years**0.5
            vols = vanilla.implied_vol(
                1, np.exp(k[near]), calls[near], Conditions(1, years, 0, 0, 0)
            )
            d1 = vols * years**0.5 / 2 - k[near] / vols / years**0.5
            p10, p25, c25, c10 = 100 * np.interp(ndtri([0.1, 0.25, 0.75, 0.9]), -d1, vols)
            mid = 100 * np.interp(0, k[near], vols)
            quotes[tenor] = (
                f"atm = {mid}, rr25 = {c25 - p25}, bf25 = {(c25 + p25) / 2 - mid}, "
                f"rr10 = {c10 - p10}, bf10 = {(c10 + p10) / 2 - mid}"
            )
    found = triangle({"EURUSD": 10, "GBPUSD": 10, "EURGBP": quotes}, tenors=dates)
    slices = fx.calibrate_triangle(found, **QUICK).tables["slices"].query("abs(stdevs) < 1.3")
    assert slices["correlation"].to_numpy() == pytest.approx(known(slices["stdevs"]), abs=0.01)


@pytest.mark.parametrize(
    ("cross", "words"),
    [
        (21, "1M: EURGBP's ATM vol of 21% is more than the sum of EURUSD's 10% and GBPUSD's 10%"),
        ("atm = 17, rr25 = 3, bf25 = 1", "ρ is capped on"),
        ({"1M": 6, "3M": 18}, "most in the period up to 3M"),
        ({"1M": 12, "3M": 5}, "EURGBP's own quotes need a repair"),
    ],
)
@pytest.mark.slow
def test_a_cross_that_no_correlation_reaches_is_inadmissible(cross, words):
    fit = fx.calibrate_triangle(triangle({"EURUSD": 10, "GBPUSD": 10, "EURGBP": cross}), **QUICK)
    assert not fit.admissible
    assert fit.max_cross_error_bps > 50
    assert words in " ".join(fit.warnings)
    if "capped" in words:
        assert fit.tables["capping"].nlargest(1, "share")["low_strike"].item() > 1.1 / 1.3
    json.dumps(fit.to_dict(), allow_nan=False)


def test_an_arbitrage_is_repaired_and_none_is_left_in_the_wings():
    major = {"1M": "atm = 14, rr25 = -5, bf25 = 0.1", "2M": 9, "3M": "atm = 10, bf25 = 2"}
    surface = triangle({"EURUSD": major, "GBPUSD": 10, "EURGBP": 9}).surfaces[0]
    found, excess, before = fit_local_vol(surface), np.zeros_like(dupire.GRID), 0
    assert surface.arbitrage
    assert np.abs(found.fitted[1] - 0.09).max() > 0.005
    strikes = np.exp(np.linspace(-0.3, 0.3, 61))
    for n, nodes in enumerate(found.nodes):
        start, end = np.sqrt(found.variances[n : n + 2])
        excess = dupire.evolve(excess, leverage(nodes[None], dupire.GRID), start, end)[0]
        own = np.exp(dupire.GRID * end)
        calls = vanilla.price(1, own, Conditions(1, 1, end, 0, 0)) + end * excess
        assert np.diff(np.diff(calls) / np.diff(own)).min() > -1e-5
        assert (np.interp(strikes, own, calls) - before)[
            np.abs(np.log(strikes)) < 10 * end
        ].min() > -1e-5
        before = np.interp(strikes, own, calls) * (np.abs(np.log(strikes)) < 10 * end)


def test_the_compiled_kernels_agree_with_numpy(monkeypatch):
    found = triangle(
        {"EURUSD": SKEWED.format(9, -1), "USDJPY": SKEWED.format(9, -2), "EURJPY": 17},
        tenors=["1W"],
    )
    flat = model.CorrelationModel.with_constant_correlation(
        list(map(fit_local_vol, found.surfaces)), found.orientations
    )
    tilted = replace(flat, tilts=np.random.default_rng(0).uniform(-0.3, 0.3, (flat.steps, 5, 5)))

    def calibrated():
        job = model.ParticleJob(tilted, 4000, 1, 1)
        for _ in range(tilted.steps):
            job.step()
        assert job.finished
        return job.model.f

    compiled = calibrated()
    monkeypatch.setattr(model, "kernels", numpy_kernels)
    assert calibrated() == pytest.approx(compiled, abs=1e-6)


class Copying(ThreadPoolExecutor):
    """Jobs go out and come back as pickles, as on a cluster."""

    def submit(self, work, job):
        return super().submit(
            lambda text: pickle.loads(pickle.dumps(work(pickle.loads(text)))), pickle.dumps(job)
        )


@pytest.mark.slow
def test_a_batch_is_in_order_of_date_and_the_same_on_any_executor(tmp_path):
    files = []
    for date, cross in (("2026-03-03", "atm = 9, rr25 = 0.5, bf25 = 0.1"), ("2026-03-02", 25)):
        files.append(tmp_path / f"{date}.toml")
        files[-1].write_text(
            triangle_text({"EURUSD": 8, "GBPUSD": 9, "EURGBP": cross}, ["1M"], date)
        )
    shares = []
    with Copying(2) as executor:
        days = fx.calibrate_triangles(files, executor=executor, progress=shares.append, **QUICK)
    assert list(days.tables["days"]["admissible"]) == [False, True]
    assert days.fits[1].facts == fx.calibrate_triangle(files[0], **QUICK).facts
    assert shares == sorted(shares)
    assert shares[-2:] == [0.99, 1]
    with pytest.raises(fx.InputError, match="2 files are dated 2026-03-03"):
        fx.calibrate_triangles(files[:1] * 2)


def test_progress_can_cancel():
    def cancel(share):
        raise CancelledError

    with pytest.raises(CancelledError):
        fx.calibrate_triangle("eur-usd-gbp", progress=cancel)


@pytest.mark.parametrize(
    ("quotes", "words"),
    [
        ({"EURUSD": 8, "GBPUSD": 9}, "are not a triangle"),
        ({"EURUSD": 8, "GBPUSD": 9, "USDJPY": 9}, "are not a triangle"),
        ({"EURUSD": 8, "GBPUSD": 9, "EURGBP": {"15Y": 6}}, "reaches 10 years"),
    ],
)
def test_what_is_no_triangle_is_refused(quotes, words):
    with pytest.raises(fx.InputError, match=words):
        triangle(quotes)
