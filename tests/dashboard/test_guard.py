"""Another site's page can neither post to the app nor read it under a rebound name."""

import json
import re
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from devtools.server import serving
from fxmm_core.dashboard.app.guard import Guard, parse_hosts
from tests.waiting import polls

FOREIGN = {"Origin": "https://elsewhere.example"}
CLASS = {"name": "Room", "lessons": ["free-derivatives"]}


def test_every_route_that_takes_a_post_refuses_another_site(server):
    rules = [each.rule for each in server.url_map.iter_rules() if "POST" in each.methods]
    assert "/_dash-update-component" in rules
    for rule in rules:
        path = re.sub(r"<any\((\w+)[^>]*>", r"\1", rule).replace("<", "").replace(">", "")
        answer = server.test_client().post(path, json={"link": ""}, headers=FOREIGN)
        assert answer.status_code == 403, path
        assert "elsewhere.example" in answer.json["problem"]["message"]


def test_a_refused_post_stores_nothing(server, app):
    client = server.test_client()
    client.post("/_fxmm/training/create", json=CLASS, headers=FOREIGN)
    client.post("/_fxmm/uploads/rates/add?name=a.csv", data=b"a", headers=FOREIGN)
    assert not app.database.exists()
    assert client.post("/_fxmm/uploads/rates/list").json["files"] == []


@pytest.mark.parametrize(
    ("method", "host", "origin", "site", "passes"),
    [
        ("POST", "127.0.0.1:8050", None, None, True),
        ("POST", "127.0.0.1:8050", "http://127.0.0.1:8050", None, True),
        ("POST", "[::1]:8050", "http://[::1]:8050", "same-origin", True),
        ("POST", "LocalHost:8050", "http://localhost:8050", None, True),
        ("POST", "localhost:8050", "http://localhost:3000", None, False),
        ("POST", "localhost:8050", "http://localhost:3000", "same-site", False),
        ("POST", "localhost:8050", None, "cross-site", False),
        ("POST", "localhost:8050", "null", None, False),
        ("POST", "localhost:8050", "null", "cross-site", False),
        ("POST", "localhost:8050", "null", "same-origin", True),  # under no-referrer
        ("POST", "localhost:8050", "http://localhost:8050.evil.example", None, False),
        ("POST", "localhost:8050", "http://[", None, False),
        ("POST", "localhost:8050", "", None, False),
        ("DELETE", "localhost:8050", "http://evil.example", None, False),
        ("GET", "localhost:8050", None, "cross-site", True),  # a link from another site
        # Rebinding
        ("GET", "evil.example:8050", None, None, False),
        ("GET", "evil.example.:08050", None, None, False),
        ("GET", "127.0.0.1.evil.example:8050", None, None, False),
        ("GET", "a!b.evil.example:8050", None, None, False),
        ("POST", "evil.example:8050", "http://evil.example:8050", "same-origin", False),
        # A proxy that passes Host on
        ("POST", "desk.example", "https://desk.example", "same-origin", True),
        ("POST", "desk.example", "https://desk.example", None, True),
        ("POST", "desk.example:443", "https://desk.example", None, True),
        ("POST", "desk.example:8443", "https://desk.example:8443", None, True),
        ("POST", "desk.example", "https://evil.example", None, False),
        # A proxy that does not
        ("POST", "127.0.0.1:8050", "https://desk.example", "same-origin", True),
        ("POST", "127.0.0.1:8050", "http://desk.example", None, False),
        ("POST", "127.0.0.1:8050", "http://named.example", None, True),
        ("POST", "127.0.0.1:8050", "http://ported.example:81", None, True),
        ("POST", "127.0.0.1:8050", "http://ported.example:82", None, False),
        ("POST", "127.0.0.1:8050", "https://named.example", "cross-site", False),
        ("GET", "named.example:8050", None, None, True),
    ],
)
def test_what_passes_on_loopback(server, method, host, origin, site, passes):
    sent = {"Host": host, "Origin": origin, "Sec-Fetch-Site": site}
    headers = {name: text for name, text in sent.items() if text is not None}
    allowed = parse_hosts(["Named.example, ported.example:81"], "--allow-host")
    place = {"SERVER_PORT": "8050", "REMOTE_ADDR": "127.0.0.1"}
    with server.test_request_context(method=method, headers=headers, environ_overrides=place):
        for on_loopback in (True, None):
            assert (Guard(allowed, on_loopback).check() is None) == passes


def test_a_name_that_is_no_host_is_refused(run):
    status, _, errors = run("serve", "--allow-host", "https://desk.example/fxmm")
    assert status == 2
    assert "--allow-host: 'https://desk.example/fxmm' is not a host name" in errors


def sent(address, route, body=None, **headers):
    """Return the status and the body of the answer. The headers change nothing of where it goes."""
    place = urlsplit(address)
    with closing(HTTPConnection(place.netloc, timeout=60)) as connection:
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
        connection.request(method, place.path + route, content, headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode()


@pytest.mark.slow
def test_a_loopback_server_answers_to_its_own_names_and_its_proxy():
    with serving("--prefix", "/tools/fxmm", "--allow-host", "named.example") as address:
        port = urlsplit(address).port
        status, text = sent(address, "", Host=f"evil.example:{port}")
        assert (status, "--allow-host" in text) == (403, True)
        for host in (f"localhost:{port}", f"named.example:{port}", "desk.example"):
            own = {"Host": host, "Origin": f"http://{host}"}
            assert sent(address, "_fxmm/training/catalogue", {}, **own)[0] == 200
            assert sent(address, "_fxmm/training/catalogue", {}, **own | FOREIGN)[0] == 403


@pytest.mark.slow
def test_a_class_meets_on_a_server_that_listens_beyond_loopback(tmp_path):
    with serving("--host", "0.0.0.0", "--data-dir", str(tmp_path)) as address:
        host = f"classroom:{urlsplit(address).port}"

        def ask(route, **body):
            own = {"Host": host, "Origin": f"http://{host}"}
            return json.loads(sent(address, f"_fxmm/training/{route}", body, **own)[1])

        for _ in polls("the simulator", pause=0.2):
            if key := ask("create", **CLASS).get("key"):
                break
        joining = {"code": ask("room", key=key)["code"], "name": "Ann", "player": "a" * 32}
        assert sent(address, "_fxmm/training/join", joining, Host=host, **FOREIGN)[0] == 403
        assert ask("progress", players=["a" * 32]) == {"players": [None]}
        assert ask("join", **joining) == {"player": "a" * 32}
        (lesson,) = ask("progress", players=["a" * 32])["players"][0]["lessons"]
        assert ask("start", player="a" * 32, lessons=[lesson["lesson"]])["desk"] == "derivatives"
