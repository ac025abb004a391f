"""Advice counts against a game however briefly it was shown."""

import pytest

from tests.training.training_app import ANN


@pytest.mark.parametrize(
    ("looks", "share"), [([], 0), ([3], 0.1), ([0, 5], 0.2), (range(10), 1), ([9] * 30, 1)]
)
def test_reading_the_coach_on_a_stopped_clock_counts(app, looks, share):
    key = app("create", name="A", lessons=["1-spread"])["key"]
    game = app.joined(key, ANN, "Ann")
    for tick in range(10):
        for _ in range(looks.count(tick)):
            assert app.turn(game, coach=True)["advice"]
            app.turn(game, coach=False)
        app.turn(game, step_from=tick)
    (attempt,) = app("room", key=key)["trainees"][0]["lessons"][0]
    assert attempt["coach_share"] == share


@pytest.mark.parametrize("coach", [True, False])
def test_the_debrief_says_beside_the_score_that_advice_was_shown(app, coach):
    key = app("create", name="A", lessons=["1-spread"])["key"]
    game = app.joined(key, ANN, "Ann")
    app.turn(game, coach=coach)
    app.turn(game, coach=False)
    app.turn(game, finish=True)
    for asked in ({"game": game}, {"key": key, "number": 1}):
        assert ("advice shown" in app("debrief", **asked)["tiles"][0]["label"]) == coach
