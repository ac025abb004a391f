"""The app behind a reverse proxy, under a path prefix."""

import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit
from urllib.request import urlopen

from playwright.sync_api import expect

PREFIX = "/tools/fxmm"


@contextmanager
def proxy_to(upstream):
    """It strips the prefix, as nginx does after `proxy_pass …/`, and knows no other path."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if not self.path.startswith(f"{PREFIX}/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with closing(HTTPConnection(urlsplit(upstream).netloc)) as connection:
                connection.request(self.command, self.path.removeprefix(PREFIX), body, self.headers)
                answer = connection.getresponse()
                self.send_response_only(answer.status)
                for header in answer.getheaders():
                    self.send_header(*header)
                self.end_headers()
                return self.wfile.write(answer.read())

        do_POST = do_GET

    class Proxy(ThreadingHTTPServer):
        request_queue_size = 100

    with Proxy(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}/"
        server.shutdown()


def test_pages_uploads_and_classes_work_under_a_prefix(visit, prefixed):
    with proxy_to(prefixed) as address:
        assert urlopen(f"{prefixed}assets/icon.svg").status == 200  # if a proxy keeps the prefix
        screen = visit("?gamma=50", at=address).ready()
        page = screen.page
        screen.go_to("My desk", "Measure")
        screen.ready().press("Try a synthetic sample")
        page.get_by_role("button", name="Accept and see the skews").click()
        page.wait_for_url(f"{address}?*")
        expect(screen.ready().box("gamma")).to_have_value("50")
        expect(page.locator(".top nav a:visible", has_text="How it works")).to_be_visible()

        page.goto(f"{address}class")
        page.get_by_label("Name of the class").fill("Remote")
        page.get_by_label("Gamma against theta").check()
        page.get_by_role("button", name="Create the class").click()
        expect(page.locator("#joining a")).to_contain_text(
            f"{address}training#join=", timeout=60_000
        )
        screen.leave()
