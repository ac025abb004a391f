"""The simple form, and the honesty of its cost."""

import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.export.session_run import SessionRun
from fxmm_core.dealer.export.simple_form import _SessionRule, simple_form
from fxmm_core.dealer.market.close import parse_clock
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.solvers.own_desk import desk_policy
from tests.markets import finished, text_of

DAY, TICKS = 86_400, np.arange(2880)


def with_desk(market, **rule):
    return desk_policy(fx.edit_market(market, desk={"EURUSD": {"markups": 0.4} | rule}))


def test_a_session_run_carries_the_book_and_its_orders_across():
    market = fx.load_market("eurusd-day")
    rule = with_desk(market, skew=0.02, band=3, clip=2)
    whole = finished(Run(rule, 1, 2 * DAY, market)).outcome()
    parts = [(TICKS[TICKS % 280 < 7], rule), (TICKS[TICKS % 280 >= 7], rule)]
    assert finished(SessionRun(parts, 1, 2 * DAY, market)).outcome().per_day == pytest.approx(
        whole.per_day, rel=1e-9
    )


def test_each_session_quotes_in_its_own_hours():
    market, night = fx.load_market("eurusd-day"), (TICKS < 700) | (TICKS >= 2500)
    sessions = [(TICKS[night], with_desk(market, markups=1)), (TICKS[~night], with_desk(market))]
    run = SessionRun(sessions, 1, 2 * DAY, market)
    while not run.finished:
        piece = run.step()
        at_night = night[(piece.requests.time // 30 % 2880).astype(int)]
        assert (piece.journal.quoted == np.where(at_night, 1, 0.4)).all()


def test_the_cost_is_that_of_the_numbers_in_the_file(run):
    file = json.loads(run("export", "triangle", "--days", 8, "--seed", 3, "--json")[1])
    (session,), market = file["simple"]["sessions"], fx.load_market("triangle")
    table = {
        pair: {key: value for key, value in rule.items() if value is not None}
        for pair, rule in session["pairs"].items()
    }
    assert set(table["EURGBP"]) == {"markups", "skew"}
    typed = fx.edit_market(market, desk=table | {"clip_seconds": session["clip_seconds"]})
    cost = next(row for row in file["simple"]["cost"] if row["metric"] == "objective")
    for name, policy in {"simple": desk_policy(typed), "full": fx.solve(market)}.items():
        outcome = finished(Run(policy, 3, 8 * DAY, market)).outcome()
        assert outcome["objective"] == pytest.approx(cost[name], rel=1e-9)
    assert cost["difference_margin"] < -cost["difference"] < 0.1 * cost["full"]


def test_before_tuning_it_is_the_policy_along_each_pair():
    market = fx.load_market("lopsided")
    policy = fx.solve(market)
    desk = _SessionRule("", TICKS, policy).desk(1, 1, 1, 1)
    simple = desk_policy(replace(market, desk=desk))
    for legs, rule in zip(market.legs, desk.rules, strict=True):
        streams = np.flatnonzero(market.stream_pair == market.pairs.index(rule.pair))
        moves = [
            np.diff(each.markups_at(np.outer([-1, 1], legs), streams), axis=0)
            for each in (simple, policy)
        ]
        np.testing.assert_allclose(*moves, rtol=0.5)
    alone = fx.solve(fx.load_market("eurusd"))
    assert (
        _SessionRule("", TICKS, alone).desk(1, 1, 1, 1).rules[0].band == 7.27
    )  # docs/methods/model.md


def test_the_sessions_cover_the_day_even_where_no_client_deals():
    day = {"timezone": "America/New_York", "flow": [0] * 8 + [1] * 9 + [0] * 7}
    market = fx.edit_market(fx.load_market("eurusd-thin"), day=day, close={"time": "17:00"})
    report = simple_form(fx.solve(market), seconds=8 * DAY, day=datetime.date(2026, 7, 1))
    sessions = report.facts["sessions"]
    assert [each["start"] for each in sessions] == ["18:00", "03:00", "08:00", "17:00"]
    assert sum((parse_clock(s["end"]) - parse_clock(s["start"])) % DAY for s in sessions) == DAY
    assert all(each["pairs"]["EURUSD"]["skew"] > 0 for each in sessions)


def test_a_market_too_slow_to_simulate_is_exported_without_its_simple_form(run, tmp_path):
    path = tmp_path / "hasty.toml"
    path.write_text(text_of("eurusd-day").replace("eta = 1e-05", "eta = 1e-11"), "utf-8")
    status, _, errors = run("export", path, "--output", tmp_path / "policy.json")
    file = json.loads((tmp_path / "policy.json").read_text())
    assert (status, file["simple"]) == (0, None)
    assert "no simple form" in file["warnings"][-1] in errors


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "Name the file"),
        (["--output", "/no/such/folder/p.json"], "--output: cannot write"),
        (["--json", "--days", "0.001"], "--days: "),
        (["--json", "--date", "1/2/26"], "--date: "),
        (["--json", "--no-simple", "--seed", "0"], "--seed is for the simple form"),
    ],
)
def test_the_command_refuses_bad_flags(run, flags, words):
    status, output, errors = run("export", "eurusd", *flags)
    assert (status, output, words in errors) == (2, "", True)


def test_an_export_names_borrowed_values_and_a_method_that_suits_poorly(run):
    thin, busy = (
        json.loads(run("export", name, "--no-simple", "--json")[1])
        for name in ("eurusd-thin", "eurusd")
    )
    assert "EURUSD.flow" in thin["assumed"]
    assert ["Export the refined" in each["warnings"][-1] for each in (thin, busy)] == [True, False]
