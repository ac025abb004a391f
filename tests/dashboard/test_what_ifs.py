"""Sliders stay sliders, a summary stays true, and a bad spot stops only what rests on it."""

from dataclasses import replace
from datetime import date

import pytest

import fxmm_core as fx
from fxmm_core.calibration.flow.summary import flow_from_summary, summary_text
from fxmm_core.calibration.result import Calibration
from fxmm_core.dashboard.scenario.link import format_link, link_to_edited, parse_link, source_of
from fxmm_core.figures.calibration.other_currencies import set_aside
from tests.calibration.test_own_market import daily_volume
from tests.dashboard.browser import Browser

SUMMARY = "EURUSD 900 0.6 35%\nGBPUSD Funds 620 0.9 30%"
STATED = fx.apply_calibration(None, flow_from_summary(SUMMARY))


def link_of(market, **settings):
    return format_link(link_to_edited(market, {}) | settings)


def saved(link):
    return source_of(parse_link(link)).market


def editor(server, route, link, **body):
    return server.test_client().post(f"/_fxmm/editor/{route}", json={"link": link, **body}).json


def test_accepted_rates_change_the_file_and_leave_the_sliders_as_sliders(server):
    browser, sliders = Browser(server), "flow=2&gamma=33&vol.EUR=120&vol.GBP=99"
    browser.files("rates", "sample")
    browser.page("rates", sliders)
    answer = browser.ask("rates/send", sliders, ticks={"volatility.GBP": False})
    link, market, start = (
        parse_link(answer["link"]),
        saved(answer["link"]),
        fx.load_market("triangle"),
    )
    assert market.intensity.tolist() == start.intensity.tolist()
    assert (market.risk_aversion, market.volatility[1]) == (
        start.risk_aversion,
        start.volatility[1],
    )
    assert [link.get(key) for key in ("flow", "gamma", "vol.GBP", "vol.EUR")] == [
        "2",
        "33",
        "99",
        None,
    ]
    assert "now measured: Volatility EUR = 120" in answer["warnings"][1]


def test_accepted_flow_drops_the_sliders_on_flow_and_on_what_has_gone(server):
    settings = {"flow": "2", "vol.GBP": "99", "psi": "2", "lab.log.summary": "EURUSD 900 0.6 35%"}
    link = parse_link(Browser(server).send("flow", format_link(settings)))
    assert settings.keys() & link.keys() == {"psi", "lab.log.summary"}


def test_a_refit_reaches_the_grid_and_a_hand_edit_detaches_only_its_row(server):
    grids = editor(server, "open", link := link_of(STATED))["grids"]
    grids["currencies"][0]["volatility"] = "140"
    refit = editor(server, "check", link, grids=grids)
    grids = refit["refitted"]
    assert (
        float(grids["clients"][0]["beta"]) == saved(refit["link"]).beta[0, 0] != STATED.beta[0, 0]
    )
    assert editor(server, "check", refit["link"], grids=grids)["remarks"] == []
    grids["clients"][1]["alpha"] = "0.1"
    edit = editor(server, "check", refit["link"], grids=grids)
    assert edit["remarks"][0].startswith("Your edit has changed the clients of GBPUSD (Funds),")
    assert saved(edit["link"]).summary == STATED.summary[:1]
    assert daily_volume(saved(edit["link"]))[0] == pytest.approx(900, rel=5e-3)


def test_rows_that_a_slider_changed_leave_the_summary_and_stay_as_shown(server):
    opened = editor(server, "open", link_of(STATED, flow="2"))
    assert "Your sliders have changed the clients of EURUSD" in opened["notices"][1]
    opened["grids"]["currencies"][0]["volatility"] = "61"
    market = saved(editor(server, "check", opened["link"], grids=opened["grids"])["link"])
    assert (market.summary, market.intensity.tolist()) == ((), (2 * STATED.intensity).tolist())
    assert editor(server, "open", link_of(STATED))["notices"] == []


@pytest.mark.parametrize(
    ("text", "day"), [(None, date(2026, 3, 2)), ("2026-04-01", date(2026, 4, 1)), ("", None)]
)
def test_the_date_of_spots_changes_only_in_its_own_cell(server, text, day):
    market = replace(STATED, spots=STATED.psi * 0 + 1.2, spots_date=date(2026, 3, 2))
    grids = editor(server, "open", link := link_of(market))["grids"]
    grids["pairs"][0]["spot"] = "1.17"
    grids["book"][0] |= {} if text is None else {"spots_date": text}
    assert saved(editor(server, "check", link, grids=grids)["link"]).spots_date == day
    grids["book"][0]["spots_date"] = "1/4"
    assert editor(server, "check", link, grids=grids)["faults"][0][1] == "spots_date"


def test_flow_shows_the_summary_of_its_market(server):
    text = Browser(server).page("flow", link_of(STATED))["defaults"]["lab.log.summary"]
    assert text == summary_text(STATED.summary)
    assert flow_from_summary(text).facts["stated"] == flow_from_summary(SUMMARY).facts["stated"]
    odd = summary_text([STATED.summary[0]._replace(tier="Real money, 2")])
    assert [*flow_from_summary(odd).facts["stated"]["EURUSD"]] == ["Real money, 2"]


def test_a_bad_spot_stops_only_what_rests_on_it(server):
    browser, book, typo = Browser(server), "lab.positions=EUR -90m USD", "lab.spot.EURUSD=1,17x"
    usual, shown = (browser.ask("ticket", f"{book}&{each}", run=False) for each in ("", typo))
    for name in ("hedges", "risk", "ladder"):
        assert shown["panels"][name]["sheet"] == usual["panels"][name]["sheet"]
    assert "'1,17x' is not a spot" in shown["errors"][0]["message"]
    panels = browser.page("ticket", f"{book}&{typo}&lab.unit=price")["panels"]
    assert {row[0] for row in panels["ladder"]["sheet"]["rows"] if "/" in row[2]} == {"GBPUSD"}
    assert "EURUSD" not in panels["deal"]["sheet"]["header"]
    refused = browser.ask("ticket", f"lab.positions=EUR -90m EUR&{typo}", run=False)
    assert "converted at this spot" in refused["problem"]["message"]


def test_warnings_about_other_currencies_are_set_aside():
    kept = ("Jumps: TRY, EUR.", "Jumps: TRY and more.", "Its levels fit TRY. --base changes that.")
    facts = {"volatility": {"EUR": 50, "TRY": 90}}
    found = Calibration("rates", facts, {}, (*kept, "3 of EURTRY are stale."))
    rates, board = set_aside(found, ("EUR", "USD"))
    assert rates.warnings == kept
    assert board.panels["others"].content.columns == {"Note": ["3 of EURTRY are stale."]}
