"""Output in a narrow encoding, and to streams that are full or closed."""

import io
import json
import os
import shlex
import subprocess
import sys

import pytest

from devtools.reference import commands_under
from devtools.server import FXMM
from fxmm_core.cli import _parser, main
from fxmm_core.cli.stand_ins import fitted
from tests.markets import text_of


@pytest.fixture
def printed(monkeypatch):
    def call(encoding, *words):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            try:
                main(words)
            except SystemExit as stop:
                assert stop.code == 0  # noqa: PT017
        return [each.detach().getvalue().decode(encoding) for each in streams]

    return call


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_warnings_and_help_stay_readable(printed, encoding):
    assert "-35.0" in printed(encoding, "ticket", "five", "--position", "EUR=-35m")[0]
    output, errors = printed(encoding, "solve", "five", "--gamma", "1", "--json")
    assert ("γ" in json.loads(output)["warnings"][0], "gamma" in errors) == (True, True)
    for command in ("fxmm", *(each.prog for each in commands_under(_parser()))):
        output, errors = printed(encoding, *command.split()[1:], "--help")
        assert ("usage" in output, "\\u" in output, errors) == (True, False, ""), command


def test_only_what_the_encoding_lacks_is_replaced():
    text = "γ = −3 ± 0.5, σ² ≤ €2… “Zürich” ρ₁₂"
    assert fitted(text, "utf-8") == text
    assert fitted(text, "cp1252") == "gamma = -3 ± 0.5, sigma² <= €2… “Zürich” rho12"
    assert fitted(text, "ascii") == 'gamma = -3 +/- 0.5, sigma^2 <= EUR2... "Zurich" rho12'


def test_a_table_keeps_its_columns():
    table = ["Name     γ    P&L", "α tier  10  5 ± 1", "Other    2     −7"]
    assert fitted("\n".join(table), "ascii").splitlines() == [
        "Name         gamma      P&L",
        "alpha tier      10  5 +/- 1",
        "Other            2       -7",
    ]


def test_a_name_with_no_stand_in_is_pointed_out(printed, tmp_path):
    (path := tmp_path / "own.toml").write_text(text_of("eurusd").replace("T1", '"東京"'), "utf-8")
    output, errors = printed("cp1252", "quote", str(path))
    assert ("??" in output, "PYTHONIOENCODING=utf-8" in errors) == (True, True)


def in_shell(line, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(f"{shlex.join(FXMM)} {line}", shell=True, text=True, **options)


@pytest.mark.slow
@pytest.mark.parametrize("words", ["--help", "solve eurusd"])
def test_output_that_cannot_be_written_is_one_line_of_error(words):
    for redirect, cause in ((">/dev/full", "No space left on device"), (">&-", "It is closed")):
        done = in_shell(f"{words} {redirect}")
        message = f"fxmm: Cannot write to standard output: {cause}. Send it somewhere else.\n"
        assert (done.returncode, done.stderr) == (1, message)
    reader, writer = os.pipe()
    os.close(reader)
    done = in_shell(words, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("redirect", ["2>&-", "2>/dev/full"])
def test_a_lost_standard_error_changes_neither_result_nor_status(redirect):
    done = in_shell(f"solve five --gamma 1 --json {redirect}")
    assert (done.returncode, len(json.loads(done.stdout)["warnings"])) == (0, 1)
    done = in_shell(f"solve five --gamma 0 {redirect}")
    assert (done.returncode, done.stdout) == (2, "")
