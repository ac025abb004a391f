"""The study commands: what they print, and that what they save runs again."""

import json
import re

import pandas as pd
import pytest

import fxmm_core as fx
from devtools import paper
from tests.markets import SAMPLE, TESTS, text_of

SAVED_1 = TESTS / "data" / "result-format-1.json"


@pytest.mark.parametrize(
    "words",
    [
        "simulate --days 9",
        pytest.param("compare --days 8", marks=pytest.mark.slow),
        pytest.param(
            "frontier --days 8 --gammas 5,20 --var-limit 90k --baselines", marks=pytest.mark.slow
        ),
        "sweep --days 8 --vary impact=0,1 --vary min_clip=0:4:2 --metric hit_ratio",
        "stress --days 8 --shock vol_scale=2,flow=0.5",
        "ticket --position EUR=25m --spot EURUSD=1.08 --what-if EURUSD ask 1bn",
    ],
)
def test_a_saved_result_is_reproduced_without_its_market_file(run, tmp_path, words):
    command, *flags = words.split()
    market, saved = tmp_path / "book.toml", tmp_path / "result.json"
    market.write_text(text_of("eurusd-thin") + "\n[rules]\nposition_limit = 30\n")
    status, text, _ = run(
        command, market, *flags, "--gamma", 30, "--seed", 5, "--save", saved, "--csv", tmp_path
    )
    assert status == 0
    assert not re.search(r"\b(nan|inf|None)\b(?! of)", text)
    assert min(len(pd.read_csv(table).columns) for table in tmp_path.glob("*.csv")) > 1
    market.unlink()
    status, out, _ = run("rerun", saved, "--json")
    again, first = json.loads(out), json.loads(saved.read_text())
    assert (status, again["reproduced"], first["version"]) == (0, True, fx.__version__)
    assert again["results"] == [study["result"] for study in first["studies"]]
    assert again["results"][-1]["seed"] == 5


def test_the_frontier_prints_its_fixed_keys(run):
    out = run("frontier", "triangle", "--gammas", "5,20,100", "--days", 8, "--json")[1]
    want = fx.frontier(fx.load_market("triangle"), [5, 20, 100], seconds=8 * 86400)
    assert json.loads(out) == want.to_dict()
    assert {"gamma", "expected_pnl", "risk", "internalization"} < set(json.loads(out)["points"][0])


def test_a_side_past_its_limit_is_null(run, tmp_path):
    (book := tmp_path / "book.toml").write_text(
        SAMPLE.read_text() + "\n[rules]\nposition_limit = 1e-3"
    )
    for command, key in (("quote", "quotes"), ("ticket", "ladder")):
        row = json.loads(run(command, book, "--json")[1])[key][0]
        assert (row["bid_markup"], row["ask_markup"]) == (None, None)


def test_positions_come_from_a_spreadsheets_file(run, tmp_path):
    (book := tmp_path / "book.txt").write_text("Ccy\tNet\r\nEUR\t25,000,000\r\n", "utf-16")
    found = json.loads(
        run("ticket", "five", "--positions", book, "--skew-table", "GBP", "--json")[1]
    )
    assert found["risk"] == 200_000
    flat_gbp = [row for row in found["skew_table"] if row["inventory"] == 0]
    assert [row["bid_markup"] for row in flat_gbp] == pytest.approx(
        [row["bid_markup"] for row in found["ladder"]]
    )


def test_format_1_still_opens_and_holds(run):
    assert "is reproduced" in run("rerun", SAVED_1)[1]


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ('"seed": 1', '"seed": 2', 1, "frontier.points[0].expected_pnl was"),
        ('"format": 1', '"format": 2', 2, "Upgrade fxmm"),
        ('"gammas"', '"gamas"', 2, "damaged"),
        ('"frontier"', '"frontiers"', 2, "Did you mean frontier"),
        ('"riccati"', "[]", 2, "no method"),
    ],
)
def test_an_edited_result_is_found_out(run, tmp_path, old, new, status, message):
    (edited := tmp_path / "edited.json").write_text(SAVED_1.read_text().replace(old, new, 1))
    found, _, err = run("rerun", edited)
    assert found == status
    assert message in err


@pytest.mark.slow
def test_the_papers_table_has_todays_verdicts():
    def verdicts(text):
        return [
            (cells[2], cells[4]) for line in text.splitlines() if len(cells := line.split("|")) > 4
        ]

    written = (TESTS.parent / "docs/methods/paper.md").read_text("utf-8")
    assert verdicts(paper.page()) == verdicts(written)
