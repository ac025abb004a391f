"""The ticket's time of day, and the cards for each session and event."""

import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fxmm_core as fx
from fxmm_core.dealer.analysis.rules_of_thumb import rules_of_thumb
from fxmm_core.dealer.analysis.sessions import session_ticks
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.studies.session_cards import session_cards
from fxmm_core.dealer.studies.ticket_time import at_present
from fxmm_core.figures.studies.session_cards import cards_board

PAYROLLS = fx.load_market("eurusd-payrolls")
POLICY = fx.solve(PAYROLLS)
OFFICE_HOURS = fx.edit_market(PAYROLLS, day={"flow": [0] * 9 + [1] * 8 + [0] * 7})


def test_the_risk_is_at_the_volatility_and_the_hedge_at_the_cost_of_the_time():
    found = fx.ticket(POLICY.at("22:10"), {"EUR": 25})
    profile = np.array(dict(PAYROLLS.day.volatility)["default"])
    assert found.facts["risk"] == pytest.approx(25 * 80 * 100 * 0.5 / np.sqrt(np.mean(profile**2)))
    hedge = found.tables["hedges"].iloc[0]
    assert hedge["cost"] == pytest.approx(5 * (0.1 + 1e-5 * 1440 * hedge["m_per_minute"]))
    assert (found.facts["time"], found.facts["timezone"]) == ("22:10", "Europe/London")


@pytest.mark.parametrize(
    ("time", "minutes", "words"),
    [
        ("12:59", 31, None),
        ("13:18", 12, "in 12 min"),
        ("13:30", 0, "due now"),
        ("13:31", 1439, None),
    ],
)
def test_an_event_that_is_near_gets_a_warning_with_its_risk(time, minutes, words):
    found = fx.ticket(POLICY.at(time), {"EUR": -10})
    assert found.tables["events"].iloc[0].tolist() == ["Payrolls", "13:30", minutes, 30_000]
    near = [each for each in found.warnings if "Payrolls" in each]
    assert [words in each and "30,000 USD" in each for each in near] == [True] * bool(words)


def test_an_event_after_the_close_is_no_risk_to_this_book():
    closing = fx.solve(fx.edit_market(PAYROLLS, close={"time": "13:25"}))
    assert fx.ticket(closing.at("13:20"), {"EUR": 5}).tables["events"].empty
    assert fx.ticket(closing.at("13:26"), {"EUR": 5}).tables["events"]["minutes"].tolist() == [4]


def test_a_ticket_says_when_no_client_deals():
    found = fx.ticket(fx.solve(OFFICE_HOURS).at("03:00"), {"EUR": 5})
    assert "no client flow at 03:00 Europe/London" in found.warnings[0]
    assert found.warnings[0].endswith("Clients next deal at 09:00.")
    assert np.isfinite(found.table["bid_markup"]).all()
    assert found.tables["hedges"]["side"].tolist() == ["sell"]


def test_the_present_is_in_the_markets_zone_and_needs_one():
    times = [at_present(POLICY, datetime(2026, month, 5, 9, 7, 50, tzinfo=UTC)) for month in (1, 7)]
    assert [each.time for each in times] == ["09:07", "10:07"]
    assert at_present(fx.solve(fx.edit_market(PAYROLLS, day=False, close=True))).time is None


def test_the_command_prices_the_present_minute_and_saves_it(run, tmp_path):
    before, saved = datetime.now(ZoneInfo("Europe/London")), tmp_path / "ticket.json"
    result = json.loads(run("ticket", "eurusd-day", "--json", "--save", saved)[1])
    assert result["time"] in {f"{before + timedelta(minutes=n):%H:%M}" for n in range(3)}
    assert json.loads(saved.read_text())["studies"][0]["arguments"]["time"] == result["time"]
    assert "is reproduced" in run("rerun", saved)[1]


@pytest.mark.parametrize("command", ["quote", "solve"])
def test_quote_and_solve_say_which_time_they_used(run, command):
    assert "at 00:00 Europe/London" in run(command, "eurusd-day")[1]
    assert "at 14:30 Europe/London" in run(command, "eurusd-day", "--time", "14:30")[1]
    assert json.loads(run(command, "eurusd", "--json")[1])["time"] is None


@pytest.mark.parametrize(
    ("zone", "day", "starts"),
    [
        ("Europe/London", "2026-01-15", "23:00 08:00 13:00 22:00"),
        ("Europe/London", "2026-03-16", "22:00 08:00 12:00 21:00"),  # only New York has changed
        ("Europe/London", "2026-07-15", "23:00 08:00 13:00 22:00"),
        ("America/New_York", "2026-07-15", "18:00 03:00 08:00 17:00"),
        ("Asia/Kolkata", "2026-01-15", "04:30 13:30 18:30 03:30"),
    ],
)
def test_sessions_keep_their_own_cities_time_and_fill_the_day(zone, day, starts):
    market = fx.edit_market(PAYROLLS, day={"timezone": zone}, close={"time": "16:00"})
    sessions = session_ticks(market, date.fromisoformat(day)).values()
    assert [clock_text(market.opens + 30 * int(each[0])) for each in sessions] == starts.split()
    assert sorted(np.concatenate(list(sessions))) == list(range(2880))


def assert_are_the_policys(rows, policy):
    """Check a card against the policy's public quotes and hedge rates."""
    market = policy.market
    for row in rows.to_dict("records"):
        legs = market.legs[market.pair_index(row["pair"])]
        at = (row["pair"], row["tier"], market.sizes.min())

        def book(m, legs=legs):
            return dict(zip(market.currencies, m * legs, strict=True))

        flat, long, short = (policy.quotes(book(m)).sort_index().loc[at] for m in (0, 1, -1))
        assert row["spread"] == pytest.approx(flat["bid_markup"] + flat["ask_markup"])
        moved = long - short
        assert row["skew_per_m"] == pytest.approx((moved["bid_markup"] - moved["ask_markup"]) / 4)
        for edge in (row["hedge_below"], row["hedge_above"]):
            assert not policy.hedge_rates(book(0.99 * edge)).any()
            assert policy.hedge_rates(book(1.01 * edge)).any()
        assert policy.hedge_rates(book(1.01 * row["hedge_above"]))[row["hedge_in"]]


def test_a_card_is_the_policy_at_a_time_within_its_session():
    events = [{"name": "ECB", "at": "13:15", "move": {"USD": 20, "GBP": 10}}]
    rules = {"skew_shown": {"Funds": 0}, "min_clip": 1}
    policy = fx.solve(fx.edit_market(fx.load_market("regional-bank"), events=events, rules=rules))
    table = session_cards(policy, date="2026-01-15").table
    assert table["card"].unique().tolist() == ["Asia", "London", "New York", "The roll", "ECB"]
    assert_allclose(table["skew_per_m"][table["tier"] == "Funds"], 0, atol=1e-12)
    for (start, end, time), rows in table.groupby(["start", "end", "time"]):
        assert (start <= time < end) if start < end else not end <= time < start
        assert_are_the_policys(rows.iloc[::4], policy.at(time))
    hedging = table[table["pair"] == "EURUSD"].groupby("time")["hedge_above"].first()
    assert hedging["13:14"] < hedging["13:10"] < hedging["22:30"]


def test_a_curved_policy_has_its_own_hedging_points():
    policy = fx.solve(fx.load_market("triangle-toxic"), method="refined")
    assert_are_the_policys(rules_of_thumb(policy), policy)


def test_hours_with_no_flow_are_left_off_the_cards():
    found = session_cards(fx.solve(OFFICE_HOURS), date="2026-01-15")
    hours = found.table.drop_duplicates("card").set_index("card")[["start", "end"]]
    assert hours.to_numpy().tolist()[:2] == [["09:00", "13:00"], ["13:00", "17:00"]]
    assert found.facts["no_flow"] == ["Asia", "The roll"]
    assert "no card: Asia, The roll." in " ".join(cards_board(found).text().split())


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"psi": 0}, "always"), ({"day": False}, "All day"), ({"imbalance": 0.5}, "lean up or down")],
)
def test_odd_markets_read_plainly(changes, words):
    text = cards_board(session_cards(fx.solve(fx.edit_market(PAYROLLS, **changes)))).text()
    assert words in " ".join(text.split())
    assert "nan" not in text


def test_the_command_prints_saves_and_exports_the_cards(run, tmp_path):
    saved = tmp_path / "cards.json"
    text = run("ticket", "eurusd-payrolls", "--cards", "2026-03-16", "--csv", tmp_path)[1]
    assert "New York, 12:00 to 21:00 Europe/London" in text
    assert "Before Payrolls, at 13:30" in text
    assert (tmp_path / "cards.csv").read_text().count("\n") == 1 + 2 * (4 + 2)
    assert "All day" in run("ticket", "triangle", "--cards", "--save", saved)[1]
    assert "is reproduced" in run("rerun", saved)[1]
    for flags, words in (
        ("--cards 16/3", "not a date"),
        ("--cards --time 9:00", "--time does not"),
    ):
        status, _, errors = run("ticket", "eurusd-day", *flags.split())
        assert (status, words in errors) == (2, True)


def test_a_ticket_warns_when_a_hidden_skew_would_lose_money():
    hidden = fx.solve(fx.edit_market(PAYROLLS, rules={"skew_shown": {"T1": 0}})).at("10:00")
    flat, long = (" ".join(fx.ticket(hidden, {"EUR": m}).warnings) for m in (0, 10))
    assert "break-even" not in flat
    assert "would lose money: EURUSD for T1." in long


def test_a_card_quotes_no_pair_that_is_shut_and_keeps_clear_of_events():
    day = {"timezone": "Europe/London", "flow": {"EURGBP": [0] * 8 + [1] * 16}}
    events = [{"name": "BoJ", "at": "03:00", "move": {"EUR": 60}}]
    market = fx.edit_market(fx.load_market("triangle"), day=day, events=events)
    report = session_cards(fx.solve(market), date="2026-01-15")
    asia = report.table[report.table["card"] == "Asia"]
    assert not "02:30" <= asia["time"].iloc[0] <= "03:00"
    assert asia.loc[~asia["has_flow"], "pair"].unique().tolist() == ["EURGBP"]
    shown = cards_board(report).panels["cards"].content.cards[0].content.columns
    assert shown["T1 spread"][shown["Pair"].index("EURGBP")] == "no flow"
