"""The server side of uploads, and of the pages that read them."""

import io
import json
import os
import re
import time
import zipfile
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
import pytest

from fxmm_core.calibration.samples import SAMPLE_LOG
from fxmm_core.dashboard.jobs.cache import job_results
from fxmm_core.dashboard.jobs.uploads import KEPT_HOURS, UPLOADS
from fxmm_core.dashboard.routes.answers import panel_json
from fxmm_core.dashboard.scenario.link import parse_link, source_of
from fxmm_core.figures.common.board import Panel, Sheet
from tests.dashboard.browser import Browser


@pytest.fixture
def browser(server):
    return Browser(server)


def stored(id_):
    return [*Path(os.environ["FXMM_DATA_DIR"]).glob(f"**/{id_}")]


def test_an_upload_is_for_its_browser_alone_and_expires(server, browser):
    (file,) = browser.files("rates", "sample")["files"]
    assert "about 80 bps" in browser.page("rates")["panels"]["volatilities"]["caption"]
    other = Browser(server)
    assert other.files("rates", "remove", id=file["id"]) == {"files": []}
    assert "panels" not in other.page("rates")

    (folder,) = stored(file["id"])
    server.config[UPLOADS].sweep()
    assert folder.exists()
    os.utime(folder, (then := time.time() - 3600 * KEPT_HOURS - 1, then))
    server.config[UPLOADS].sweep()
    assert not folder.parent.parent.exists()
    assert file["id"] not in repr([*job_results._entries])


def test_a_file_replaces_its_namesake_and_a_name_is_never_a_path(browser):
    (old,) = browser.files("log", "add", b"a", name="../../x.csv")["files"]
    (new,) = browser.files("log", "add", b"b", name="../../x.csv")["files"]
    assert (new["name"], stored(old["id"])) == ("../../x.csv", [])
    assert (stored(new["id"])[0] / "data").read_bytes() == b"b"


def test_too_large_an_upload_is_refused_packed_or_not(browser):
    assert "100 MB" in browser.files("rates", "add", name="a", size=10**8 + 1)["problem"]["message"]
    with zipfile.ZipFile(
        packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as zip_:
        zip_.writestr("EURUSD.csv", bytes(10**8 + 1))
    browser.files("rates", "add", packed.getvalue(), name="EURUSD.zip")
    assert "100 MB" in browser.page("rates")["problem"]["message"]


def test_questions_are_put_beside_their_controls_and_names_stay_text(browser):
    log = pd.read_csv(SAMPLE_LOG).query("pair == 'EURUSD'")
    log["side"] = log["side"].map({"bid": "sell", "ask": "buy"})
    log["client"] = log["client"].replace(
        dict(zip(log["client"].unique(), ["=cmd()", "<script>"], strict=False))
    )
    browser.files("log", "add", log.rename(columns={"markup": "mg"}).to_csv(index=False), name="l")
    link = ""
    for label in ("Read 'mg' as markup (bps)", "The client's"):
        link = browser.pressed("flow", link, label)
    names = [row[0] for row in browser.page("flow", link)["panels"]["clients"]["sheet"]["rows"]]
    assert {"=cmd()", "<script>"} < set(names)
    assert "'=cmd()" in browser.ask("flow/download/clients", link)["text"]
    accepted = parse_link(browser.ask("flow/send", link, ticks={"remove.GBPUSD": False})["link"])
    assert source_of(accepted).market.pairs == ("EURUSD", "GBPUSD")
    assert parse_link(link).items() <= accepted.items()


@pytest.mark.parametrize(
    ("name", "kinds", "link", "tile", "value"),
    [
        ("rates", ["rates"], "lab.rates.half_life=60", "Rates read", "2,084"),
        ("flow", [], "lab.log.summary=USDMXN 300 4 25%25", "Volume", "300"),
        pytest.param(
            "replay",
            ["rates"],
            "lab.split=2026-11-25&flow=0.05",
            "Replayed",
            "4",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_each_page_is_sound_and_downloads(browser, name, kinds, link, tile, value):
    for kind in kinds:
        browser.files(kind, "sample")
    answer = browser.page(name, link)
    assert {each["label"]: each["value"] for each in answer["tiles"]}[tile] == value
    assert len(answer["panels"]) > 3
    assert not re.search(r"\b(nan|inf|None)\b(?! of)", json.dumps(answer))
    for part, panel in answer["panels"].items():
        assert "sheet" in panel or go.Figure(panel["figure"]).data
        assert browser.ask(f"{name}/download/{part}", link)["text"].count("\n") > 1


def test_the_cookie_lasts_as_long_as_the_files(browser):
    browser.files("rates", "list")
    assert browser.client.get_cookie("fxmm-browser").max_age == 3600 * KEPT_HOURS


@pytest.mark.parametrize(
    ("count", "shown", "sorts"), [(200, 200, False), (870, 870, True), (3001, 3000, True)]
)
def test_a_long_table_sorts_and_says_if_it_is_cut(count, shown, sorts):
    panel = panel_json(Panel("Quotes", Sheet({"Pair": ["EURUSD"] * count}, "", pd.DataFrame)))
    assert (len(panel["sheet"]["rows"]), panel["sheet"]["sorts"]) == (shown, sorts)
    assert ("first 3,000 of 3,001 rows" in panel["caption"]) == (shown < count)


def test_every_change_has_its_box_however_long_the_list():
    ticks = [(f"remove {n}", True) for n in range(3050)]
    sheet = Sheet({"Change": [key for key, _ in ticks]}, "Untick.", pd.DataFrame, ticks=ticks)
    shown = panel_json(Panel("Changes", sheet))
    assert (len(shown["sheet"]["rows"]), shown["sheet"]["ticks"]) == (len(ticks), ticks)
    assert shown["caption"] == "Untick."
