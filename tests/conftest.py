import os

import pytest
from hypothesis import settings

from fxmm_core.cli import main

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def run(capsys):
    """Runs a command. Returns its exit status, output and errors."""

    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("CI"):
        print("\nNothing may be skipped in CI.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
