"""How pages show the reading of a table, ask about it, and keep each answer with its table."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fxmm_core.calibration.samples import SAMPLE_LOG, SAMPLE_TRADES
from fxmm_core.dashboard.forms import data_files
from fxmm_core.dashboard.jobs.cache import previews
from tests.containers import QUICK_CONTAINERS, packed
from tests.dashboard.browser import Browser, changed

VOLS = [["Tenor", "ATM", "RR25", "BF25"], ["1M", "8.1", "0.4", "0.2"], ["3M", "8.4", "0.5", "0.25"]]


@pytest.fixture
def browser(server):
    return Browser(server)


def closes(level):
    rates = level * np.exp(np.random.default_rng(1).normal(0, 0.004, 80).cumsum())
    days = pd.bdate_range("2025-01-06", periods=80)
    return pd.DataFrame({"Date": days, "Close": rates.round(5)}).to_csv(index=False)


def meanings(answer, key):
    return [column["meaning"] for column in answer["readings"][key]["tables"][0]["columns"]]


def with_pair(browser, pair):
    view = browser.page("rates")["readings"]["lab.rates"]
    (key,) = (each["key"] for each in view["options"] if each["label"] == "Pair")
    return changed("", {key: pair})


@pytest.mark.parametrize("first_is", ["removed", "replaced", "kept"])
@pytest.mark.parametrize("is_released_link", [False, True])
def test_the_pair_of_one_file_never_labels_the_next(browser, first_is, is_released_link):
    (first,) = browser.files("rates", "add", closes(1.1), name="a.csv")["files"]
    link = "lab.rates.pair=EURUSD" if is_released_link else with_pair(browser, "EURUSD")
    answer = browser.page("rates", link)
    assert (answer.get("problem"), meanings(answer, "lab.rates")) == (
        None,
        ["time", "EURUSD price"],
    )
    link = changed(link, answer["linkChanges"])

    if first_is == "removed":
        browser.files("rates", "remove", id=first["id"])
    name = "a.csv" if first_is == "replaced" else "b.csv"
    browser.files("rates", "add", closes(1.25), name=name)
    answer = browser.page("rates", link)
    assert "Under “Pair”, type something like" in answer["problem"]["message"]
    assert answer["readings"]["lab.rates"]["isNeeded"]
    assert meanings(answer, "lab.rates") == ["time", "price"]
    is_still_needed = first_is == "kept" and not is_released_link
    assert changed(link, answer["linkChanges"]) == (link if is_still_needed else "")


def test_a_reading_is_cached_without_its_file_and_goes_with_it(browser, monkeypatch):
    (file,) = browser.files("rates", "sample")["files"]
    shown = browser.page("rates")["readings"]
    monkeypatch.setattr(data_files, "read_tables", None)
    assert browser.page("rates", "gamma=7")["readings"] == shown
    assert len(repr(shown)) < 5000
    browser.files("rates", "remove", id=file["id"])
    assert file["id"] not in repr([*previews._entries])


@pytest.mark.slow
def test_our_price_and_a_reference_price_lead_to_a_result(browser):
    log = pd.read_csv(SAMPLE_LOG).query("pair == 'EURUSD'")
    signs = log["side"].map({"bid": -1, "ask": 1})
    log["Our Px"], log["Ref Px"] = 1.1 * (1 + signs * log.pop("markup") / 1e4), 1.1
    browser.files("log", "add", log.to_csv(index=False), name="log.csv")
    answer = browser.page("flow", link := browser.pressed("flow", "", "Read 'Ref Px' as mid"))
    assert meanings(answer, "lab.log")[-2:] == ["dealer price", "mid"]
    assert answer["tiles"]
    assert browser.page("flow", "lab.log.mid_column=Ref Px")["tiles"] == answer["tiles"]
    assert "Ref+Px=mid" in link


@pytest.mark.parametrize(
    ("page", "key", "text", "button", "meaning"),
    [
        (
            "ticket",
            "lab.positions",
            "Ccy\tRegion\tHeld\nEUR\tG10\t25m",
            "Read 'Held' as amount",
            "amount",
        ),
        (
            "flow",
            "lab.log.summary",
            "Pair\tVolume\tSpread\tWon\nEURUSD\t2500\t0.6\t35%",
            "Read 'Won' as",
            "hit ratio (%)",
        ),
        (
            "pricer",
            "lab.fx.vol.quotes",
            "Tenor\tRR25\tBF25\tLvl\n3M\t0.5\t0.2\t8",
            "Read 'Lvl'",
            "atm",
        ),
    ],
)
def test_a_box_asks_and_keeps_the_answer_for_that_header(browser, page, key, text, button, meaning):
    link = changed("", {key: text})
    assert meanings(browser.page(page, link), key)[-1] == "unused"
    answer = browser.page(page, link := browser.pressed(page, link, button))
    assert "problem" not in answer
    assert meanings(answer, key)[-1].lower().startswith(meaning)
    assert not answer["readings"][key]["isNeeded"]
    assert "problem" not in browser.page(page, changed(link, {key: text + "\n" + "# A note"}))
    other_header = text.replace("\n", "\tNote\n") + "\tx"
    assert browser.page(page, changed(link, {key: other_header}))["problem"]["fixes"]


def test_a_table_shows_while_its_answers_or_another_control_are_refused(browser):
    key = "lab.fx.fwd.deposits"
    view = browser.page("forwards", "lab.fx.fwd.spot=x")["readings"][key]
    assert not view["isNeeded"]
    answer = browser.page("forwards", changed("", {view["columnPrefix"] + "Tenor": "nonsense"}))
    assert "--" not in answer["problem"]["message"]
    assert answer["readings"][key]["isNeeded"]
    assert answer["readings"][key]["tables"] == view["tables"]


def test_typed_positions_and_toml_quotes_are_no_tables(browser):
    assert browser.page("ticket")["readings"] == {"lab.positions": None}
    toml = changed("", {"lab.fx.vol.quotes": "format = 1\n[pairs.EURUSD]\nspot = 1.1"})
    assert browser.page("volatility", toml)["readings"]["lab.fx.vol.quotes"] is None


def test_trades_are_read_as_the_user_says(browser):
    renamed = pd.read_csv(SAMPLE_TRADES, comment="#").rename(columns=str.lower)
    renamed = renamed.rename(columns={"notional": "how much"})
    browser.files("trades", "add", renamed.to_csv(index=False), name="t.csv")
    link = browser.pressed("explain", "", "Read 'how much' as")
    assert (
        browser.page("explain", link)["tiles"]
        == Browser(browser.client.application).page("explain")["tiles"]
    )


def opened(browser, content):
    return browser.client.post("/_fxmm/text?name=vols", data=content).json


@pytest.mark.parametrize(
    "container",
    [*QUICK_CONTAINERS, *(pytest.param(c, marks=pytest.mark.slow) for c in ("xlsx", "parquet"))],
)
def test_a_box_opens_any_container(browser, container):
    (found,) = opened(browser, packed(VOLS, container))["texts"]
    answer = browser.page("volatility", changed("", {"lab.fx.vol.quotes": found["text"]}))
    typed = changed("", {"lab.fx.vol.quotes": "\n".join(map(" ".join, VOLS))})
    assert answer["tiles"] == browser.page("volatility", typed)["tiles"]


@pytest.mark.slow
def test_a_workbook_offers_its_sheets_and_tells_of_hidden_ones(browser):
    book = openpyxl.Workbook()
    for title in ("Old", "EURUSD", "GBPUSD"):
        book.create_sheet(title).append([title, 1.5])
    book["Old"].sheet_state = "hidden"
    book.save(stream := io.BytesIO())
    answer = opened(browser, stream.getvalue())
    assert [each["text"] for each in answer["texts"]] == ["EURUSD\t1.5", "GBPUSD\t1.5"]
    assert "hidden sheet" in answer["notes"][0]


def test_an_empty_or_long_file_is_refused_for_a_box(browser):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "1M,8\n" * 20_000)
    assert "60 KB" in opened(browser, stream.getvalue())["problem"]["message"]
    assert "problem" in opened(browser, b" \n")


@pytest.mark.parametrize(
    ("page", "key", "amount"),
    [
        ("frontier", "lab.limit", "60k"),
        ("ticket", "lab.deal_size", "60m"),
        ("ticket", "position_limit", "60m"),
    ],
)
def test_a_typed_amount_may_name_the_reference_currency_alone(browser, page, key, amount):
    assert "problem" not in browser.ask(page, changed("", {key: f"${amount}"}), run=False)
    answer = browser.ask(page, changed("", {key: f"€{amount}"}), run=False)
    (problem,) = answer["errors"] if key == "lab.deal_size" else [answer["problem"]]
    assert (problem["key"], "Give it in USD" in problem["message"]) == (key, True)


def test_the_sheet_that_is_shown_is_named_with_those_that_an_answer_reaches(browser):
    book = openpyxl.Workbook()
    for name, level in (("EURUSD", 1.1), ("GBPUSD", 1.25)):
        sheet = book.create_sheet(name)
        for line in closes(level).splitlines():
            sheet.append(line.split(","))
    book.save(content := io.BytesIO())
    browser.files("rates", "add", content.getvalue(), name="both.xlsx")
    (table,) = browser.page("rates")["readings"]["lab.rates"]["tables"]
    assert (
        "rows of 'EURUSD'. An answer applies to the whole file, so also to 'GBPUSD'"
        in table["caption"]
    )
