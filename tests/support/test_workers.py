"""A seed gives the same numbers wherever the work runs, and whatever happens to the workers."""

import json
import multiprocessing
import os
import signal
import socket
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import fxmm_core as fx
from fxmm_core.cli import main
from fxmm_core.support import workers
from tests.waiting import polls

TRIANGLE = fx.load_market("triangle")
GRID = {"gamma": [10, 30, 90], "flow": [0.7, 1]}
DAY = 86400

pytestmark = pytest.mark.xdist_group("executors")


def sweep(**options):
    return fx.sweep(TRIANGLE, GRID, seconds=80 * DAY, seed=4, **options)


@pytest.fixture(scope="module")
def on_one_thread():
    with ThreadPoolExecutor(1) as one:
        return sweep(executor=one).to_dict()


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as connected:
        yield connected


def killer(pid):
    """A progress callback that kills a process once the work is under way."""

    def progress(share):
        if share > 0.2 and not progress.killed_at:
            progress.killed_at = share
            os.kill(pid(), signal.SIGKILL)

    progress.killed_at = None
    return progress


@pytest.mark.slow
def test_more_threads_and_other_slices_change_nothing(on_one_thread, monkeypatch):
    monkeypatch.setattr(workers, "_SLICE_SECONDS", 0.01)
    shares = []
    with ThreadPoolExecutor(5) as five:
        assert sweep(executor=five, progress=shares.append).to_dict() == on_one_thread
    assert shares == sorted(shares)
    assert (len(set(shares)) > 10, shares[-2] > 0.9, shares[-1]) == (True, True, 1)


@pytest.mark.slow
def test_a_dask_worker_killed_mid_sweep_loses_nothing(client, on_one_thread):
    progress = killer(lambda: min(client.run(os.getpid).values()))
    assert sweep(executor=client.get_executor(), progress=progress).to_dict() == on_one_thread
    assert progress.killed_at < 0.9


@pytest.mark.parametrize(
    "words",
    [
        "simulate lopsided --days 30",
        "compare eurusd-cautious --days 8",
        "stress eurusd --days 8",
        "ticket triangle --what-if EURUSD bid 100m",
    ],
)
@pytest.mark.slow
def test_commands_print_the_same_from_a_cluster(client, capsys, words):
    printed = []
    for flags in ([], ["--scheduler", client.scheduler.address]):
        assert main([*words.split(), "--json", *flags]) == 0
        printed.append(json.loads(capsys.readouterr().out))
    assert printed[0] == printed[1]


@pytest.mark.slow
def test_a_broken_process_pool_loses_nothing(on_one_thread):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pid = pool.submit(os.getpid).result()
        found = sweep(executor=pool, progress=killer(lambda: pid)).to_dict()
    assert "The executor failed (BrokenProcessPool)" in found["warnings"].pop()
    assert found == on_one_thread


def test_a_short_sweep_is_the_same_on_one_thread_and_on_three():
    def on(threads):
        with ThreadPoolExecutor(threads) as pool:
            return fx.sweep(thin, {"gamma": [10, 30]}, seconds=8 * DAY, executor=pool).to_dict()

    thin = fx.load_market("eurusd-thin")
    assert on(1) == on(3)


def test_an_exception_from_progress_cancels_every_thread():
    def progress(share):
        if share > 0:
            raise KeyError("stop")

    with pytest.raises(KeyError, match="stop"):
        fx.compare(TRIANGLE, seconds=2000 * DAY, progress=progress)
    assert not [each for each in threading.enumerate() if each.name.startswith("fxmm-study")]


@pytest.mark.slow
def test_a_short_study_finishes_while_a_long_one_shares_its_worker():
    finished, shares = threading.Event(), []

    def progress(share):
        shares.append(share)
        if finished.is_set():
            raise InterruptedError

    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as user:
        long = user.submit(fx.frontier, TRIANGLE, seconds=1e8, executor=one, progress=progress)
        for _ in polls("the long study to start", pause=0.01):
            if shares:
                break
        fx.frontier(TRIANGLE, [20], seconds=8 * DAY, executor=one)
        finished.set()
        assert isinstance(long.exception(), InterruptedError)
    assert shares[-1] < 0.05


@pytest.mark.slow
def test_a_scheduler_that_is_not_there_is_named(capsys):
    with socket.socket() as held:  # bound and not listening, so the port is ours and refuses
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        assert main(["frontier", "eurusd", "--scheduler", address]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
