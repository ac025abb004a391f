"""`fxmm review`: its JSON, its report and its market."""

import json
import re

import pytest

import fxmm_core as fx
from fxmm_core.review.desk.demand import parse_hit_ratio
from tests.review.known_desk import FILLS, HEDGES, TRUTH
from tests.review.small_desk import small_desk_files


def test_a_masked_review_names_no_client_anywhere(run, tmp_path, monkeypatch):
    # The browser's test runs the simulations.
    monkeypatch.setattr("fxmm_core.review.desk.study.with_advice", lambda review, **_: review)
    (fills, mids), report, market = (
        small_desk_files(tmp_path),
        tmp_path / "r.html",
        tmp_path / "m.toml",
    )
    status, output, errors = run(
        *("review", fills, "--mids", mids, "--hit-ratio", "corporates=25%", "Banks=0.4", "--mask"),
        *("--report", report, "--output", market, "--regroup", "--json"),
    )
    assert status == 0, errors
    found, html = json.loads(output), report.read_text("utf-8")
    assert [each["client"] for each in found["clients"] if each["toxic"]] == ["Client 1"]
    ratios = {each["tier"]: each["hit_ratio"] for each in found["fits"]}
    assert ratios == pytest.approx({"Corporates": 0.25, "Banks": 0.4, "Funds": 0.3}, abs=0.01)
    assert "Corporates (toxic)" in fx.load_market(market).tiers
    assert "Acme" not in output + errors + html + market.read_text("utf-8")
    assert "Client 1" in html


def test_without_mids_the_review_shrinks_and_says_why(run, tmp_path):
    market = tmp_path / "m.toml"
    status, output, errors = run("review", FILLS, "--hedges", HEDGES, "--output", market)
    assert status == 0, errors
    assert f"Internalization: {TRUTH['internalization']:.1%}" in output
    assert "Markout: – (Not measured)" in output
    assert not re.search(r"\b(nan|None)\b", output)
    assert "m.toml is not written" in errors
    assert not market.exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--regroup"], "Add --output"),
        (["--hit-ratio", "30%"], "names no tier"),
        (["--hit-ratio", "Fund=130%"], "out of range"),
        (["--markout-seconds", "0"], "--markout-seconds"),
        (["--report", FILLS], "one of the inputs"),
    ],
)
def test_bad_flags_are_refused_before_any_work(run, flags, words):
    status, _, errors = run("review", FILLS, *flags)
    assert status == 2
    assert words in errors


def test_a_hit_ratio_is_read_however_it_is_typed():
    assert [parse_hit_ratio(text) for text in ("30%", "30", "0.3", " 30 % ")] == [0.3] * 4
    assert parse_hit_ratio("0.5%") == 0.005
