"""A market's [desk] table: its file, and its rule in the engine against a plain loop."""

import tomllib

import numpy as np
import pytest

from fxmm_core import InputError, edit_market, load_market
from fxmm_core.dealer.market.document import document_of, market_from
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.loop import advance
from fxmm_core.dealer.simulation.state import Journal, Ledger, Scratch
from fxmm_core.dealer.simulation.tape import Requests, Tape
from fxmm_core.dealer.solvers.own_desk import desk_policy
from tests.dealer.engine_check import compiled_markups

DESK = {
    "clip_seconds": 1,
    "EURUSD": {"markups": 0.3, "skew": 0.01, "band": 12, "clip": 5, "skew_from": {"GBP": 0.004}},
    "GBPUSD": {"markups": {"T1": 0.4, "T2": [0.5, 0.5, 0.6, 0.7, 0.9]}, "band": 0, "clip": 99},
    "EURGBP": {"markups": 0.6, "skew": 0.02, "band": 8, "clip": 3},
}


def market_with(**changes):
    return edit_market(load_market("triangle"), flow=0.5, desk=DESK | changes)


def test_the_table_survives_a_file_and_edits():
    market = market_with(netting="pair")
    assert market_from(document_of(market)) == market
    assert tomllib.loads(market_to_toml(market))["desk"]["GBPUSD"]["markups"]["T1"] == 0.4
    assert [rule.pair for rule in edit_market(market, crosses=False).desk.rules] == [
        "EURUSD",
        "GBPUSD",
    ]
    assert edit_market(market, desk=False).desk is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"EURUSD": {"band": 5}}, "desk.EURUSD: give both band and clip"),
        ({"EURUSD": {"skw": 5}}, "Did you mean skew"),
        ({"EURUSD": {"markups": {"T9": 1}}}, "desk.EURUSD: markups: this pair has no tier"),
        ({"EURUSD": {"markups": [1, 2]}}, "2 numbers for 5 sizes"),
        ({"USDJPY": {}}, "no pair 'USDJPY'"),
        ({"neting": "pair"}, "Did you mean netting"),
        ({"netting": "book"}, "desk.netting"),
    ],
)
def test_a_wrong_table_is_refused_by_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        market_with(**changes)


def test_a_stream_with_no_markup_is_named():
    with pytest.raises(InputError, match="no markup for EURGBP T2"):
        desk_policy(market_with(EURGBP={"markups": {"T1": 1}}))


def test_the_engine_quotes_as_the_policy_does():
    policy, y = desk_policy(market_with()), np.array([3.0, 0.0])
    found = compiled_markups(Dealer.following(policy, policy.market), policy.market, y)
    assert found == pytest.approx(policy.markups_at(y).ravel())
    assert policy.quotes({"EUR": 3, "GBP": 5})["bid_markup"]["EURUSD", "T1", 1] == pytest.approx(
        0.3 + 3 * 0.01 + 5 * 0.004
    )


def test_a_book_for_each_pair_trades_as_a_plain_loop_does():
    market = market_with(netting="pair", EURUSD=DESK["EURUSD"] | {"skew_from": {}})
    policy, ledger = desk_policy(market), Ledger.flat(market)
    drawn = Tape(market, 3).chunk(0).requests
    # These come after the last hedge is done, which the loop takes to be at once.
    requests = Requests(*(part[np.diff(drawn.time, prepend=0) > 2] for part in drawn))
    dealer, ticks = Dealer.following(policy, market), int(requests.time[-1] // 30) + 2
    journal = Journal.blank(ticks, 2, len(requests.time), 0)
    advance(dealer, ledger, requests, 0.0, 30.0 * ticks, journal, Scratch.of(dealer))
    rule, books, fees, hedged = policy.desk, np.zeros(3), 0.0, np.zeros(3)
    for _, channel, threshold in zip(*requests, strict=True):
        stream, side, rung = np.unravel_index(channel, market.intensity.shape)
        pair, sign, size = market.stream_pair[stream], 1 - 2 * side, market.sizes[rung]
        markup = policy.unskewed_markups[stream, rung] + sign * rule.skew[pair] * books[pair]
        if markup <= threshold:
            books[pair] += sign * size
            fees += size * markup
            while abs(books[pair]) > rule.band[pair]:
                amount = min(rule.clip[pair], abs(books[pair]))
                books[pair] -= np.sign(books[pair]) * amount
                hedged[pair] += amount
    assert ledger.fees.sum() == pytest.approx(fees)
    assert ledger.hedge_volume == pytest.approx(hedged)
    assert hedged.all()
