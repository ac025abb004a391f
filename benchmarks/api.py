"""`GET /api/v1/quote`, with a new book every time, against an empty request to the same server."""

import itertools
import json
from functools import partial
from http.client import HTTPConnection
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from benchmarks.timing import at_most, median_seconds, show
from devtools.server import serving

_TARGETED = {
    "five": "market=five&gamma=50",
    "five, refined": "market=five&gamma=50&method=refined",
    "eurusd-payrolls at 13:29": "market=eurusd-payrolls&time=13:29",
}


def main() -> None:
    books = (f"hold.EUR={n % 4001 / 50 - 40:.2f}&hold.GBP={n % 53}" for n in itertools.count())
    with TemporaryDirectory() as folder, serving("--data-dir", folder) as address:
        connection = HTTPConnection(
            urlsplit(address).netloc
        )  # kept open, so the yardstick is short

        def get(path: str) -> bytes:
            connection.request("GET", f"/api/v1/{path}")
            response = connection.getresponse()
            assert response.status == 200
            return response.read()

        def quote(link: str) -> bytes:
            book = next(books)
            return get(f"quote?{link}&{book.partition('&')[0] if 'eurusd' in link else book}")

        for name, link in (_TARGETED | {"thirty": "market=thirty"}).items():
            rows = len(json.loads(quote(link))["quotes"])
            empty, taken = median_seconds(partial(get, "ping"), partial(quote, link), rounds=500)
            show(f"{name}: {2 * rows:,} markups; empty", f"{1e3 * taken:.2f}; {1e3 * empty:.2f} ms")
            if name in _TARGETED:
                at_most(f"{name} ÷ an empty request", taken / empty, 3)
            else:
                show(f"{name} ÷ an empty request", f"{taken / empty:.1f}")
        connection.close()
