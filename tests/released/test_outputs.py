"""Every command and public function still gives what the release gave. Keys may be added."""

import re

import pytest

import fxmm_core as fx
from fxmm_core.cli import _parser
from tests.released import calls

RECORDED = calls.recorded()


def nearly(old, place):
    """Allow for another processor's rounding, which fits and finite differences magnify."""
    if re.search(r"accuracy\..*(margin|gain)$", place):  # gaps between objectives of about 2e5
        return pytest.approx(old, abs=0.2)
    second_difference = re.search(r"smile\.(gamma|vanna|volga)$", place)  # of a fitted smile
    return pytest.approx(old, rel=2e-4 if second_difference else 1e-5, abs=1e-7)


def differences(old, new, place):
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "missing"), f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for row, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{place}[{row}]")
    elif new != (nearly(old, place) if isinstance(old, float) else old):
        yield f"{place} was {old}, and is now {new}"


@pytest.mark.slow
@pytest.mark.xdist_group("calls")  # whose results the tests of the manual read too
@pytest.mark.parametrize("name", calls.NAMES)
def test_the_result_holds(name):
    assert list(differences(RECORDED[name], calls.thinned(calls.result_of(name)), name)) == []


def test_every_command_and_function_is_recorded():
    on_the_data_folder = {
        "serve",
        "library",
        "backup",
        "restore",
    }  # whose samples are in tests/data
    commands = _parser()._subparsers._group_actions[0].choices
    assert {line.split()[0] for line in calls.COMMANDS.values()} == set(
        commands
    ) - on_the_data_folder
    source = calls.RECORDED.with_name("calls.py").read_text("utf-8")
    assert [name for name in fx.__all__ if name.islower() and f"fx.{name}(" not in source] == []
