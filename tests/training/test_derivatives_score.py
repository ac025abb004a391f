"""The derivatives desk's score and debrief: they measure decisions, and name them."""

import re
from dataclasses import replace

import pytest

from devtools.derivatives_players import MISSING_THE_POINT, PLAYERS, REFERENCE, scores
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.training.derivatives_debrief import derivatives_debrief_board
from fxmm_core.support.errors import InputError
from fxmm_core.training.catalogue import read_lesson
from fxmm_core.training.derivatives import careless
from fxmm_core.training.derivatives.actions import DerivativesQuote
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.clients import outcome_of
from fxmm_core.training.derivatives.debrief import debrief_of
from fxmm_core.training.derivatives.lesson import free_play
from fxmm_core.training.derivatives.mispricing import mispricing
from fxmm_core.training.derivatives.reference import next_hedge, played, quote_for
from fxmm_core.training.derivatives.screen import screen_of
from fxmm_core.training.derivatives.tape import DerivativesTape
from tests.training.test_derivatives_desk import HEAD, LESSONS, facing


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] if name >= "d5" else []) for name in LESSONS],
)
def test_missing_a_lessons_point_never_passes_and_the_reference_always_does(name):
    tapes = {"d4-gamma": 7, "d5-whole-desk": 2, "d6-smile": 1}.get(name, 3)
    found = scores(LESSONS[name], MISSING_THE_POINT[name], range(tapes))
    assert found.pop(REFERENCE) == [100] * tapes
    assert {who: x for who, x in found.items() if max(x) >= LESSONS[name].pass_mark} == {}


@pytest.mark.parametrize("terms", [LESSONS["d4-gamma"], free_play("EURUSD", "easy")])
def test_never_hedging_is_marked_alike_on_every_tape(terms):
    for seed in range(2):
        found = debrief_of(played(DerivativesTape.drawn(terms, seed), hedger=None))
        assert found["score"] <= found["marks"]["Hedging delta"] == 25
    board = derivatives_debrief_board(found, LIGHT, practice=False)
    table = board.panels["results"].content.table().set_index("line")
    assert table.loc["Mark: hedging delta"].tolist() == [25, 100]


def test_one_forgotten_night_of_the_nine_that_need_a_hedge_is_a_ninth_of_the_job():
    book = played(
        DerivativesTape.drawn(LESSONS["d4-gamma"], 0),
        hedger=lambda book: None if book.day_number == 3 else next_hedge(book),
    )
    assert debrief_of(book)["marks"]["Re-hedging as spot moves"] == round(100 * 0.25 ** (1 / 9), 1)


def judged(quote, **terms):
    book = facing(**terms)
    for later in list(book.tape.requests)[1:]:
        del book.tape.requests[later]
    book.act(quote(book.request, book.day))
    book.advance(book.lesson.steps)
    found = debrief_of(book)
    (habit,) = (each for each in found["decisions"] if "You quoted" in each["sentence"])
    return habit["mistake"], found["players"]["you"]["errors"], habit["sentence"]


def swapped(request, day):
    return quote_for(request, replace(day, domestic_rate=0.04, foreign_rate=0.08))


def typed(bid=None, ask=None):
    return lambda *_: DerivativesQuote(bid=bid, ask=ask)


SELLS = {"side": -1, "two_way": False}


@pytest.mark.parametrize(
    ("quote", "terms", "mistake", "errors", "words"),
    [
        (swapped, SELLS, "Rates swapped", 1, "Mispriced: .* the two rates swapped"),
        (swapped, SELLS | {"client_type": "fair"}, "Rates swapped", 1, "Mispriced"),
        (swapped, {"two_way": False}, "Rates swapped", 1, "wrong side of mid.* rates swapped"),
        (swapped, {}, "Rates swapped", 1, "Your own mid was 18.25"),
        (swapped, {"product": "call"}, "Rates swapped", 1, "Not at the money"),
        (typed(18.995), SELLS, "Interest left out", 1, "spot with no interest"),
        (typed(19.5), SELLS, "Mispriced", 1, "too far from the market's 19.773"),
        (typed(19.755, 19.778), {"side": -1}, "Mispriced", 1, "Your own mid was 19.76"),
        (typed(19.755, 19.796), {}, "Spread too wide", 0, "Too wide"),
        (typed(19.765), SELLS, "Spread too wide", 0, "Too wide"),
        (typed(19.774, 19.777), {}, "Spread too tight", 0, "Your edge"),
    ],
)
def test_a_quotes_mid_is_judged_apart_from_its_width(quote, terms, mistake, errors, words):
    *found, sentence = judged(quote, **terms)
    assert found == [mistake, errors]
    assert re.search(words, sentence)


def test_a_wide_quote_around_the_right_mid_is_never_taken_for_a_slip():
    for seed in range(30):
        tape = DerivativesTape.drawn(LESSONS["d5-whole-desk"], seed)
        for request in tape.requests.values():
            day = tape.days[request.day]
            assert not mispricing(outcome_of(request, day, quote_for(request, day, 4)), day)


def test_a_price_at_the_wrong_vol_names_the_smile():
    terms = replace(LESSONS["d6-smile"], trades=(), days=2, hedging="spot")
    found = debrief_of(played(DerivativesTape.drawn(terms, 0), careless.ignores_the_smile))
    assert [each["mistake"] for each in found["decisions"]] == ["Smile left out"]


def test_a_habit_has_its_whole_length_and_cost_and_its_three_dearest_moments():
    found = debrief_of(PLAYERS["Does nothing"](DerivativesTape.drawn(LESSONS["d1-parity"], 0)))
    (habit,) = found["decisions"]
    assert (habit["when"], habit["tick"]) == ("Days 1 to 4", 250)
    assert habit["sentence"] == "This was a habit, on 8 of the 8 requests."
    assert habit["cost"] == pytest.approx(-found["skill"]["pricing"])
    reference = played(DerivativesTape.drawn(LESSONS["d1-parity"], 0))
    edges = sorted((each.expected_edge for each in reference.outcomes.values()), reverse=True)
    assert [each["cost"] for each in habit["moments"]] == edges[:3]


def test_a_lesson_cannot_teach_what_it_does_not_offer(tmp_path):
    (path := tmp_path / "own.toml").write_text(HEAD + 'teaches = ["smile"]')
    with pytest.raises(InputError, match="no way to show smile"):
        read_lesson(path)


def test_a_habit_of_risk_gives_the_amounts_that_lead_to_skill():
    found = debrief_of(played(DerivativesTape.drawn(LESSONS["d4-gamma"], 0), hedger=None))
    habit = next(each for each in found["decisions"] if each["mistake"] == "Risk carried")

    def amount(**signs):
        word, digits = re.search(rf"({'|'.join(signs)}) ([\d,]+)", habit["sentence"]).groups()
        return signs[word] * float(digits.replace(",", ""))

    assert amount(**{"cost is": 1}) + amount(less=-1, plus=1) == pytest.approx(habit["cost"], abs=1)
    other_days = amount(gained=1, lost=-1)
    assert other_days - habit["cost"] == pytest.approx(sum(found["skill"].values()), abs=1)


def test_a_lesson_without_clients_promises_none():
    screen = screen_of(OptionBook(DerivativesTape.drawn(LESSONS["d4-gamma"], 0)), coach=False)
    assert screen["report"]["text"].startswith("There are no clients.")
