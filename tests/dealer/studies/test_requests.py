"""Studies asked for by name, and the arguments that a saved result may give them."""

import inspect
import json

import pytest

import fxmm_core as fx
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.saved import read_saved
from tests.markets import text_of

STUDIES = {
    "simulate": fx.simulate,
    "accuracy": fx.accuracy,
    "compare": fx.compare,
    "frontier": fx.frontier,
    "limit": fx.gamma_for_limit,
    "sweep": fx.sweep,
    "stress": fx.stress,
    "ticket": fx.ticket,
    "what_if": fx.what_if,
}


def read(study, names):
    entry = {"study": study, "arguments": dict.fromkeys(names), "market": text_of("eurusd")}
    saved = {"format": 1, "version": "1", "studies": [entry | {"result": {"risk": 1}}]}
    return read_saved(json.dumps(saved).encode()).requests[0]


@pytest.mark.parametrize("study", STUDIES)
def test_a_saved_result_may_give_a_study_its_arguments_and_no_others(study):
    _, *parameters = inspect.signature(STUDIES[study]).parameters.values()
    names = {each.name for each in parameters} - {"market", "executor", "progress", "strategy"}
    required = {each.name for each in parameters if each.default is each.empty}
    for given in (names, required):
        assert set(read(study, given).arguments) == given
    extras = (names | {each} for each in ("market", "sed", "strategy"))  # no file may name code
    for given in (*extras, *(names - {each} for each in required)):
        with pytest.raises(fx.InputError, match="damaged"):
            read(study, given)


def test_a_request_solves_its_policy_at_the_time_given():
    market = fx.edit_market(fx.load_market("eurusd"), close=True)
    arguments = {"method": "riccati", "time": "16:59", "positions": {"EUR": 5}}
    ladder = StudyRequest("ticket", market, arguments).run().table
    assert ladder.equals(fx.ticket(fx.solve(market).at("16:59"), {"EUR": 5}).table)
    assert not ladder.equals(fx.ticket(fx.solve(market), {"EUR": 5}).table)
