"""However the server is started and asked to stop, it leaves its database as one file."""

import os
import re
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from devtools.server import server_process
from fxmm_core.training.store import Store, StoreError
from tests.dashboard.test_guard import FOREIGN, sent
from tests.markets import TESTS


def open_database(address, folder):
    assert sent(address, "_fxmm/training/progress", {"players": ["a" * 32]})[0] == 200
    assert (folder / "training.sqlite-wal").exists()


def database_files(folder):
    return [each.name for each in folder.glob("training.*")]


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_signal_stops_the_command_cleanly(tmp_path, run, number):
    folder = tmp_path / "data"
    options = {
        "stderr": subprocess.PIPE,
        "preexec_fn": lambda: signal.signal(number, signal.SIG_DFL),  # if the tests ignore it
    }
    with server_process("--data-dir", str(folder), **options) as (address, process):
        open_database(address, folder)
        assert run("backup", tmp_path / "a.zip", "--data-dir", folder)[0] == 0
        status, _, errors = run("restore", tmp_path / "a.zip", "--data-dir", folder)
        assert (status, "fxmm is running" in errors) == (2, True)
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (0, "")
    assert database_files(folder) == ["training.sqlite"]
    assert run("restore", tmp_path / "a.zip", "--data-dir", folder)[0] == 0


@pytest.mark.slow
def test_another_wsgi_host_is_guarded_and_stops_cleanly(tmp_path):
    words = [sys.executable, "-m", "waitress", "--listen", "127.0.0.1:0", "app:server"]
    settings = os.environ | {"FXMM_DATA_DIR": str(tmp_path), "FXMM_ALLOW_HOST": "named.example"}
    options = {"cwd": TESTS.parent, "env": settings, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, **options) as process:
        try:
            address = re.search(r"http://\S+", process.stderr.readline())[0] + "/"
            port = urlsplit(address).port
            assert sent(address, "", Host=f"evil.example:{port}")[0] == 403
            assert sent(address, "", Host=f"named.example:{port}")[0] == 200
            assert sent(address, "_fxmm/training/catalogue", {}, **FOREIGN)[0] == 403
            open_database(address, tmp_path)
        finally:
            process.terminate()
        assert process.wait(60) == 0
    assert database_files(tmp_path) == ["training.sqlite"]


def test_a_late_request_does_not_open_the_database_again(tmp_path):
    store = Store(tmp_path)
    with store.transaction():
        pass
    store.stop()
    with pytest.raises(StoreError, match="stopping"), store.transaction():
        pass
    assert database_files(tmp_path) == ["training.sqlite"]
