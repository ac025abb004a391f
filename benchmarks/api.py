"""`GET /api/v1/quote`, with a new book every time, against an empty request to the same server."""

import itertools
import json
import sys
from functools import partial
from http.client import HTTPConnection
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from benchmarks.timing import at_most, median_seconds, show
from devtools.server import serving
from fxmm_core.dealer.market.library.store import MarketLibrary
from fxmm_core.dealer.market.read import read_bytes

_LINKS = {
    "five": "market=five&gamma=50",
    "five, refined": "market=five&gamma=50&method=refined",
    "five, saved in the library": "market=saved",
    "eurusd-payrolls at 13:29": "market=eurusd-payrolls&time=13:29",
    "thirty": "market=thirty",  # it has no target: writing its numbers takes most of the time
}
# A new server compiles in the background, which would slow the empty request and flatter the ratio.
_QUIET_SERVER = """
from fxmm_core.cli import main
from fxmm_core.dashboard.app import factory
factory.compile_in_background = lambda: None
main()
"""


def main() -> None:
    positions = (f"{n % 4001 / 50 - 40:.2f}" for n in itertools.count())
    command = sys.executable, "-c", _QUIET_SERVER
    with TemporaryDirectory() as folder, serving("--data-dir", folder, command=command) as address:
        MarketLibrary(folder).save("saved", read_bytes("five").decode())
        connection = HTTPConnection(urlsplit(address).netloc)  # kept open, to shorten the yardstick

        def get(path: str) -> bytes:
            connection.request("GET", f"/api/v1/{path}")
            response = connection.getresponse()
            assert response.status == 200
            return response.read()

        def quote(link: str) -> bytes:
            return get(f"quote?{link}&hold.EUR={next(positions)}")

        for name, link in _LINKS.items():
            rows = len(json.loads(quote(link))["quotes"])
            empty, taken = median_seconds(partial(get, "ping"), partial(quote, link), rounds=300)
            show(f"{name}: {2 * rows:,} markups", f"{1e3 * taken:.2f} ms")
            show("an empty request", f"{1e3 * empty:.2f} ms")
            if name == "thirty":
                show(f"{name} ÷ empty", f"{taken / empty:.1f}")
            else:
                at_most(f"{name} ÷ empty", taken / empty, 3)
        connection.close()
