"""Each reader of users' input, with samples that it accepts, and seeded ways to spoil them."""

import bz2
import gzip
import io
import json
import lzma
import random
import re
import zipfile
from pathlib import Path

from fxmm_core.calibration.flow.log import read_log
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.calibration.rates.history import read_history
from fxmm_core.calibration.samples import SAMPLE_LOG
from fxmm_core.conventions.tenors import parse_tenor
from fxmm_core.dashboard.scenario.link import parse_link
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.dealer.market.positions import positions_in, read_positions_table
from fxmm_core.dealer.market.read import load_market, parse_market, read_bytes
from fxmm_core.dealer.market.spots import complete_spots
from fxmm_core.dealer.studies.saved import read_saved
from fxmm_core.options.books.book import revalue_book
from fxmm_core.options.curves.quotes import forward_curve
from fxmm_core.options.smile.quotes import read_drafts
from fxmm_core.options.trades.legs import parse_legs
from fxmm_core.options.triangle.market import bundled_triangles, load_triangle
from fxmm_core.parsing.numbers import parse_millions
from fxmm_core.parsing.sources import DataFile
from fxmm_core.parsing.text import decode_text
from fxmm_core.training import catalogue
from tests.markets import TESTS

DATA = TESTS / "data"
_LESSONS = Path(catalogue.__file__).with_name("lessons")
_FIVE = load_market("five")
_SPOTS = complete_spots(_FIVE)


def _head(content, lines):
    return b"".join(content.splitlines(keepends=True)[:lines])


def zipped(content, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo("rates.csv"), content, method)
    return stream.getvalue()


RATES = _head(SAMPLE_LOG.with_name("synthetic-rates.csv").read_bytes(), 30)
LOG = _head(gzip.decompress(SAMPLE_LOG.read_bytes()), 30)
_TICKS = b"Symbol;Date;Time;Bid;Ask\n" + b"".join(
    b"EUR/USD;%d.01.2026;9:%02d:00;1,08%d;1,09%d\n" % (13 + n // 6, n, n, n) for n in range(20)
)
_ACROSS = b"Pair," + b",".join(b"2026-01-%02d" % n for n in range(5, 10))
_ACROSS += b"\nEURUSD,1.1,1.11,1.12,1.1,1.09\nGBPUSD,1.3,1.31,1.3,1.29,1.28\n"
_SERIALS = b"".join(b"%d 1.0%d\n" % (46027 + n, 80 + n) for n in range(10))
_DAYS = {f"2026-01-{n:02d}": n / 1000 + 1.1 for n in range(5, 10)}
_JSON = [
    {"base": "EUR", "rates": {day: {"USD": rate} for day, rate in _DAYS.items()}},
    {"pair": "EUR_USD", "candles": [{"time": day, "mid": {"c": c}} for day, c in _DAYS.items()]},
    {"columns": ["EURUSD"], "index": list(_DAYS), "data": [[rate] for rate in _DAYS.values()]},
    [{"symbol": "EURUSD", "t": list(_DAYS), "quote": [{"close": list(_DAYS.values())}]}],
]
_POINTS = b"EURUSD\n" + b"".join(b"202601%02d 170000;1170%d0\n" % (5 + n, n) for n in range(5))
_MONTHS = b"Year,Month,USDJPY bid,USDJPY ask\n" + b"".join(
    b"2025,%d,15%d.1,15%d.3\n" % (n, n, n) for n in range(1, 9)
)
_LINK = (
    b"v=1&market=triangle&gamma=50&flow=2&rho.EURGBP=0.3&hold.EUR=7&position_limit=50m&close=on"
    b"&currency=EUR&pairs=GBPUSD%2CEURUSD&tier=T1&size=5&x=EUR&y=GBP&overlay=0&pin=gamma%3D5"
)


def _text(read):
    return lambda path: read(decode_text(path.read_bytes()))


def _history(path):
    return read_history(path).prices


# By name: what reads a file, and samples.
READERS = {
    "link": (
        _text(lambda text: read_scenario(parse_link(text))),
        [_LINK, (DATA / "link-version-1.txt").read_bytes().strip()],
    ),
    "market": (
        lambda path: parse_market(path.read_bytes(), "market"),
        [(DATA / "market-format-1.toml").read_bytes(), read_bytes("triangle")],
    ),
    "rates": (_history, [RATES, _TICKS, _ACROSS, b"Date EURUSD\n" + _SERIALS, _POINTS, _MONTHS]),
    "json": (_history, [json.dumps(each).encode() for each in _JSON]),
    "archive": (
        _history,
        [gzip.compress(RATES, mtime=0), bz2.compress(RATES), lzma.compress(RATES), zipped(RATES)],
    ),
    "log": (lambda path: read_log(path).requests, [LOG]),
    "summary": (
        _text(flow_from_summary),
        [b"Pair,Volume,Spread,Hit ratio\nEURUSD,2500,0.6,35%\n", b"GBP / USD 1.5 bn 0,9 bps 0.3"],
    ),
    "amount": (
        _text(lambda text: parse_millions(text, "millions")),
        [b"(1,250,000.50)", b"-3.5e1 mio", b"1'250'000-", b"1.250.000,5"],
    ),
    "tenor": (_text(parse_tenor), [b"18 months", b"2 Mar 2026", b"2026-03-02", b"O/N"]),
    "positions": (
        _text(
            lambda text: positions_in(
                read_positions_table(DataFile.pasted(text), _FIVE), _FIVE, _SPOTS
            )
        ),
        [b"Currency,Amount\nEUR,25000000\nGBP,-3500000\n", "short €5m; EURUSD=2bn USD".encode()],
    ),
    "curve": (
        _text(lambda text: forward_curve("EURUSD", "2026-03-02", 1.1, points=text, quote_rate=4)),
        [b"Tenor,Bid,Ask\n1M,15.5,16.25\n3M,45.5,47.5\n1Y,170.5,178.5\n", b"1W 3,5/4\n2M (1)/2"],
    ),
    "legs": (
        _text(parse_legs),
        [b"sell 10m eur put 25d down-in=1.02 rebate = 0.01; buy 250 k dnt lower=1 upper=1.2"],
    ),
    "quotes": (
        _text(read_drafts),
        [
            (DATA / "vol-quotes.toml").read_bytes(),
            b"Tenor,ATM,RR25,BF25\n1M,8.3,-0.8,0.2\n3M,8.5,-0.9,0.25\n1Y,8.75,-1.1,0.3\n",
            b"EURUSD vols\nTenor ATM 25D RR 25D BF\n1 M 8.3 % (0.8) 0.2\n",
        ],
    ),
    "triangle": (load_triangle, [bundled_triangles()["eur-usd-gbp"].encode()]),
    "trades": (
        lambda path: revalue_book(path, DATA / "book-before.toml", DATA / "book-after.toml"),
        [(DATA / "book-trades.csv").read_bytes()],
    ),
    "lesson": (
        catalogue.read_lesson,
        [(_LESSONS / f"{name}.toml").read_bytes() for name in ("6-shock", "d4-gamma", "d6-smile")],
    ),
    "saved": (
        lambda path: read_saved(path.read_bytes()),
        [(DATA / "result-format-1.json").read_bytes()],
    ),
}

_MARKS = [*"\0\t\n\r \"#%&'(),-./:;=[\\]{|}~", "\r\n", "\ufeff", "\xa0", "−", "²", "٣", "İ", "\x85"]
_VALUES = [
    *["", "0", "-0", "-1", "0.5", "1e308", "1e999", "1e-320", "nan", "inf", "true", "null", "N/A"],
    *["[]", "{}", "[[1]]", "[1, 2]", "{ a = 1 }", '""', '"x"', '"\\u0000"', "12:30:00", "24:00"],
    *["0001-01-01", "1900-01-01", "2099-12-31", "2026-02-30", "01/02/03", "Jan 2026", "9" * 400],
    *["2026-03-02T00:00:00Z", "USD", "USDUSD", "JPYEUR", "XXXYYY", "30Y", "1,234", "Total", "sep="],
]


def spoilt(sample: bytes, chance: random.Random, most_repeats: int = 30) -> bytes:
    for _ in range(chance.choice([1, 1, 1, 2, 3, 6])):
        sample = _spoilt_once(sample, chance, most_repeats)
    return sample


def _spoilt_once(data: bytes, chance: random.Random, most_repeats: int) -> bytes:
    words = list(re.finditer(rb'"[^"\n]{0,40}"|\[[^\[\]\n]{0,40}\]|[\w.+-]+', data))
    start, end = chance.choice(words).span() if words else (0, 0)
    at, mark = chance.randint(0, len(data)), chance.choice(_MARKS).encode()
    value, lines = chance.choice(_VALUES).encode(), data.splitlines(keepends=True) or [b""]
    line, repeats = chance.randrange(len(lines)), chance.randint(2, most_repeats)
    match chance.randrange(12):
        case 0 | 1 | 2:
            return data[:start] + value + data[end:]
        case 3:
            return data[:start] + (chance.choice(words)[0] if words else b"") + data[end:]
        case 4:
            return data[:at] + mark + data[at:]
        case 5:
            return data[:at] + chance.randbytes(1) + data[at + 1 :]
        case 6:
            return data[:at] + chance.choice([b"", data[at + chance.randint(1, 40) :]])
        case 7:
            return data[:at] + chance.choice([mark, data[at : at + 2]]) * repeats + data[at:]
        case 8:
            return data.replace(data[start:end] or b",", value, 100)
        case 9:
            return data.replace(chance.choice([b",", b".", b"\n", b" ", b"-"]), mark)
        case 10:
            return b"".join([*lines[:line], *lines[line + chance.randint(1, 30) :]])
        case _:
            return b"".join([*lines[:line], chance.choice(lines), *lines[line:]])
