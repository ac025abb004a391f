"""Games and classes on the server, and the database behind them."""

import csv
import io
import json
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import plotly.graph_objects as go
import pytest

from fxmm_core.training.spot import referee
from tests.markets import TESTS
from tests.training.training_app import ANN, BOB

SELL = {"id": "1", "action": {"kind": "hedge", "pair": 0, "amount": -2}}


def test_the_server_owns_the_clock(app):
    game = app.alone()
    ticks = [
        app.turn(game, after, **turn)["tick"]
        for after, turn in (
            (9, {"running": True}),
            (1.2, {"step_from": 0}),
            (0.3, {"speed": 4}),
            (1, {"running": False}),
            (3, {"step_from": 11}),
            (0, {"step_from": 11, "running": True}),
            (60, {}),  # the browser was away
            (1, {}),
        )
    ]
    assert ticks == [0, 2, 3, 11, 12, 12, 12, 12]


def test_a_resent_action_deals_once_and_a_restart_resumes_to_the_last_digit(app):
    game = app.alone()
    with ThreadPoolExecutor(4) as pool:
        screens = [*pool.map(lambda _: app.turn(game, actions=[SELL], running=True), range(4))]
    assert [each["pairs"][0]["order"] for each in screens] == [-2] * 4
    app.turn(game, 4, actions=[SELL | {"id": "2"}])
    before = app.turn(game, 4, running=False, coach=True)
    app.restart()
    assert app.turn(game, actions=[SELL]) == before


@pytest.mark.parametrize("change", [{"pair": 1}, {"amount": 1e9}, {"amount": "NaN"}, {"kind": "x"}])
def test_an_impossible_action_is_refused_and_not_stored(app, change):
    game = app.alone()
    assert "problem" in app.turn(
        game, actions=[SELL, {"id": "2", "action": SELL["action"] | change}]
    )
    assert app.turn(game)["blotter"] == []


@pytest.mark.slow
def test_a_debrief_is_kept_as_it_was_and_a_replay_starts_from_its_moment(app, monkeypatch):
    game = app.alone()
    assert "not finished" in app("debrief", game=game)["problem"]["message"]
    app.turn(game, running=True, actions=[SELL])
    then = app.turn(game, 3, running=False)
    assert app.turn(game, actions=[SELL | {"id": "2"}], finish=True) == {"finished": True}
    debrief = app("debrief", game=game)
    assert len(debrief["decisions"]) == 3
    assert all(go.Figure(debrief["panels"][name]["figure"]).data for name in ("pnl", "position"))

    monkeypatch.delattr(referee, "debrief_of")
    app.restart()
    assert app.turn(game, actions=[SELL | {"id": "3"}]) == {"finished": True}
    assert app("debrief", game=game) == debrief
    practice = app("replay", game=game, number=then["tick"] + 4)["game"]
    assert app.turn(practice) == then | {"practice": True}


@pytest.mark.slow
def test_a_class_shares_a_tape_and_keeps_its_secrets(app):
    key = app("create", name="<b>A</b>", lessons=["3-hedge"], coach=False)["key"]
    one, two = app.joined(key, ANN, "=Sam"), app.joined(key, BOB, "=Sam (2)")
    assert app.joined(key, BOB, "again") == two
    assert app.turn(one, step_from=0, coach=True) == app.turn(two, step_from=0)
    assert app.turn(one)["advice"] is None
    app.turn(one, finish=True)
    app.turn(app("again", game=one, players=[ANN])["game"], actions=[SELL], finish=True)

    room = app("room", key=key)
    first, second = room["trainees"][0]["lessons"][0]
    assert [each["name"] for each in room["trainees"]] == ["=Sam", "=Sam (2)"]
    assert room["trainees"][0]["total"] == first["score"]
    assert sum(each["share"] for each in room["mistakes"]) == pytest.approx(1, abs=0.03)
    seen = app("debrief", key=key, number=first["game"])
    assert seen == app("debrief", game=one) | {"trainee": "=Sam"}
    assert not any(secret in json.dumps([room, seen]) for secret in (ANN, BOB, one, two))
    rows = [*csv.DictReader(io.StringIO(app("room", key=key, part="csv")["text"]))]
    assert [(row["name"], row["attempt"]) for row in rows] == [
        ("'=Sam", "1"),
        ("'=Sam", "2"),
        ("'=Sam (2)", "1"),
    ]

    other = app("create", name="B", lessons=["3-hedge"])["key"]
    for route, body in (
        ("room", {"key": room["code"]}),
        ("room", {"key": ANN}),
        ("turn", {"game": key}),
        ("debrief", {"key": other, "number": second["game"]}),
        ("replay", {"game": two, "number": 400}),
        ("start", {"player": ANN, "lessons": ["class/2"]}),
        ("join", {"player": "c" * 32, "code": "' OR 1=1 --", "name": "x"}),
        ("join", {"player": "c" * 32, "code": room["code"], "name": " "}),
    ):
        assert [*app(route, **body)] == ["problem"]


@pytest.mark.slow
def test_an_acknowledged_action_survives_kill_9(app):
    game = app.alone()
    app.service.store.close()
    script = f"""
import os, pathlib
from fxmm_core.training.spot.clock import Turn
from fxmm_core.training.service import TrainingService
TrainingService(pathlib.Path({str(app.folder)!r})).referee.turn({game!r}, Turn(actions=[{SELL}]))
os.kill(os.getpid(), 9)"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -9
    assert app.turn(game)["pairs"][0]["order"] == -2


def test_a_locked_or_full_database_says_so_and_loses_nothing(app):
    game = app.alone()
    with closing(sqlite3.connect(app.database)) as other:
        other.execute("BEGIN EXCLUSIVE")
        problem = app.turn(game, actions=[SELL])["problem"]
        assert ("is locked" in problem["message"], problem["transient"]) == (True, True)
    with app.service.store.transaction() as database:
        database.execute("PRAGMA max_page_count = 1")
    many = [SELL | {"id": f"{n:060}"} for n in range(200)]
    assert "disk that is full" in app.turn(game, actions=many)["problem"]["message"]
    assert app.turn(game, actions=[SELL])["pairs"][0]["order"] == -2


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("PRAGMA user_version = 2", "Upgrade fxmm"),
        ("CREATE TABLE t (x)", "not fxmm's"),
        ("", "damaged"),
    ],
)
def test_a_newer_or_damaged_database_is_left_alone(app, script, message):
    with closing(sqlite3.connect(app.database)) as database:
        database.executescript(script)
    if not script:
        app.database.write_bytes(b"not a database" * 99)
    before = app.database.read_bytes()
    assert message in app("start", player=ANN, lessons=["3-hedge"])["problem"]["message"]
    assert len(app("catalogue")["lessons"]) == 14
    assert app.database.read_bytes() == before


def test_a_database_of_version_1_opens_whole(app):
    shutil.copyfile(TESTS / "data" / "training-version-1.sqlite", app.database)
    want = json.loads((TESTS / "data" / "training-version-1.json").read_text())
    assert app("room", key=want["key"])["trainees"][0]["total"] == want["score"]
    assert len(app("debrief", game=want["finished"])["panels"]) == 5
    assert app.turn(want["unfinished"])["pnl"] == pytest.approx(want["pnl"], rel=1e-9)
