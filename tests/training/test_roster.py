"""Who is in a class: joining, coming back, and what the instructor can change."""

import json
import shutil

import pytest

from tests.markets import TESTS
from tests.training.training_app import ANN, BOB

LESSON = "d1-parity"


@pytest.fixture
def key(app):
    return app("create", name="Autumn", lessons=[LESSON])["key"]


def join(app, key, player, name, **more):
    return app("join", player=player, code=app("room", key=key)["code"], name=name, **more)


def trainees(app, key):
    return {each["name"]: each["number"] for each in app("room", key=key)["trainees"]}


def progress(app, player):
    return app("progress", players=[player])["players"][0]


def test_a_browser_that_joins_again_is_the_same_trainee(app, key):
    app.joined(key, ANN, "Sam")
    assert join(app, key, BOB, "sam", players=[ANN]) == {"player": ANN}
    assert "signed in to this class as Sam" in str(join(app, key, BOB, "Kim", players=[ANN]))
    assert [*trainees(app, key)] == ["Sam"]
    other = app("create", name="Spring", lessons=[LESSON])["key"]
    assert join(app, other, BOB, "Sam", players=[ANN]) == {"player": BOB}


@pytest.mark.parametrize("name", ["Sam Lee", " sam  LEE", "Sam\u200c Lee", "Ｓam Lee\u200e"])
def test_typing_a_trainee_s_name_gives_neither_their_games_nor_fresh_attempts(app, key, name):
    app.joined(key, ANN, "Sam Lee")
    refusal = join(app, key, BOB, name)
    assert "ask your instructor for a new one" in refusal["problem"]["message"]
    assert ANN not in json.dumps(refusal)
    assert progress(app, BOB) is None


def test_names_in_any_script_are_taken_and_invisible_ones_are_not(app, key):
    names = ["علی\u200cرضا", "ශ්\u200dරී", "李雷"]
    for number, name in enumerate(names):
        join(app, key, f"{number:032}", f"\u200f{name}")
    for name in ("\u200c", "\u200d \u200c", "a\u202eb", "a\0", "x" * 61):
        assert "problem" in join(app, key, ANN, name)
    assert [*trainees(app, key)] == names


def test_a_renamed_trainee_keeps_their_games(app, key):
    game, _ = app.joined(key, ANN, "Sma"), app.joined(key, BOB, "Kim")
    number = trainees(app, key)["Sma"]
    assert "problem" in app("rename", key=key, number=number, name="KIM")
    for name in ("sam", "Sam"):
        assert app("rename", key=key, number=number, name=name) == {}
    assert (progress(app, ANN)["name"], progress(app, ANN)["games"][0]["token"]) == ("Sam", game)


def test_a_new_link_keeps_the_games_and_shuts_out_the_old_links(app, key):
    game = app.joined(key, ANN, "Sam")
    before = app("room", key=key)
    player = app("relink", key=key, number=trainees(app, key)["Sam"])["player"]
    assert app("room", key=key) == before
    assert progress(app, ANN) is None
    assert "replaced your link" in app("deal", game=game)["problem"]["message"]
    assert "problem" not in app("deal", game=progress(app, player)["games"][0]["token"])


def test_a_removed_trainee_leaves_the_results_and_frees_their_name(app, key):
    game = app.joined(key, ANN, "Sam")
    number = trainees(app, key)["Sam"]
    assert app("remove", key=key, number=number) == {}
    assert "Sam" not in app("room", key=key, part="csv")["text"]
    assert progress(app, ANN) is None
    assert "removed you" in app("deal", game=game)["problem"]["message"]
    join(app, key, BOB, "Sam")
    assert "problem" in app("remove", key=key, number=number)  # sent twice, it spares the newcomer
    assert [*trainees(app, key)] == ["Sam"]


@pytest.mark.parametrize("route", ["rename", "relink", "remove"])
def test_only_the_class_s_instructor_changes_a_trainee(app, key, route):
    app.joined(key, ANN, "Sam")
    other = app("create", name="Spring", lessons=[LESSON])["key"]
    for wrong in (other, ANN, ""):
        assert [*app(route, key=wrong, number=trainees(app, key)["Sam"], name="x")] == ["problem"]
    assert progress(app, ANN)["name"] == "Sam"


def test_namesakes_in_a_released_database_stay_apart_and_can_be_renamed(app):
    shutil.copyfile(TESTS / "data" / "training-version-1.sqlite", app.database)
    want = json.loads((TESTS / "data" / "training-version-1.json").read_text())
    with app.service.store.transaction() as database:
        database.execute("UPDATE players SET name = 'Sam' WHERE class = 1")
        database.execute(
            "INSERT INTO players (token, class, name) VALUES (?, 1, 'Sam')", ("c" * 32,)
        )
    app("rename", key=want["key"], number=trainees(app, want["key"])["Sam (2)"], name="Kim")
    first = app("room", key=want["key"])["trainees"][0]
    assert (first["name"], first["total"]) == ("Sam", want["score"])
    assert "Kim" in trainees(app, want["key"])


def test_playing_a_class_s_game_again_needs_its_trainee_signed_in(app, key):
    game, _ = app.joined(key, ANN, "Sam"), app.joined(key, BOB, "Kim")
    with app.service.store.transaction() as database:
        database.execute("UPDATE games SET score = 1")
    for held in ([], [BOB]):
        assert "not signed in" in app("again", game=game, players=held)["problem"]["message"]
    assert len(progress(app, ANN)["games"]) == 1
    assert app("again", game=game, players=[BOB, ANN])["game"] != game
    assert app("again", game=game)["game"] != game  # as the first release's pages ask
    alone = app("start", player="c" * 32, lessons=[LESSON])["game"]
    assert app("again", game=alone)["game"] != alone
