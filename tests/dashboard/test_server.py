"""The server under a crowd, at its limits, and with every control at its ends."""

import gc
import io
import os
import socket
import sys
import threading
import weakref
from contextlib import ExitStack
from functools import partial
from http.client import HTTPConnection
from types import ModuleType
from urllib.parse import urlsplit

import numpy as np
import pytest

import fxmm_core as fx
from benchmarks.crowd import Browser, crowd
from devtools.server import serving
from fxmm_core.dashboard.jobs import cache, estimates, uploads, warming
from fxmm_core.dashboard.jobs.runner import FileTask, JobRunner
from fxmm_core.dashboard.scenario.link import format_link, link_to_file, parse_link
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.options.triangle import kernels
from fxmm_core.options.triangle.calibration import calibrate_triangles
from fxmm_core.options.triangle.market import parse_triangle
from fxmm_core.support import clusters
from fxmm_core.support.errors import InputError
from fxmm_core.training import classes
from tests.dashboard import controls
from tests.dashboard.test_triangle_page import quotes
from tests.markets import text_of
from tests.waiting import polls


@pytest.mark.slow
def test_a_crowd_gets_its_own_answers(server):
    def browser(number):
        client = server.test_client()
        return Browser(number, lambda route, body: client.post(f"/_fxmm/{route}", data=body).json)

    studies = [partial(browser(9).sweep, 8), *(browser(number).calibrate for number in range(3))]
    assert all(crowd([browser(number) for number in range(4)], 3, studies))


@pytest.mark.slow
def test_every_control_at_its_ends_gives_a_picture_or_a_message(server):
    """Slow studies are checked and not run."""
    client, pages = server.test_client(), controls.pages(server, "triangle")
    assert {"frame", "page/sweep", "page/triangle"} < pages.keys()

    def ask(route, key, text):
        return controls.answer_to(client, route, {"market": "triangle", key: text})

    for route, own in pages.items():
        assert own
        for key, choices in own.items():
            controls.push(partial(ask, route, key), key, choices)


def bytes_under(top):
    seen, waiting = {}, [top]
    while waiting:
        each = waiting.pop()
        if id(each) not in seen and not (callable(each) or isinstance(each, ModuleType)):
            seen[id(each)] = each
            waiting += [each.base] if isinstance(each, np.ndarray) else gc.get_referents(each)
    return sum(map(sys.getsizeof, seen.values()))


@pytest.mark.parametrize("link", ["market=five", "market=thirty", "market=g10&close=on"])
def test_a_cached_setting_takes_no_more_memory_than_it_counts_as(server, link):
    for route in ("frame", "simulation"):
        server.test_client().post(f"/_fxmm/{route}", json={"link": link})
    policy = read_scenario(parse_link(link)).live.policy
    estimate = estimates._estimates.peek(estimates._key(policy))
    assert cache.policy_bytes(policy) / 10 < bytes_under(policy) < cache.policy_bytes(policy)
    assert bytes_under(estimate) < estimate.bytes


@pytest.mark.slow
def test_thirty_heatmaps_sharpen_side_by_side(server):
    market = fx.load_market("five")
    policies = [fx.solve(market, gamma=200 + number) for number in range(30)]
    for pieces in (1, 2):
        assert {len(estimates.sharpened(each, lambda: True).pieces) for each in policies} == {
            pieces
        }


def test_a_value_larger_than_its_cache_is_made_once():
    small, made = cache.Cache(1, lambda _: 2_000_000), []
    for key in "aabca":
        small.get(key, partial(made.append, key))
    assert made == list("abca")


def test_a_kept_refusal_does_not_keep_what_was_read():
    held, ended = [], threading.Event()

    def read():
        table = np.zeros(1)
        held.append(weakref.finalize(table, ended.set))
        try:
            raise ValueError
        except ValueError:
            raise InputError("Bad file. Mend it.") from None

    jobs, task = JobRunner(None), FileTask("refused", partial(read))
    jobs.watch("page", [task])
    for _ in polls("the job"):
        if jobs.push(task) == 1:
            break
    gc.collect()
    assert isinstance(cache.job_results.peek(task.key), InputError)
    assert ended.is_set()


def test_a_study_cut_short_by_the_servers_stop_logs_no_traceback(caplog):
    jobs = JobRunner(None)

    def interrupted():
        jobs.stop()
        raise RuntimeError("cannot schedule new futures after interpreter shutdown")

    jobs.watch("page", [task := FileTask("interrupted", partial(interrupted))])
    jobs.push(task)
    for _ in polls("the job", pause=0.01):
        if not jobs._running:
            break
    assert jobs._stopped
    assert not caplog.records


@pytest.mark.slow
def test_warming_compiles_all_that_a_triangle_runs_and_its_models_are_counted():
    warming.compile_triangle()
    days = calibrate_triangles([parse_triangle(quotes())], paths=16384)
    assert {len(each.signatures) for each in (kernels.draw, kernels.gather, kernels.advance)} == {1}
    assert cache._bytes_of_result(days) > 1_000_000 + days.fits[0].model.vols.nbytes


def test_a_forked_server_warms_itself(server, monkeypatch):
    monkeypatch.setattr(warming, "_compile_all", (started := threading.Event()).set)
    monkeypatch.setattr(warming, "_threads", {os.getpid() + 1: None})
    server.test_client().post("/_fxmm/leave", json={"link": ""})
    warming._threads[os.getpid()].join(60)
    assert started.is_set()


@pytest.mark.slow
def test_a_cluster_that_loses_every_worker_leaves_the_study_to_this_machine(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(clusters, "_ROLL_CALL_SECONDS", 0.05)
    sweep = partial(fx.sweep, fx.load_market("eurusd"), {"gamma": [10, 30]}, seconds=8 * 86400)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, processes=False, **options) as local,
        clusters.cluster(local.scheduler_address) as executor,
    ):
        local.scale(0)
        local.sync(local._correct_state)
        report = sweep(executor=executor)
    assert "this machine's cores finished" in report.warnings[-1]
    assert report.table.equals(sweep().table)


@pytest.mark.slow
def test_waitress_takes_the_longest_address_and_a_full_class_of_connections():
    with serving() as address, ExitStack() as stack:
        place = urlsplit(address)
        for _ in range(600):
            stack.enter_context(socket.create_connection((place.hostname, place.port)))
        connection = HTTPConnection(place.netloc, timeout=60)
        stack.callback(connection.close)
        connection.request("GET", "/?lab.positions=" + "x" * 2_000_000)
        response = connection.getresponse()
        assert response.status == 200
        response.read()
        connection.request("POST", "/_fxmm/uploads/log/add", headers={"Content-Length": 2 * 10**8})
        assert connection.getresponse().status == 413


def test_the_limits_of_a_request_a_link_and_a_market_file(server):
    def problem(route, **body):
        return server.test_client().post(f"/_fxmm/{route}", **body).json.get("problem")

    assert not problem("frame", data='{"link": "market=eurusd"}'.ljust(20_000_000))
    assert "20 MB" in problem("frame", data=" " * 20_000_001)["message"]
    link = "market=eurusd" + "&gamma=5" * 9_999
    assert not problem("frame", json={"link": link})
    assert "10,000" in problem("frame", json={"link": link + "&gamma=5"})["message"]
    text = (text_of("eurusd").encode() + b"\n#").ljust(5_000_000, b"x")
    assert not problem("frame", json={"link": format_link(link_to_file(text, "a.toml"))})
    assert "5 MB" in problem("upload?name=a.toml", data=text + b"x")["message"]


def test_the_limits_of_uploads(tmp_path, monkeypatch):
    add = partial(uploads.Uploads(tmp_path).add, "browser", "rates")
    for number in (*range(60), 0):  # the last replaces the first
        add(f"{number}.csv", io.BytesIO(b"a"))
    with pytest.raises(InputError, match="60 files"):
        add("60.csv", io.BytesIO(b"a"))
    monkeypatch.setattr(uploads, "MOST_UPLOAD_BYTES", 1000)
    add("0.csv", io.BytesIO(bytes(1000)))
    with pytest.raises(InputError, match="over the limit"):
        add("0.csv", io.BytesIO(bytes(1001)))


def test_the_limits_of_a_class(app):
    def create(name, count):
        return app("create", name=name, lessons=["free-derivatives"] * count)

    assert "1 to 20" in create("Room", 21)["problem"]["message"]
    assert "1 to 60" in create("x" * 61, 1)["problem"]["message"]
    code = app("room", key=create("x" * 60, 20)["key"])["code"]
    for number in (*range(classes.MOST_TRAINEES), 0):  # the last is a request sent again
        player = f"{number:020}"
        assert app("join", player=player, code=code, name=f"Sam {number}") == {"player": player}
    assert "full" in app("join", player="z" * 20, code=code, name="Sam")["problem"]["message"]
