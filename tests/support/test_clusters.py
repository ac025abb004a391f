"""Studies on a real local cluster, which dies or freezes under them."""

import json
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from functools import partial

import pytest

import fxmm_core as fx
from fxmm_core.dashboard.jobs import cache
from fxmm_core.dashboard.jobs.runner import JOBS, JobRunner
from fxmm_core.support import clusters
from tests.dashboard import test_triangle_page as triangle_page
from tests.dashboard.browser import Browser

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("executors")]

FELL_BACK = "stopped answering), so this machine's cores finished"
sweep = partial(fx.sweep, fx.load_market("eurusd"), {"gamma": [10, 30]}, seconds=40 * 86400)


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The address of a cluster, and its processes by name."""
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", file]
    own = {
        "scheduler": ["--port", "0", "--dashboard-address", "127.0.0.1:0"],
        "worker": ["--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0"],
    }
    with ExitStack() as stack:
        processes = {}
        for name, flags in own.items():
            words = [sys.executable, "-m", f"distributed.cli.dask_{name}", *shared, *flags]
            processes[name] = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
            stack.enter_context(processes[name])
            stack.callback(processes[name].kill)
            ready = "Scheduler at" if name == "scheduler" else "Registered to"
            assert any(ready in line for line in processes[name].stderr)
            threading.Thread(target=processes[name].stderr.read, daemon=True).start()
        yield json.loads(file.read_text())["address"], processes


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(clusters, "_ROLL_CALL_SECONDS", 0.3)


@contextmanager
def frozen(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


def from_the_pages(server, monkeypatch, executor):
    monkeypatch.setitem(server.config, JOBS, JobRunner(executor))
    cache.job_results.drop(lambda _: True)
    study = Browser(server).page("sweep", "lab.days=8&lab.x_values=10,40")
    return study, triangle_page.finished(server.test_client(), quotes=triangle_page.quotes())


def test_the_pages_run_on_a_cluster_and_outlive_it(dask, server, monkeypatch):
    address, processes = dask
    local = from_the_pages(server, monkeypatch, None)
    with clusters.cluster(address) as executor:
        slices, submit = [], executor.submit

        def counted(call, job):
            slices.append(type(job).__name__)
            return submit(call, job)

        monkeypatch.setattr(executor, "submit", counted)
        remote = from_the_pages(server, monkeypatch, executor)
        assert {"Run", "ParticleJob"} <= set(slices)
        monkeypatch.setattr(clusters, "_ROLL_CALL_SECONDS", 0.3)
        with frozen(processes["worker"]):
            rescued = from_the_pages(server, monkeypatch, executor)
    for here, there, after in zip(local, remote, rescued, strict=True):
        assert (there["tiles"], there["warnings"]) == (here["tiles"], here["warnings"])
        assert there["panels"] == here["panels"]
        assert after["tiles"] == here["tiles"]
        assert any(FELL_BACK in each for each in after["warnings"])


@pytest.mark.parametrize("part", ["scheduler", "worker"])
def test_a_freeze_leaves_the_study_to_this_machine(dask, impatient, caplog, part):
    address, processes = dask
    with ExitStack() as thaw, clusters.cluster(address) as executor:
        thaw.enter_context(frozen(processes[part]))
        report = sweep(executor=executor)
    assert FELL_BACK in report.warnings[-1]
    assert report.table.equals(sweep().table)
    assert not [each for each in caplog.records if each.exc_info]


def test_a_scheduler_that_is_frozen_from_the_start_is_named(dask, run, monkeypatch):
    address, processes = dask
    monkeypatch.setattr(clusters, "_CONNECT_SECONDS", 0.3)
    with frozen(processes["scheduler"]):
        status, _, errors = run("frontier", "eurusd", "--scheduler", address)
    assert (status, "No Dask scheduler answers" in errors) == (2, True)


def test_a_busy_worker_is_waited_for_and_a_thawed_one_is_used_again(dask, monkeypatch):
    address, processes = dask
    expected = sweep().warnings
    with clusters.cluster(address) as executor:
        with monkeypatch.context() as patch, frozen(processes["worker"]):
            patch.setattr(clusters, "_ROLL_CALL_SECONDS", 0.3)
            assert FELL_BACK in sweep(executor=executor).warnings[-1]
        monkeypatch.setattr(clusters, "_ROLL_CALL_SECONDS", 1.0)
        executor.submit(time.sleep, 5)
        assert sweep(executor=executor).warnings == expected
