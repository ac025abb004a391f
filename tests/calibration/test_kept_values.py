"""A calibration keeps a market's markouts, day, events and rules, and marks an example's."""

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.calibration.borrowed import with_borrowed_marked
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.calibration.proposal import propose
from fxmm_core.dealer.market.assumed import in_words, with_marks
from tests.calibration.test_own_market import HISTORY, accepted
from tests.dealer.market.test_clock_grids import DESK
from tests.markets import DESK_SAMPLE

SUMMARY = "EURUSD T1 900 1.6 35%\nEURUSD T2 300 1.9 20%\nGBPUSD T1 500 2 30%\nUSDJPY T1 400 2 30%"


def test_new_clients_on_a_new_ladder_keep_what_no_data_gives():
    clients = flow_from_summary(SUMMARY, sizes=[1, 20])
    market = accepted(accepted(DESK, clients), HISTORY)
    for part in ("day", "events", "rules", "markout_seconds"):
        assert getattr(market, part) == getattr(DESK, part)
    assert DESK.markout[0].any()
    for pair in ("EURUSD", "USDJPY"):  # a new pair takes the tier's
        stream = market.stream_names.index((pair, "T1"))
        assert market.markout[stream].tolist() == DESK.markout[0, [0, 3]].tolist()
        assert f"{pair}.markout" in market.assumed
    assert market == accepted(accepted(DESK, HISTORY), clients)


def test_a_summarys_spread_includes_the_markout():
    market = accepted(fx.load_market("eurusd-toxic"), flow_from_summary("EURUSD T1 900 1.6 35%"))
    markup = fx.solve(market).quotes({})["bid_markup"].to_numpy()
    dealt = 1 / (1 + np.exp(market.alpha[0] + market.beta[0] * markup))
    assert market.markout.all()
    assert 2 * np.average(markup, weights=dealt) == pytest.approx(1.6, rel=1e-3)


def test_what_goes_with_a_tier_or_a_currency_is_named():
    proposal = propose(DESK, flow_from_summary("EURUSD Funds 900 1.6 35%"), only=True)
    warnings = " ".join(proposal.accepted()[1])
    for words in ("T1 in EURUSD, so its own markout", "T1, so its share of the skew", "for BoE"):
        assert words in warnings


def test_a_tier_of_another_name_takes_the_mean_of_the_users_markouts_and_none_of_an_examples():
    example, clients = fx.load_market("eurusd-toxic"), flow_from_summary("EURUSD 900 1.6 35%")
    assert not accepted(example, clients).markout.any()
    market = accepted(fx.edit_market(example, markout={"T1": 0.5}), clients)
    assert market.markout == pytest.approx(0.25)  # both tiers asked as much
    assert "EURUSD.markout" in market.assumed


def test_an_examples_day_events_and_markouts_are_marked_until_they_are_replaced():
    example = fx.load_market("eurusd-payrolls")
    marks = {"EURUSD.markout", "day.flow", "day.volatility", "day.hedge_cost", "day.events"}
    calibrated = accepted(example, flow_from_summary("EURUSD T1 900 1.6 35%"))
    assert marks < {*calibrated.assumed}
    assert "client flow" not in in_words(calibrated.assumed)
    assert not marks & {
        *fx.edit_market(calibrated, day=False, events=[], markout={"T1": 0}).assumed
    }
    edited = fx.edit_market(example, markout={"T1": 0.7}, day={"flow": [*range(24)]})
    found = {*with_borrowed_marked(edited).assumed}
    assert (marks - found, "EURUSD.flow" in found) == ({"EURUSD.markout", "day.flow"}, True)


def test_an_event_that_is_an_examples_by_chance_is_not_marked():
    payrolls = {"name": "Payrolls", "at": "08:30", "move": {"EUR": 30}}
    own = accepted(None, flow_from_summary("EURUSD T1 900 1.6 35%"))
    own = fx.edit_market(own, day={"timezone": "America/New_York"}, events=[payrolls])
    assert "day.events" not in with_borrowed_marked(own).assumed
    copy = fx.edit_market(fx.load_market("eurusd-payrolls"), day={"timezone": "UTC"})
    assert "day.events" in with_borrowed_marked(copy).assumed


def test_a_desks_rule_moves_to_a_new_ladder_and_what_it_loses_is_named():
    start = with_marks(fx.load_market(DESK_SAMPLE), ["EURUSD.hit_ratio", "EURUSD.eta"])
    clients = flow_from_summary("EURUSD Banks 900 1.6 35%\nEURUSD Funds 90 2 30%", sizes=[1, 20])
    with pytest.warns(UserWarning, match="EURUSD Real money.*no markup for EURUSD Funds"):
        market = fx.apply_calibration(start, clients)
    kept = start.desk.table()
    kept["EURUSD"]["markups"] = {"Banks": [0.2, 0.35]}
    assert (market.desk.table(), market.assumed) == (kept, ("EURUSD.eta",))
    warnings = " ".join(propose(start, clients, only=True).accepted()[1])
    assert "its EURUSD skew from GBP, its rule for GBPUSD" in warnings


def test_an_examples_desk_does_not_pass_as_the_users():
    notes = propose(fx.load_market("regional-bank"), flow_from_summary(SUMMARY, reference="EUR"))
    assert "still an example's illustrative rule" in " ".join(notes.notes)
