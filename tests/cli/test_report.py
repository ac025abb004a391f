"""The paper for the risk committee."""

import html
import json
import re
import shlex
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.analysis.position_use import PositionUse
from fxmm_core.dealer.market.assumed import OF_CURRENCIES, OF_PAIRS, OF_THE_DAY, with_marks
from fxmm_core.dealer.studies import slow_solves
from fxmm_core.dealer.studies.approval import ApprovalRequest
from fxmm_core.figures.paper.assumed import assumed_board, assumed_values
from fxmm_core.figures.paper.origin import Origin

SHORT = ("--days", "8", "--gammas", "10,50")
DESK = {"EURUSD": {"markups": {"T1": 0.2, "T2": 0.4}, "skew": 0.01, "band": 10, "clip": 5}}


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def paper(run, *arguments):
    """Return the figures, and the file's words."""
    status, output, errors = run("report", *arguments, "--output", "paper.html", "--json")
    assert status == 0, errors
    words = html.unescape(re.sub(r"<[^>]*>", " ", Path("paper.html").read_text("utf-8")))
    return json.loads(output), " ".join(words.split())


def test_a_desks_paper_agrees_with_the_studies_and_its_command_reproduces_it(run):
    market = fx.edit_market(fx.load_market("eurusd"), desk=DESK, rules={"position_limit": 30})
    fx.save_market(market, "mine.toml")
    limit = ("--var-limit", "50k", "--confidence", "0.95", "--method", "riccati")
    figures, words = paper(run, "mine.toml", *SHORT, *limit)
    found = fx.gamma_for_limit(
        market, var=50_000, confidence=0.95, gammas=[10, 20, 50], seconds=8 * 86400
    ).facts
    assert (figures["basis"], figures["gamma"]) == ("limit", found["gamma"])
    assert figures["limit"]["level"] == pytest.approx(found["var"])
    assert 0.8 < figures["limit"]["use"] <= 1
    for row in (figures["proposal"], figures["stresses"][0], figures["policies"][0]):
        assert row["expected_pnl"] == pytest.approx(found["expected_pnl"])
    assert figures["policies"][-1]["policy"] == "your_desk"
    (position,) = figures["positions"]
    assert 0 < position["typical_use"] < position["peak_use"] <= 1
    for part in (f"γ = {found['gamma']:g}", "Against today's rule", figures["command"]):
        assert part in words
    assert f"fxmm export market.toml --gamma {found['gamma']:g} --method riccati" in words
    # A copy of an example does not pass as measured.
    assert "assumed, not measured: the client flow of EURUSD" in words

    Path("market.toml").write_text(figures["market"], "utf-8")
    assert json.loads(run(*shlex.split(figures["command"])[1:], "--json")[1]) == figures


def test_with_no_limit_a_thin_example_keeps_its_gamma_and_is_refined(run):
    figures, words = paper(run, "eurusd-thin", "--days", "20", "--gammas", "50")
    assert (figures["basis"], figures["gamma"], figures["method"]) == ("market", 20, "refined")
    assert [row["gamma"] for row in figures["frontier"]] == [20, 50]
    for part in ("not derived from any limit", "numbers are illustrative", "must change"):
        assert part in words
    assert "fxmm export eurusd-thin --gamma 20 --method refined --output policy.json" in words


def test_the_progress_names_each_stage_in_turn():
    request = ApprovalRequest(fx.load_market("eurusd"), "2026-03-02", None, (20,), 8 * 86400)
    stages = []
    request.run(None, lambda share: stages.append(request.doing(share)))
    assert stages == sorted(stages)
    assert [each[:11] for each in dict.fromkeys(stages)] == [f"Step {n} of 4" for n in (1, 2, 3, 4)]


def test_a_market_that_is_slow_to_solve_shows_each_gamma_that_it_tried(run, monkeypatch):
    monkeypatch.setattr(slow_solves, "_SLOW_WORK", 0)
    limit = ("--risk-limit", "15k", "--method", "refined", "--gammas", "5,7,10")
    figures, words = paper(run, "eurusd-thin", "--days", "20", *limit)
    gammas = [row["gamma"] for row in figures["frontier"]]
    assert 7 not in gammas
    assert f"Of {len(gammas)} settings tried" in words
    assert figures["stresses"][0]["var"] == pytest.approx(figures["proposal"]["var"])


def test_a_limit_that_nothing_meets_is_no_proposal(run):
    figures, words = paper(run, "eurusd", *SHORT, "--risk-limit", "1")
    assert (figures["basis"], figures["gamma"]) == ("limit_not_met", 20)
    assert "No policy is proposed" in words
    assert "Approve" not in words
    assert "fxmm export" not in words


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("eurusd", "--output paper.html"),
        ("eurusd --output nowhere/paper.html", "a folder that exists"),
        ("eurusd --json --date soon", "--date: "),
        ("eurusd --json --var-limit lots", "--var-limit: "),
        ("eurusd --json --days 0.001", "--days: "),
        ("thirty --json --days 0.5", "Ask for 1.7 days"),  # as the stress that halves flow needs
    ],
)
def test_bad_input_is_refused_with_its_place(run, arguments, message):
    status, _, errors = run("report", *arguments.split())
    assert (status, message in errors) == (2, True)


def test_a_position_is_at_its_limit_when_the_smallest_trade_would_pass_it():
    market = fx.edit_market(fx.load_market("triangle"), rules={"position_limits": {"EUR": 10}})
    use = PositionUse(market)
    for held in ([[0, 1], [9, -3]], [[-9.5, 0], [1.5, 0]]):
        use.observe(SimpleNamespace(journal=SimpleNamespace(inventory=np.array(held))))
    expected = [[5, 9.5, 10, 0.5, 0.95, 0.25], [1, 3, *[np.nan] * 4]]
    np.testing.assert_allclose(use.table().drop(columns="currency"), expected)


def test_every_kind_of_mark_is_shown_with_its_numbers():
    market = fx.edit_market(fx.load_market("eurusd-payrolls"), desk=DESK)
    marks = [*(f"EURUSD.{kind}" for kind in OF_PAIRS), *OF_THE_DAY]
    marks += [f"EUR.{kind}" for kind in OF_CURRENCIES if kind != "correlation"]
    market = with_marks(market, marks)
    values = assumed_values(market)
    assert {each.mark for each in values} == set(marks)
    shown = assumed_board(market, values).text()
    for numbers in ("90, 54, 23.4, 9, 3.6", "0.00001", "0.4256", "Payrolls at 13:30"):
        assert numbers in shown


def test_the_command_keeps_a_method_that_was_chosen_on_the_dashboard(tmp_path):
    five = fx.load_market("five")
    origin = Origin(ApprovalRequest(replace(five, method="refined"), "2026-03-02"), "five", five)
    (path := tmp_path / "market.toml").write_text(origin.file, "utf-8")
    assert origin.command.startswith("fxmm report market.toml ")
    assert fx.load_market(path).method == "refined"


def test_an_edited_example_is_still_an_example_and_needs_its_file():
    five = fx.load_market("five")
    turned, thinned = (
        Origin(ApprovalRequest(fx.edit_market(five, **edit), "2026-03-02"), "five", five)
        for edit in ({"gamma": 50}, {"flow": 0.5})
    )
    assert turned.command.startswith("fxmm report five --gamma 50 --seed 1")
    assert thinned.command.startswith("fxmm report market.toml --seed 1")
    assert "Table 1" in thinned.warnings[0]
    assert {"EURUSD.flow", "EUR.correlation"} <= {v.mark for v in assumed_values(thinned.marked)}
