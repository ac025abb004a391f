"""Derivatives games on the server, beside the spot desk's in one database."""

import csv
import json
import shutil

import plotly.graph_objects as go
import pytest

from fxmm_core.figures.common.text import money
from tests.markets import TESTS
from tests.training.training_app import ANN


def deal(app, game, after=0.0, *, part="", **move):
    app.now += after
    return app("deal", game=game, move=move, part=part)


def fair_quote(app, game, screen):
    pad = {box["key"]: box["text"] for box in screen["request"]["pad"]}
    best = app("deal", game=game, move={"step": screen["step"]}, pad=pad)["pad"]["quotes"][0]
    return {"kind": "quote"} | {key: float(best[key]) for key in screen["request"]["needs"]}


@pytest.fixture
def game(app):
    return app("start", player=ANN, lessons=["d2-hedge-a-forward"])["game"]


def test_the_clock_runs_only_while_a_client_waits_and_a_slow_quote_loses(app, game):
    assert deal(app, game, 500)["waited"] == 0
    screen = deal(app, game, step=0, go_on=True)
    assert deal(app, game, 3, step=0, go_on=True)["step"] == 1  # a second click
    assert deal(app, game, 600, step=1, part="clock")["waited"] == 3  # the browser was away
    quote = fair_quote(app, game, screen)
    for _ in range(screen["request"]["patience"] - 4):
        assert "panels" not in deal(app, game, 1, step=1, part="clock")
    late = deal(app, game, 1, step=1, id="1", action=quote)
    assert late["report"]["text"].startswith("Too slow")
    assert late["panels"]["dealt"]["sheet"]["rows"] == []


def test_a_game_resumes_after_a_restart_and_nothing_is_dealt_twice(app, game):
    screen = deal(app, game, step=0, go_on=True)
    assert not {"side", "rival", "rival_markup", "seed"} & {*screen, *screen["request"]}
    quote, hedge = fair_quote(app, game, screen), {"kind": "hedge", "amount": 5}
    assert "lots of 5 M" in deal(app, game, step=1, id="0", action=hedge | {"amount": 7})["refusal"]
    for _ in range(2):
        deal(app, game, step=1, id="1", action=quote)
        before = deal(app, game, step=1, id="2", action=hedge)
    assert len(before["panels"]["dealt"]["sheet"]["rows"]) == 1 + (
        "Won" in before["report"]["title"]
    )
    app.restart()
    assert deal(app, game) == before
    (spots,) = go.Figure(before["panels"]["path"]["figure"]).data
    assert spots.y == (19,)  # the opening spot, and nothing of the days to come
    assert ",Hedge of the book,Bought 5 M spot," in deal(app, game, part="dealt")["text"]
    assert "derivatives desk" in app.turn(game)["problem"]["message"]
    assert "spot desk" in deal(app, app.alone())["problem"]["message"]


def test_a_class_has_lessons_on_both_desks(app):
    key = app("create", name="Both", lessons=["3-hedge", "d4-gamma"], coach=False)["key"]
    app("join", player=ANN, code=app("room", key=key)["code"], name="Ann")
    spot, gamma = app("progress", players=[ANN])["players"][0]["lessons"]
    assert (spot["desk"], gamma["desk"], gamma["days"]) == ("spot", "derivatives", 10)
    started = app("start", player=ANN, lessons=[gamma["lesson"]])
    assert started["desk"] == "derivatives"
    assert deal(app, started["game"], coach=True)["advice"] == ""
    assert deal(app, started["game"], finish=True) == {"finished": True}
    debrief = app("debrief", game=started["game"])
    for name, days in (("position", 10), ("pnl", 11), ("risk", 10)):
        paths = {trace.name: trace.y for trace in go.Figure(debrief["panels"][name]["figure"]).data}
        assert {who: len(y) for who, y in paths.items()} == {"You": days, "Reference dealer": days}
        if name == "pnl":
            assert money(paths["You"][-1], signed=False) == debrief["tiles"][3]["value"]
    row = app("room", key=key, part="csv")["text"].splitlines()[1]
    assert "Ann,Gamma against theta,1," in row
    assert row.endswith(f",{debrief['tiles'][3]['value'].replace(',', '').replace('−', '-')},MXN")
    worst = debrief["decisions"][0]["moments"][0]
    again = deal(app, app("replay", game=started["game"], number=worst["tick"])["game"])
    assert again["practice"]
    assert again["day"] == f"{worst['when']} of 10"


def test_the_clock_stops_behind_the_brief(app, game):
    deal(app, game, step=0, go_on=True)
    assert deal(app, game, 2, step=1, paused=True)["waited"] == 2
    assert deal(app, game, 3, step=1, paused=True)["waited"] == 2
    assert deal(app, game, 3, step=1)["waited"] == 2
    assert deal(app, game, 1, step=1)["waited"] == 3


@pytest.mark.parametrize("looks", [(), (1, 2)])
def test_each_step_on_which_advice_was_read_counts_as_coached(app, looks):
    key = app("create", name="Coached", lessons=["d4-gamma"], coach=True)["key"]
    app("join", player=ANN, code=app("room", key=key)["code"], name="Ann")
    (lesson,) = app("progress", players=[ANN])["players"][0]["lessons"]
    game = app("start", player=ANN, lessons=[lesson["lesson"]])["game"]
    for step in range(11):
        for coach in (True, False, True, False) if step in looks else ():
            deal(app, game, step=step, coach=coach, part="dealt")
        deal(app, game, step=step, go_on=True, part="dealt")
    (row,) = csv.DictReader(app("room", key=key, part="csv")["text"].splitlines())
    assert float(row["coach_share"]) == pytest.approx(len(looks) / 11, abs=0.005)


def test_free_play_says_what_it_needs(app):
    def refusal(**choices):
        return app("start", player=ANN, lessons=["free-derivatives"], **choices)["problem"][
            "message"
        ]

    assert "not a known currency" in refusal(pair="USDXYZ")
    assert "no rate history" in refusal(own_history=True)


def test_a_stored_game_of_version_1_opens_whole(app):
    shutil.copyfile(TESTS / "data" / "derivatives-version-1.sqlite", app.database)
    want = json.loads((TESTS / "data" / "derivatives-version-1.json").read_text())
    assert app("debrief", game=want["finished"])["tiles"][0]["value"] == want["score"]
    assert deal(app, want["unfinished"])["tiles"] == want["tiles"]


def test_the_spot_desks_database_takes_a_derivatives_game(app):
    shutil.copyfile(TESTS / "data" / "training-version-1.sqlite", app.database)
    want = json.loads((TESTS / "data" / "training-version-1.json").read_text())
    game = app("start", player="c" * 32, lessons=["d1-parity"])["game"]
    assert deal(app, game, finish=True) == {"finished": True}
    assert app("room", key=want["key"])["trainees"][0]["total"] == want["score"]
    assert app.turn(want["unfinished"])["pnl"] == pytest.approx(want["pnl"], rel=1e-9)


def test_a_hedge_deals_at_the_price_that_was_offered(app):
    game = app("start", player=ANN, lessons=["d5-whole-desk"])["game"]
    hedge = {"kind": "hedge", "instrument": "put", "amount": 7, "against": 2}
    offer = app("deal", game=game, hedge=hedge)["offer"]
    screen = deal(app, game, step=0, id="1", action=hedge)
    assert f"buy at {screen['panels']['dealt']['sheet']['rows'][0][5]}," in offer
    assert screen["last_hedge"].startswith("Booked, up to trade 3")
    assert "Buying 10 M adds delta −" in offer
    assert (
        "no longer live"
        in app("deal", game=game, hedge=hedge | {"against": 9})["problem"]["message"]
    )
