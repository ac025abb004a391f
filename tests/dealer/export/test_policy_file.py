"""The exported file, read by the example that knows nothing of fxmm."""

import json
import runpy
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.export.policy_file import policy_document, policy_text
from fxmm_core.dealer.export.series import as_series
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.policy.patch import Patch
from tests.markets import TESTS, market_of, random_document, random_inventory

READER = TESTS.parent / "examples" / "read_policy.py"
SAMPLE = TESTS / "data" / "policy-format-1.json"
reader = runpy.run_path(str(READER))
ExportedPolicy, error = reader["ExportedPolicy"], reader["error"]

RULES = {
    "min_spread": 0.8,
    "max_skew": 0.6,
    "never_through_mid": True,
    "position_limits": {"EUR": 40},
    "min_clip": 2,
    "skew_shown": {"T2": 0.5},
}
DAY = {"timezone": "Asia/Tokyo", "flow": [1, 0, 3], "hedge_cost": {"default": [2, 1, 1.5]}}
EVENTS = [{"name": "Fix", "at": at, "move": {"EUR": 20}} for at in ("00:00", "13:30")]
CLOSE = {"time": "17:00", "drift": {"EUR": {"15:30": 200, "16:00": 0}}}
CASES = {
    "plain": ("five", "riccati", {}),
    "lopsided": ("lopsided", "refined", {}),
    "ruled": ("triangle-toxic", "riccati", {"rules": RULES, "phi": 0.5}),
    "exact": ("eurusd-thin", "exact", {"rules": {"min_clip": 1}}),
    "day": ("triangle", "riccati", {"rules": RULES, "day": DAY, "events": EVENTS, "close": CLOSE}),
    "refined day": ("eurusd", "refined", {"rules": RULES, "day": DAY, "events": EVENTS}),
    "free hedging": ("eurusd", "riccati", {"psi": 0, "gamma": 0.5, "rules": {"max_skew": 0}}),
}


@cache
def exported(case):
    if case in CASES:
        name, method, changes = CASES[case]
        policy = fx.solve(fx.edit_market(fx.load_market(name), **changes), method=method)
    else:
        policy = fx.solve(market_of(random_document(case)))
    return policy, json.loads(
        policy_text(policy_document(policy, None)), parse_constant=pytest.fail
    )


@pytest.mark.parametrize("case", [*CASES, 1, 2, 3])
def test_the_reader_gives_the_vectors_and_the_policy_anywhere_else(case):
    policy, file = exported(case)
    assert reader["worst_error"](file) <= 1e-9
    for seed, tick in enumerate(np.random.default_rng(5).integers(2880, size=8).tolist()):
        time, book = clock_text(30 * tick), random_inventory(policy.market, seed)
        then, read = policy.at(time) if policy.schedule else policy, ExportedPolicy(file, time)
        for (pair, tier, size), *both in then.quotes(book).iloc[:, :2].itertuples():
            wanted = [None if np.isnan(each) else each for each in both]
            assert max(map(error, read.markups(book, pair, tier, size), wanted)) <= 1e-9
        for pair, rate in then.hedge_rates(book).items():
            assert error(read.hedge(book, pair)[2], rate) <= 1e-9


def test_the_reader_follows_a_grid_over_two_currencies():
    """Solving such a grid takes long, so this one has random heights."""
    policy = fx.solve(fx.load_market("triangle"), method="refined")
    heights = np.pad(np.random.default_rng(1).uniform(-1, 1, (9, 14)), 3)
    value = replace(policy.value, patch=Patch(np.array([-30.0, -41.0]), 4.3, heights))
    file = json.loads(policy_text(policy_document(replace(policy, value=value), None)))
    assert reader["worst_error"](file) <= 1e-9
    assert sum("on the grid" in vector["reaches"] for vector in file["vectors"]) > 2


def reached(case):
    return {branch for vector in exported(case)[1]["vectors"] for branch in vector["reaches"]}


def test_the_vectors_reach_every_branch():
    assert reached("ruled") >= {
        *("flat book", "no hedge", "hedge buys", "hedge sells", "hedge waits for min_clip"),
        *("hedge stops at a limit", "hedge with phi below 1", "hedge at top speed", "markout"),
        *("no quote at a limit", "quote that no rule moves", "never_through_mid raises"),
        *("skew_shown raises", "skew_shown lowers", "max_skew raises", "max_skew lowers"),
        "min_spread raises",
    }
    assert reached("day") >= {"close", "at an event", "after an event", "start of a slot"}
    assert reached("exact") >= {"on the grid", "off the grid"}
    assert reached(1) | reached(2) | reached(3) >= {"no venue", "quote through the mid"}


@pytest.mark.parametrize("rule", ["min_spread", "max_skew", "never_through_mid", "min_clip"])
def test_an_engine_that_forgets_a_rule_fails_the_vectors(rule):
    file = exported("ruled")[1]
    assert reader["worst_error"](file | {"rules": file["rules"] | {rule: None}}) > 1e-4


def test_between_ticks_an_event_is_ahead_until_its_very_second():
    file = exported("day")[1]
    before, at, after = (ExportedPolicy(file, f"13:{t}").now for t in ("29:31", "30", "30:01"))
    assert before == at
    assert after["A"][0] < at["A"][0] / 2


def test_a_series_keeps_every_tick_in_few_rows():
    ticks = np.arange(2881.0)[:, None]
    rows = np.where(ticks < 900, 1 + np.exp(-ticks / [5, 80]), np.where(ticks < 2000, 3.0, ticks))
    rows[1500] += 1e-10
    series = as_series(rows)
    assert sum(len(piece["ticks"]) for piece in series) < len(rows) / 10
    found = [reader["row_at"](series, tick) for tick in range(2881)]
    np.testing.assert_allclose(found, rows, rtol=3e-13)


def test_the_reader_needs_only_the_standard_library_and_reads_the_sample(tmp_path):
    def check(path):
        words = [sys.executable, "-I", "-S", READER, path]
        return subprocess.run(words, capture_output=True, text=True, check=False)

    assert "vectors match" in check(SAMPLE).stdout
    file = json.loads(SAMPLE.read_text())
    file["vectors"][-1]["hedges"][0]["signal"] += 1e-6
    (tmp_path / "wrong.json").write_text(json.dumps(file))
    assert check(tmp_path / "wrong.json").returncode == 1


def test_the_samples_market_still_gives_its_numbers(tmp_path):
    sample = json.loads(SAMPLE.read_text())
    (tmp_path / "market.toml").write_text(sample["market"], "utf-8")
    file = policy_document(fx.solve(fx.load_market(tmp_path / "market.toml")), None)
    assert list(file) == list(sample)
    assert reader["worst_error"](file | {"vectors": sample["vectors"]}) < 1e-6
