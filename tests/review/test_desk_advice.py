"""The rule, the market and the gap that a review finds, on desks whose truth is known."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from fxmm_core import InputError, edit_market, load_market, review_desk, save_market, solve
from fxmm_core.dealer.market.document import document_of, market_from
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.dealer.simulation.work import work_per_second
from fxmm_core.dealer.solvers import riccati_policy
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.paper.assumed import assumed_values
from fxmm_core.figures.review.gap import gap_board, verdict
from fxmm_core.figures.review.headlines import headlines
from fxmm_core.figures.review.made import made_board
from fxmm_core.figures.review.market import market_board
from fxmm_core.figures.review.rule import rule_board
from fxmm_core.review.desk import gap
from fxmm_core.review.desk.mids import Mids, MidSeries
from fxmm_core.review.desk.records import valued
from fxmm_core.review.desk.study import measure_desk, with_advice
from fxmm_core.review.desk.synthetic import as_files, sample_market, synthetic_desk
from fxmm_core.support.workers import Workers
from tests.review.known_desk import TRUTH, known_records


@pytest.fixture(autouse=True)
def _short_runs(monkeypatch):
    monkeypatch.setattr(gap, "_RUN_SHARE", 0.05)


@cache
def known():
    return measure_desk(known_records(), hit_ratio=TRUTH["hit_ratio"])


def market_of(pairs=("EURUSD",), rules=None, **desk):
    """The sample's market with no trading day, some of its pairs, and changes to their rules."""
    document = document_of(edit_market(sample_market(), day=False, rules=rules))
    codes = {code for pair in pairs for code in (pair[:3], pair[3:])}
    document["currencies"] = {c: row for c, row in document["currencies"].items() if c in codes}
    tables, like = document["pairs"], document["desk"]
    document["pairs"] = {pair: tables.get(pair, tables["GBPUSD"]) for pair in pairs}
    document["desk"] = {"clip_seconds": 1, "netting": desk.pop("netting", "currency")} | {
        pair: like.get(pair, like["GBPUSD"]) | desk for pair in pairs
    }
    return market_from(document)


def shown(review):
    """Return all that the review says, which must hold no NaN."""
    json.dumps(review.to_dict(), allow_nan=False)
    boards = rule_board(review, LIGHT) | market_board(review) | gap_board(review, LIGHT)
    text = " ".join([boards.text(), *map(" ".join, headlines(review))])
    assert " nan" not in text.lower()
    return " ".join(text.split())


def test_the_known_desks_rule_and_clients_are_found():
    review = known()
    for pair, truth in TRUTH["rule"].items():
        for key, share in {"skew": 0.1, "band": 0.15, "clip": 0.05, "psi": 0.05}.items():
            assert review.facts["rule"][pair][key] == pytest.approx(truth[key], rel=share)
    fits = review.tables["fits"]
    for fit in fits.itertuples():
        assert abs(fit.beta - TRUTH["fill_curves"][fit.tier]["beta"]) < fit.beta_margin < fit.beta
    requests = fits.groupby("pair")["requests"].sum().to_dict()
    assert requests == pytest.approx(TRUTH["requests_a_day"], rel=0.1)
    assert sorted(review.tables["recommendations"]["client"]) == TRUTH["toxic"]


def test_the_market_saves_with_its_desk_and_no_clients_name(tmp_path):
    market = known().regrouped()
    save_market(market, tmp_path / "desk.toml")
    assert load_market(tmp_path / "desk.toml") == market
    assert not any(name in market_to_toml(market) for name in TRUTH["clients"])
    toxic = np.array(["toxic" in tier for _, tier in market.stream_names])
    assert market.markout[toxic] == pytest.approx(1.1, abs=0.15)
    assert market.markout[~toxic].max() < 0.15
    assert {"EURUSD.eta", "EUR.impact"} <= set(market.assumed)
    assert "EURUSD.hit_ratio" in measure_desk(known_records()).market.assumed
    masked = json.dumps(known().masked().to_dict())
    assert not any(name in masked for name in TRUTH["clients"])


def test_only_the_clients_whom_it_pays_to_move_are_regrouped():
    moves = known().tables["recommendations"].iloc[:1]
    review = replace(known(), tables=known().tables | {"recommendations": moves})
    assert review.regrouped() == review.regrouped(list(moves["client"]))
    assert review.regrouped() != review.regrouped(review.toxic_clients)


def test_a_recommendation_gains_what_the_closed_form_says():
    review, market = known(), known().regrouped()
    move = review.tables["recommendations"].set_index("client").loc["B08"]
    own = np.array([tier == move["new_tier"] for _, tier in market.stream_names])
    asked = market.intensity[own].sum(axis=1) * market.sizes

    def kept(markup):
        filled = asked * fill_probability(market.alpha[own], market.beta[own], markup)
        return 100 * (filled * (markup - TRUTH["clients"]["B08"]["markout"])).sum()

    assert move["gain"] == pytest.approx(kept(0.35 + move["widen"]) - kept(0.35), rel=0.05)


@pytest.mark.slow
def test_the_interval_covers_the_true_gap_from_files():
    market = market_of()
    files = as_files(synthetic_desk(market, seed=2, days=10))
    review = review_desk(files["fills"], mids=files["mids"], hedges=files["hedges"])
    true_market = edit_market(market, eta=100, desk=market.desk.table() | {"clip_seconds": 10})
    contest = gap.Contest(true_market, 5, Workers(None, None))
    truth = contest.best_at(20).outcome["objective"] - contest.actual["objective"]
    found = review.to_dict()["gap"]
    assert 0.5 * truth < found["low"] < truth < found["high"] < 2 * truth
    assert sum(found["by_cause"].values()) == pytest.approx(found["objective"])
    assert max(found["by_cause"], key=found["by_cause"].get) == "toxic_clients"
    assert found["same_risk"]["best"]["risk"] == pytest.approx(found["desk"]["risk"], rel=0.05)
    assert 0 < found["cautious"]["objective"] < found["objective"]
    steps = review.tables["markup_advice"]
    assert steps["cautious"].between(steps["least_shown"], steps["most_shown"]).all()
    assert steps["is_extrapolation"][steps["is_toxic"]].all()
    assert review.facts["market_agrees"]
    assert "Quote your toxic clients wider" in shown(review)


@pytest.mark.slow
def test_a_desk_that_follows_the_best_policy_is_told_so():
    market = edit_market(edit_market(market_of(), eta=100), eta=4, gamma=5)
    review = with_advice(measure_desk(synthetic_desk(market, solve(market, method="refined"))))
    assert review.facts["gap"]["same_risk"]["gamma"] == pytest.approx(5, rel=0.4)
    assert "already as good as the best policy" in verdict(review)


@pytest.mark.slow
def test_missing_hedges_fail_the_check_before_any_advice():
    records = synthetic_desk(market_of(skew=0.002, band=4, clip=4), days=6)
    review = with_advice(measure_desk(replace(records, trades=records.fills, has_hedges=False)))
    assert not review.facts["market_agrees"]
    assert review.to_dict()["gap"]["objective"] is None
    assert verdict(review).startswith("The model does not reproduce your desk")
    assert "EURUSD.hedge" in review.market.assumed
    assert "No hedges were given" in " ".join(review.warnings)
    shown(review)


def test_a_desk_that_never_skews_is_told_that_it_reveals_nothing():
    review = measure_desk(synthetic_desk(market_of(skew=0), days=4))
    assert review.facts["rule"]["EURUSD"]["skew"] == 0
    assert set(review.tables["fits"]["beta_source"]) == {"assumed"}
    assert "never skews" in " ".join(review.warnings)
    assert "EURUSD.beta" in review.market.assumed
    assert "do not show how clients answer" in shown(review)
    assert with_advice(review).facts["gap"]["cautious"]["objective"] == 0


def test_clients_who_ignore_the_skew_are_not_said_to_answer_to_it():
    document = document_of(market_of())
    for tier in document["pairs"]["EURUSD"]["tiers"].values():
        tier["beta"] = 0.1
    review = measure_desk(synthetic_desk(market_from(document), days=2))
    assert "borrowed" in set(review.tables["fits"]["beta_source"]) <= {"borrowed", "assumed"}
    caption = market_board(review).panels["market_clients"].content.caption
    assert caption.startswith("No row's own fills show clearly")
    assert "It counts as assumed" in caption


def test_a_skew_that_noise_hides_is_not_called_none():
    records = synthetic_desk(market_of(), days=2)
    noise = np.random.default_rng(0).normal(0, 5, len(records.trades))
    noisy = records.trades.assign(markup=records.trades["markup"] + noise)
    review = measure_desk(with_trades(records, noisy))
    assert review.facts["rule"]["EURUSD"]["skew"] is None
    assert "never skews" not in " ".join(review.warnings)
    assert "too noisy to show a skew" in shown(review)


def test_figures_per_million_count_only_the_volume_that_has_mids():
    records = known_records()
    trades, is_kept = records.trades, records.trades["pair"] == "EURUSD"
    partial = trades.assign(has_mid=is_kept, markup=trades["markup"] * is_kept)
    boards = [
        made_board(measure_desk(with_trades(records, each)), LIGHT)
        for each in (partial, trades[is_kept])
    ]
    assert boards[0].tiles[1:3] == boards[1].tiles[1:3]
    kept = [board.panels["pnl_by_tier"].content.columns["Kept per M"] for board in boards]
    assert sorted(kept[0]) == sorted(kept[1])


@pytest.mark.parametrize("netting", ["pair", "currency"])
def test_a_cross_shows_how_positions_are_netted(netting):
    market = market_of(("EURUSD", "GBPUSD", "EURGBP"), netting=netting)
    fitted = measure_desk(synthetic_desk(market, days=4)).market
    assert fitted.desk.netting == netting
    for rule, truth in zip(fitted.desk.rules, market.desk.rules, strict=True):
        assert rule.skew == pytest.approx(truth.skew, rel=0.05)
        assert rule.band == pytest.approx(truth.band, rel=0.15)


def test_a_skew_from_another_currency_and_a_tier_shown_none_are_found():
    rules = {"skew_shown": {"Corporates": 0}}
    market = market_of(("EURUSD", "GBPUSD"), rules)
    table = market.desk.table()
    table["EURUSD"] |= {"skew_from": {"GBP": 0.01}}
    fitted = measure_desk(synthetic_desk(edit_market(market, desk=table), days=4)).market
    assert dict(fitted.desk.rules[0].skew_from) == pytest.approx({"GBP": 0.01}, rel=0.1)
    assert fitted.desk.rules[0].skew == pytest.approx(0.015, rel=0.05)
    assert fitted.rules.skew_shown == (("Corporates", 0),)


def test_a_hidden_opening_position_is_noticed_and_moves_no_band():
    records = known_records()
    review = measure_desk(replace(records, opening={"EUR": 4e6}))
    assert "EURUSD -4.3 M" in " ".join(review.warnings)
    assert review.facts["rule"]["EURUSD"]["band"] == pytest.approx(9.8, rel=0.03)


@pytest.mark.parametrize("reference", ["EUR", "CHF"])
def test_the_rule_is_the_same_in_any_reference_currency(reference):
    records = known_records()
    franc = MidSeries(times := records.mids.series["EURUSD"].times, np.full(len(times), 0.9))
    mids = Mids(reference, {**records.mids.series, "USDCHF": franc})
    review = measure_desk(replace(records, trades=valued(records.trades, mids), mids=mids))
    dollar = mids.value("USD", records.times).mean()
    assert review.market.desk.netting == "pair"
    assert review.facts["rule"]["USDJPY"]["band"] == pytest.approx(6.1 * dollar, rel=0.03)
    assert review.facts["rule"]["USDJPY"]["skew"] == pytest.approx(0.03 / dollar, rel=0.03)
    assert solve(review.market, method="riccati").A.notna().all(axis=None)


def test_a_request_log_gives_the_hit_ratios_and_sharpens_beta(tmp_path):
    random, count = np.random.default_rng(1), 30_000
    markups = random.uniform(0.4, 1.4, count)
    log = pd.DataFrame(
        {
            "time": pd.date_range("2026-03-02", periods=count, freq="10s"),
            "pair": "EURUSD",
            "tier": "corporate",
            "dealer_side": random.choice(["buy", "sell"], count),
            "size_m": 1.0,
            "markup_bps": markups,
            "filled": random.random(count) < fill_probability(-0.6, 1.6, markups),
        }
    )
    log.to_csv(tmp_path / "log.csv", index=False)
    review = measure_desk(known_records(), requests=tmp_path / "log.csv")
    assert "not used" not in " ".join(review.warnings)
    fits = review.tables["fits"].set_index(["pair", "tier"])
    fit = fits.loc["EURUSD", "Corporate"]
    assert (fit["beta_source"], fit["hit_ratio_source"]) == ("request log", "request log")
    assert abs(fit["beta"] - 1.6) < fit["beta_margin"] < 0.15
    assert fits["hit_ratio_source"]["EURUSD", "Fund"] == "assumed"


def test_too_little_shrinks_the_review_and_a_wrong_option_is_named():
    records = known_records()
    review = with_advice(measure_desk(replace(records, trades=records.trades.iloc[:60])))
    assert review.market is None
    assert "at least 200 fills" in review.left_out["market"]
    shown(review)
    one_day = measure_desk(replace(records, trades=records.trades.iloc[:1100]))
    assert one_day.facts["trading_days"] == 1
    assert "day.flow" in one_day.market.assumed
    with pytest.raises(InputError, match="Did you mean Fund"):
        measure_desk(records, hit_ratio={"Funds": 0.3})
    with pytest.raises(InputError, match="Did you mean timezone"):
        review_desk("fills.csv", time_zone="UTC")


def with_trades(records, trades):
    return replace(records, trades=trades.reset_index(drop=True))


def test_clients_with_no_tiers_are_grouped_by_what_they_pay():
    records = known_records()
    trades = records.trades
    bare = trades.assign(tier=pd.Categorical(np.where(trades["is_hedge"], None, "All")))
    review = measure_desk(with_trades(records, bare), hit_ratio={"all": 0.25})
    tiers = review.tables["clients"].groupby(review.tables["clients"]["client"].str[0])["tier"]
    assert tiers.agg(set).to_dict() == {"B": {"Tier 1"}, "F": {"Tier 1"}, "C": {"Tier 2"}}
    assert set(review.tables["fits"]["hit_ratio"]) == {0.25}
    assert sorted(review.toxic_clients) == TRUTH["toxic"]
    alike = with_trades(records, bare[trades["tier"] != "Corporate"])
    assert set(measure_desk(alike).tables["fits"]["tier"]) == {"All"}


def test_a_log_with_no_tiers_takes_each_clients_tier_from_the_fills(tmp_path):
    records, random, count = known_records(), np.random.default_rng(1), 4000
    trades = records.trades
    bare = trades.assign(tier=pd.Categorical(np.where(trades["is_hedge"], None, "All")))
    client = records.fills.groupby("tier", observed=True)["client"].first()
    markups = random.uniform(0.4, 1.4, count)
    log = pd.DataFrame(
        {
            "time": pd.date_range("2026-03-02", periods=count, freq="60s"),
            "pair": "EURUSD",
            "client": [client["Corporate"].upper(), client["Fund"], client["Fund"], "New"] * 1000,
            "dealer_side": random.choice(["buy", "sell"], count),
            "size_m": 1.0,
            "markup_bps": markups,
            "filled": random.random(count) < fill_probability(-0.6, 1.6, markups),
        }
    )
    log.to_csv(tmp_path / "log.csv", index=False)
    review = measure_desk(with_trades(records, bare), requests=tmp_path / "log.csv")
    fits = review.tables["fits"].set_index(["pair", "tier"])
    assert fits["hit_ratio"]["EURUSD", "Tier 2"] == pytest.approx(log["filled"][::4].mean())
    assert fits["hit_ratio_source"]["EURUSD", "Tier 1"] == "request log"
    assert "left out of the log: 1,000 of 4,000" in " ".join(review.warnings)


def test_a_rarely_dealt_pair_does_not_make_the_simulations_crawl():
    records = known_records()
    kept = (records.trades["pair"] == "EURUSD") | (records.trades.index % 1000 == 0)
    thin, usual = measure_desk(with_trades(records, records.trades[kept])).market, known().market
    work = [work_per_second(riccati_policy(each), each) for each in (thin, usual)]
    assert work[0] < 5 * work[1]
    assert thin.eta[thin.pair_index("EURUSD")] == usual.eta[usual.pair_index("EURUSD")]


def test_a_rare_pair_that_was_never_hedged_does_not_wander_without_limit():
    records = known_records()
    is_rare = (records.trades.index % 300 == 0) & ~records.trades["is_hedge"]
    trades = records.trades[(records.trades["pair"] == "EURUSD") | is_rare]
    review = measure_desk(with_trades(records, trades))
    rare = trades[trades["pair"] == "USDJPY"]
    most = (rare["sign"] * rare["size"]).cumsum()[:-1].abs().max()
    assert review.market.desk.table()["USDJPY"]["band"] == pytest.approx(most, rel=0.01)
    assert review.facts["rule"]["USDJPY"]["band"] is None
    market = review.market
    assert [mark for mark in market.assumed if mark.endswith("band")] == ["USDJPY.band"]
    assert "USDJPY.band" not in edit_market(market, desk={"EURUSD": {"markups": 1}}).assumed
    shown = [each.value for each in assumed_values(market) if each.parameter == "band"]
    assert shown == [market.desk.table()["USDJPY"]["band"]]
    assert "no skew and no hedge in USDJPY" in " ".join(review.warnings)
