"""The flag --strategy, and that nothing else runs a user's code."""

import json

import pytest

MINE = """from __future__ import annotations
from dataclasses import dataclass

@dataclass
class Flat:
    level: float = 0.3

    def markup(self, time, positions, request):
        return self.level

    def hedges(self, time, positions):
        if time == 0:
            print("started")

class Broken(Flat):
    def hedges(self, time, positions):
        return {"EURUSD": positions["EURO"]}

band = 5
"""
SHORT = "simulate", "eurusd", "--seconds", 600


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "typo.py").write_text("x = 1\ndef (:\n")
    (tmp_path / "leaves.py").write_text("import sys\nsys.exit(0)\n")
    return tmp_path


def test_a_saved_result_names_its_strategy_and_needs_the_flag_to_run_it(run, folder):
    flag = "--strategy", "mine.py:Flat"
    status, output, errors = run(*SHORT, *flag, "--json", "--save", "kept.json", "--log", "log.csv")
    day = json.loads(output)["per_day"]
    assert (status, "started" in errors) == (0, True)
    assert day["fees"] == pytest.approx(100 * 0.3 * day["client_volume"])
    assert ",0.3," in (folder / "log.csv").read_text()
    assert "is reproduced" in run("rerun", "kept.json", *flag)[1]
    saved = (folder / "kept.json").read_text()
    (folder / "kept.json").write_text(saved.replace('"Flat"', '"leaves.py:Flat"'))
    status, _, errors = run("rerun", "kept.json")
    assert (status, "a saved result holds no code" in errors) == (2, True)


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("mine.py:Broken", "raised KeyError: 'EURO' (mine.py, line 17)"),
        ("mine.py:Flatt", "Did you mean Flat?"),
        ("mine.py:band", "band = 5 is not a strategy"),
        ("mine.py", "is not FILE.py:NAME"),
        ("lost.py:Flat", "cannot read 'lost.py'"),
        ("typo.py:Flat", "SyntaxError: invalid syntax (typo.py, line 2)"),
        ("leaves.py:Flat", "SystemExit: 0 (leaves.py, line 2)"),
        ("mine.py:Flat --strategy mine.py:Broken", "simulate runs one"),
        ("mine.py:Flat --method refined", "--method is for the model"),
        ("mine.py:Flat --save mine.py", "is one of the inputs"),
    ],
)
def test_a_fault_is_named_with_status_2(run, flags, fault):
    status, output, errors = run(*SHORT, "--strategy", *flags.split())
    assert (status, output) == (2, "")
    assert fault in errors
