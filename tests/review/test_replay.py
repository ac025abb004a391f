"""A whole replay, from synthetic files: the study, its board and its command."""

import json
from concurrent.futures import ThreadPoolExecutor
from pickle import dumps, loads

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from fxmm_core import InputError, edit_market, load_market
from fxmm_core.calibration.flow.log import read_log
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.figures.common.chart import DARK, Chart
from fxmm_core.figures.studies.replay import replay_board
from fxmm_core.review.replay.in_sample import calibrate_in_sample
from fxmm_core.review.replay.period import choose_period, format_time, parse_time
from fxmm_core.review.replay.study import replay_history
from fxmm_core.review.replay.timeline import ObservedPrices

EURUSD = load_market("eurusd")
SPLIT = "2026-03-12"


@pytest.fixture(scope="module", autouse=True)
def brief_tuning():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "TRIALS_PER_DIAL", 2)
        patch.setattr(runs, "_USUAL_REQUESTS", 3e4)
        yield


def rates():
    dates = pd.bdate_range("2025-10-01", "2026-03-17")
    prices = np.exp(np.random.default_rng(1).normal(0, 0.005, len(dates)).cumsum())
    return pd.DataFrame({"time": dates, "EURUSD": 1.1 * prices})


def requests(count=9000):
    random = np.random.default_rng(2)
    days = random.choice(pd.bdate_range("2026-03-05", "2026-03-20"), count)
    client, markup = random.integers(6, size=count), random.uniform(0, 0.8, count)
    return pd.DataFrame(
        {
            "time": np.sort(days + pd.to_timedelta(random.integers(86400, size=count), "s")),
            "pair": "EURUSD",
            "side": random.choice(["bid", "ask"], count),
            "size": random.choice([1, 5], count),
            "markup": markup,
            "filled": random.random(count) < fill_probability(-1, 3 + client % 2 * 9, markup),
            "client": [f"C{each}" for each in client],
        }
    )


def saved(folder, prices, log):
    paths = folder / "rates.csv", folder / "requests.csv"
    for table, path in zip((prices, log), paths, strict=True):
        table.to_csv(path, index=False)
    return paths


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("replay"), rates(), requests())


@pytest.fixture(scope="module")
def data(files):
    return read_history([files[0]], reference="USD"), read_log([files[1]])


@pytest.fixture(scope="module")
def report(files):
    return replay_history(EURUSD, files[0], log=files[1], split=SPLIT)


def rewritten_from(date, folder):
    """Other prices, sizes, answers and clients, and less data."""
    prices, log = rates()[:-1], requests()
    later = prices["time"] >= date
    prices.loc[later, "EURUSD"] *= np.resize([1.02, 0.97], later.sum())
    later = log["time"] >= date
    log.loc[later, ["size", "filled", "client"]] = [20, True, "C0"]
    log.loc[later & (log.index % 2 == 0), ["pair", "client"]] = ["GBPUSD", "New"]
    history, log = saved(folder, prices, log)
    return replay_history(EURUSD, history, log=log, split=SPLIT)


@pytest.mark.slow
def test_nothing_after_the_split_shapes_a_policy(report, tmp_path):
    other = rewritten_from(SPLIT, tmp_path)
    assert other.market == report.market != EURUSD
    assert other.facts["settings"] == report.facts["settings"]
    assert (other.table["pnl"] != report.table["pnl"]).all()


@pytest.mark.slow
def test_a_later_day_changes_no_earlier_pnl(report, tmp_path):
    other = rewritten_from("2026-03-16", tmp_path)
    before, after = (each.tables["daily"].query("date < '2026-03-16'") for each in (report, other))
    assert len(before) == 2 * len(report.table)
    assert after["pnl"].tolist() == pytest.approx(before["pnl"].tolist())


@pytest.mark.slow
@pytest.mark.parametrize("split", [SPLIT, f"{SPLIT}T14:00"])
def test_a_leap_just_before_the_split_is_not_judged_by_what_follows(tmp_path, split):
    markets = []
    for lasts_until in ("2026-03-11", "2026-03-31"):
        prices = rates()
        prices.loc[prices["time"].between("2026-03-11", lasts_until), "EURUSD"] *= 1.3
        markets.append(
            replay_history(EURUSD, saved(tmp_path, prices, requests(9))[0], split=split).market
        )
    assert markets[0] == markets[1]


def test_the_market_is_that_of_the_first_period(report):
    earlier = rates().query("time < @SPLIT")["EURUSD"]
    assert report.market.volatility == pytest.approx(1e4 * np.log(earlier).diff().std(), rel=0.01)
    assert (report.market.sizes.tolist(), report.market.tiers) == ([1, 5], ("T1", "T2"))
    period = {"split": SPLIT, "start": SPLIT, "end": "2026-03-18", "open_days": 4, "closures": 1}
    assert report.facts["period"] == period


def test_the_tables_agree(report):
    table, path = report.table.set_index("policy"), report.tables["path"].groupby("policy")
    assert list(table.index) == ["optimal", "fixed_spread", "linear_skew", "back_to_back"]
    for total in (
        table["trading_pnl"] + table["price_pnl"],
        4 * table["expected_pnl"] + table["price_pnl"],
        path["pnl"].last(),
        report.tables["daily"].groupby("policy")["pnl"].sum(),
    ):
        assert total.to_dict() == pytest.approx(table["pnl"].to_dict())
    assert path.size().max() <= 160
    assert table["assumed_share"].between(0.1, 0.9).all()


@pytest.mark.slow
def test_an_uncalibrated_replay_keeps_the_rules_on_any_executor(data):
    class Copying(ThreadPoolExecutor):
        def submit(self, function, job):
            return super().submit(function, loads(dumps(job)))

    market, shares = edit_market(load_market("triangle"), rules={"position_limit": 7}), []
    options = {"calibrate": False, "split": "2026-03-17"}
    found = replay_history(market, data[0], **options, progress=shares.append)
    with Copying(1) as executor:
        assert (
            replay_history(market, data[0], **options, executor=executor).to_dict()
            == found.to_dict()
        )
    assert found.market == market
    assert found.table["largest_position"].between(5, 7 + 1e-6).all()
    assert any("lacks GBP" in warning for warning in found.warnings)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_the_default_period_is_bounded_and_leaves_half_to_calibrate_on():
    dates = pd.bdate_range("1990-01-01", "2026-03-17")
    prices = ObservedPrices.of(pd.DataFrame({"EUR": 1.0}, dates), ("EUR",))
    logged = np.array(["2026-03-10T00:10", "2026-04-01"], "datetime64[us]")
    splits = (
        choose_period(EURUSD, prices, each, None, None, True).split for each in (None, logged)
    )
    assert list(map(format_time, splits)) == ["2026-03-11", "2026-03-14"]
    early = np.datetime64("2000-01-01", "us")
    assert (
        "ends on 2005-01-04" in choose_period(EURUSD, prices, None, early, None, True).warnings[0]
    )
    with pytest.raises(InputError, match="at most 1,830 days"):
        choose_period(EURUSD, prices, None, early, prices.times[-1], True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"split": "03/04/2026"}, "split: '03/04/2026' is not a date"),
        ({"split": "2026-13-01"}, "is not a date"),
        ({"end": 5}, "end: 5 is not a date"),
        ({"split": "2027-01-01"}, "leaves nothing to replay"),
        ({"split": "2025-01-01"}, "prices before 2025-01-01.*--no-calibrate"),
        ({"end": "2020-01-01"}, "is too early"),
        ({"split": "2026-03-14", "end": "2026-03-16"}, "no open market"),
        ({"split": SPLIT, "start": SPLIT}, "not before the split"),
        ({"start": SPLIT, "calibrate": False}, "Give split alone"),
        ({"calibrate": "no"}, "True or False"),
        ({"log": 3}, "3 is not a file of requests"),
        ({"seed": -1}, "seed"),
        ({"method": "best"}, "no method"),
    ],
)
def test_bad_arguments_are_explained(data, arguments, said):
    with pytest.raises(InputError, match=said):
        replay_history(EURUSD, data[0], **arguments)


def test_data_that_does_not_fit_is_explained(data, files, report, tmp_path):
    history, log = data
    with pytest.raises(InputError, match="Give files that overlap"):
        replay_history(EURUSD, history, log=log.between("2026-03-19"))
    with pytest.raises(InputError, match="history is in EUR"):
        replay_history(EURUSD, read_history([files[0]], reference="EUR"))
    other, _ = saved(tmp_path, rates().rename(columns={"EURUSD": "AUDUSD"}), requests(9))
    with pytest.raises(InputError, match="has AUD, and the market trades EUR"):
        replay_history(EURUSD, other)
    with pytest.raises(InputError, match="cannot be saved"):
        report.save(tmp_path / "replay.json")


def test_the_board_draws_every_policy_and_states_the_assumptions(report):
    board = replay_board(report, DARK, "eur")
    assert list(board.panels) == ["pnl", "drawdown", "inventory", "policies", "assumptions"]
    for panel in board.panels.values():
        assert len(panel.content.table())
        if isinstance(panel.content, Chart):
            json.dumps(panel.content.figure, allow_nan=False)
            assert len({trace.name for trace in go.Figure(panel.content.figure).data}) == 4
    assert board.panels["pnl"].content.data[-1]["y"][-1] == pytest.approx(report.table["pnl"][0])
    assert "deals at any better price" in " ".join(board.text().split())


@pytest.mark.slow
def test_the_command_gives_the_same_numbers(run, files, report, tmp_path):
    words = "replay", "eurusd", files[0], "--log", files[1], "--split", SPLIT
    status, out, _ = run(*words, "--json", "--csv", tmp_path)
    assert (status, json.loads(out)) == (0, report.to_dict())
    assert len(pd.read_csv(tmp_path / "path.csv")) == len(report.tables["path"])
    status, out, _ = run(*words, "--no-calibrate", "--end", "2026-03-13")
    assert (status, "as given" in out) == (0, True)
    status, _, errors = run(*words, "--end", "soon")
    assert (status, "--end: 'soon' is not a date" in errors) == (2, True)


@pytest.mark.slow
def test_the_history_and_the_log_each_take_their_own_answers(run, tmp_path):
    prices, log = rates().assign(GBPUSD=1.3), requests().rename(columns={"size": "Clip"})
    history, logged = saved(tmp_path, prices, log)
    words = "replay", "eurusd", history, "--log", logged, "--no-calibrate", "--end", "2026-03-13"
    assert "--log-read-as Clip=size" in run(*words)[2]
    answers = "--read-as", "GBPUSD=unused", "--log-read-as", "Clip=size"
    found = json.loads(run(*words, *answers, "--json")[1])
    assert found["columns"][-1]["read_as"] == "unused"
    assert {row["column"]: row["read_as"] for row in found["log_columns"]}["Clip"] == "size"


def test_a_zone_ahead_of_utc_makes_an_earlier_split():
    for zone in ("+02:00", " UTC+2", " GMT+02:00"):
        assert parse_time(f"2026-09-01 10:00{zone}", "split") == np.datetime64("2026-09-01T08:00")


@pytest.mark.slow
@pytest.mark.parametrize(("misses", "fact"), [(0, "has fills only"), (20, "seems to have fills")])
def test_a_log_without_its_misses_is_blamed_and_not_the_model(report, tmp_path, misses, fact):
    log = requests()
    log = log[log["filled"] | log.index.isin(log.index[~log["filled"]][-3000:][:misses])]
    history, log = saved(tmp_path, rates(), log)
    found = replay_history(EURUSD, history, log=log, split="2026-03-05", calibrate=False)
    said = " ".join(found.warnings)
    assert fact in said
    assert "no fair test of the model" in said
    assert "Riccati" not in said
    assert "lacks missed requests" in found.facts["assumptions"]["requests"]
    assert "fills only" not in " ".join(report.warnings)


def test_a_log_with_no_tiers_keeps_the_desk_at_its_logged_markups(data, tmp_path):
    market = edit_market(
        load_market("eurusd-toxic"), desk={"EURUSD": {"markups": 2, "band": 9, "clip": 3}}
    )
    path = tmp_path / "mine.toml"
    path.write_text(market_to_toml(market).replace("T1", "Funds").replace("T2", "Firms"), "utf-8")
    found = calibrate_in_sample(load_market(path), *data, None, np.datetime64(SPLIT, "us"))
    rule = found.market.desk.table()["EURUSD"]
    assert (rule["band"], rule["clip"], found.desk_quotes_as_logged) == (9, 3, True)
    assert rule["markups"] == {tier: pytest.approx([0.4, 0.4], abs=0.03) for tier in ("T1", "T2")}
    assert not any("desk" in warning for warning in found.warnings)
