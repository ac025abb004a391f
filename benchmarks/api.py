"""`GET /api/v1/quote`, with a new book every time, against an empty request to the same server."""

import itertools
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from http.client import HTTPConnection
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import psutil  # type: ignore[import-untyped]

from benchmarks.timing import at_most, median_seconds, show
from devtools.server import server_process
from fxmm_core.dealer.market.library.store import MarketLibrary
from fxmm_core.dealer.market.read import read_bytes

_REQUESTS = 500
_LINKS = {
    "five": "market=five&gamma=50",
    "five, refined": "market=five&gamma=50&method=refined",
    "five, saved in the library": "market=saved",
    "eurusd-payrolls at 13:29": "market=eurusd-payrolls&time=13:29",
    "thirty": "market=thirty",  # writing its numbers takes most of the time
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
    with (
        TemporaryDirectory() as folder,
        server_process("--data-dir", folder, command=command) as (address, process),
    ):
        MarketLibrary(folder).save("saved", read_bytes("five").decode())
        connection = HTTPConnection(urlsplit(address).netloc)  # kept open, to shorten the yardstick
        server = psutil.Process(process.pid)

        def get(path: str) -> bytes:
            connection.request("GET", f"/api/v1/{path}")
            response = connection.getresponse()
            assert response.status == 200
            return response.read()

        def quote(link: str) -> bytes:
            return get(f"quote?{link}&hold.EUR={next(positions)}")

        for name, link in _LINKS.items():
            show(name, f"{2 * len(json.loads(quote(link))['quotes']):,} markups")
            rivals = partial(get, "ping"), partial(quote, link)
            # On a busy machine, waiting for a core would flatter the clock's ratio, but not this.
            processor = [_processor_seconds(each, server) for each in rivals]
            for kind, (empty, taken) in {
                "clock": median_seconds(*rivals, rounds=100),
                "processor": processor,
            }.items():
                label = f"  {kind}: {1e3 * taken:.2f} ms ÷ an empty {1e3 * empty:.2f} ms"
                at_most(label, taken / empty, 3)
        connection.close()


def _processor_seconds(work: Callable[[], object], server: psutil.Process) -> float:
    """Return the mean processor time of a request, in the server and in this client together."""

    def used() -> float:
        return time.process_time() + sum(server.cpu_times()[:2])

    start = used()
    for _ in range(_REQUESTS):
        work()
    return (used() - start) / _REQUESTS
