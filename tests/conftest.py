import gc
import os

import pytest
from hypothesis import settings

from fxmm_core.cli import main

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _data_dir(tmp_path_factory):
    """No test touches the user's own data."""
    os.environ["FXMM_DATA_DIR"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="session")
def server(_data_dir):
    """The app, in this process. Dash keeps its pages in a global, so there is one."""
    from fxmm_core.dashboard.app.factory import create_app
    from fxmm_core.dashboard.jobs import estimates

    server = create_app().server
    server.testing = True
    estimates.engine_ready.set()
    return server


@pytest.fixture
def run(capsys):
    """Runs a command. Returns its exit status, output and errors."""

    def call(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker has the browser, so that its server and compiled scripts are made once."""
    for item in items:
        if "visit" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """Spare the garbage collector its many passes over all that the imports have made."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("CI"):
        print("\nNothing may be skipped in CI.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def app(server, tmp_path, monkeypatch):
    from fxmm_core.training import store
    from tests.training.training_app import TRAINING, App

    monkeypatch.setitem(server.config, TRAINING, None)
    monkeypatch.setattr(store, "_REST", 0)
    monkeypatch.setattr(store, "_PATIENCE", 0.01)
    return App(server, tmp_path)
