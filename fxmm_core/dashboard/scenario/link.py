"""A link is a scenario as text: a market, and the settings that differ from it.

An uploaded market travels inside the link, compressed, so the server need not keep it. A saved
market goes by its name. The key `base` holds the saved version that a page opened, or that an
edited market began as. So a colleague's save changes no open page, and is noticed on saving.
"""

import base64
import hashlib
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

from flask import current_app, has_app_context

from fxmm_core.dashboard.jobs.cache import Cache, market_bytes, solved
from fxmm_core.dashboard.scenario.sliders import Slider, sliders_of
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.library.names import folded, split_version
from fxmm_core.dealer.market.library.store import MarketLibrary
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import bundled_names, is_in_library, parse_market, read_bytes
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.support.errors import InputError, located, shown, suggestion

Link = dict[str, str]

VERSION = "1"
BASE = "base"
SOURCE_KEYS = ("v", "market", "file", BASE)
LIBRARY = "FXMM_LIBRARY"  # in the server's config: its `MarketLibrary`
# The starts of the keys that stay when the market changes, since they name no part of it.
LASTING_KEYS = tuple(
    f"lab.{name}"
    for names in (
        ("positions", "bare", "amounts_in", "spot.", "deal_size"),
        ("days", "seed", "limit", "measure", "gammas", "first", "second"),
        ("log.", "rates.", "trades.", "fx."),
    )
    for name in names
)
_MAX_SETTINGS = 10_000


@dataclass(frozen=True, eq=False)
class MarketSource:
    """A market as its file has it, and the sliders that edit it."""

    market: Market
    sliders: dict[str, Slider]


_sources: Cache[MarketSource] = Cache(200, lambda source: market_bytes(source.market))


def parse_link(text: str, *, strict: bool = False) -> Link:
    """Read a link. Of a key that is given twice the last counts, unless `strict` refuses it."""
    try:
        settings = parse_qsl(text, keep_blank_values=True, max_num_fields=_MAX_SETTINGS)
    except ValueError:
        raise InputError(
            f"The link has over {_MAX_SETTINGS:,} settings. Ask for a new one."
        ) from None
    if len(link := dict(settings)) < len(settings) and strict:
        ((key, _),) = Counter(key for key, _ in settings).most_common(1)
        raise InputError(f"{shown(key)} is given more than once. Keep one.")
    return link


def format_link(link: Link) -> str:
    return urlencode(link)


def current_library() -> MarketLibrary:
    return current_app.config[LIBRARY] if has_app_context() else MarketLibrary()


def link_to_source(source: str) -> Link:
    """Return the link to a bundled market, a file or a saved market."""
    if source in bundled_names() or is_in_library(source):
        return {"v": VERSION, "market": source}
    return link_to_file(read_bytes(source), Path(source).name)


def link_to_file(content: bytes, name: str) -> Link:
    """Return a link that carries a market file, or refuse a market that cannot be solved."""
    market = _source(content, name).market
    with located(name):
        solved(market)
    packed = base64.urlsafe_b64encode(zlib.compress(content, 6)).decode().rstrip("=")
    return {"v": VERSION, "market": name, "file": packed}


def link_to_edited(market: Market, before: Link) -> Link:
    """Return a link that carries `market`, with the file name and lasting settings of `before`."""
    solved(market)  # a refusal from here names no file, since the user sees none
    saved_name = split_version(before.get(BASE, "my-market"))[0]
    name = before["market"] if "file" in before else f"{saved_name}.toml"
    own = {k: text for k, text in before.items() if k == BASE or k.startswith(LASTING_KEYS)}
    return link_to_file(market_to_toml(market).encode(), name) | own


def source_of(link: Link) -> MarketSource:
    if link.get("v", VERSION) != VERSION:
        raise InputError(
            f"The link has version {shown(link['v'])}, and this release reads version {VERSION}. "
            "Upgrade fxmm, or ask for the market file."
        )
    name = link.get("market", "")
    if "file" not in link and name in bundled_names():
        return _sources.get(name, lambda: _parse(read_bytes(name), name))
    return _source(content_of(link), name)


def content_of(link: Link) -> bytes:
    """Return the market file that a link carries or names."""
    name = link.get("market", "")
    if "file" in link:
        return _unpack(link["file"])
    if name in bundled_names():
        return read_bytes(name)
    if name.lower().endswith(".toml"):
        raise InputError(f"The link names {shown(name)} but does not carry it. Upload the file.")
    # Never a path: a link must not read the rest of the server's disk.
    library, base = current_library(), link.get(BASE, "")
    content = library.content(base if folded(split_version(base)[0]) == folded(name) else name)
    if content is None:
        remedy = suggestion(name, [*library.names(), *bundled_names()])
        raise InputError(f"No saved or bundled market is called {shown(name)}. {remedy}")
    return content


def with_version_held(link: Link) -> Link:
    """Return a link to a saved market that stays on today's version. Any other is unchanged."""
    if "file" in link:
        return link
    link = {key: text for key, text in link.items() if key != BASE}
    source_of(link)  # a file that is wrong should not join the history
    if link["market"] in bundled_names():
        return link
    version = current_library().pinned(link["market"])
    is_numbered = split_version(link["market"])[1] is not None
    name = version.reference if is_numbered else version.name
    return link | {"market": name, BASE: version.reference}


def _source(content: bytes, name: str) -> MarketSource:
    return _sources.get(hashlib.sha256(content).digest(), lambda: _parse(content, name))


def _parse(content: bytes, name: str) -> MarketSource:
    market = parse_market(content, name[:100])
    return MarketSource(market, sliders_of(market))


def _unpack(packed: str) -> bytes:
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(
            base64.urlsafe_b64decode(packed + "=="), limits.MAX_FILE_BYTES + 1
        )
        if inflater.eof or len(content) > limits.MAX_FILE_BYTES:
            return content
    except (ValueError, zlib.error):
        pass
    raise InputError(
        "The market in the link is damaged or cut short. Copy the whole link, or upload the file."
    )
