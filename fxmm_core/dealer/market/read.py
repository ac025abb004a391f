"""Reads a market from a file, from bytes, or by its name among the examples or in the library."""

import os
from contextlib import suppress
from pathlib import Path

from fxmm_core.dealer.market import limits, schema
from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.examples import BUNDLED
from fxmm_core.dealer.market.examples import bundled_names as bundled_names
from fxmm_core.dealer.market.library.store import MarketLibrary
from fxmm_core.dealer.market.library.version import content_at
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.parsing.text import decode_text
from fxmm_core.parsing.toml_text import parse_toml
from fxmm_core.support.errors import InputError, listed, located


def load_market(source: str | os.PathLike[str]) -> Market:
    """Load a bundled market such as "five", a TOML file by its path, or a saved market by name.

    They are tried in that order. "desk@2" is the second version of the saved market "desk".
    """
    return parse_market(read_bytes(source), os.fspath(source))


def is_in_library(source: str | os.PathLike[str]) -> bool:
    """Say whether a source names a saved market, and no file that would come before it."""
    return _saved_bytes(source) is not None


def read_bytes(source: str | os.PathLike[str]) -> bytes:
    """Return the file's bytes, or just enough of them to show that it is too large."""
    if (saved := _saved_bytes(source)) is not None:
        return saved
    path = BUNDLED / f"{source}.toml" if source in bundled_names() else Path(source)
    try:
        return content_at(path.expanduser())
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot read the market {os.fspath(source)!r}: {getattr(error, 'strerror', error)}. "
            f"Give the path of a TOML file, or a bundled name: {listed(bundled_names())}."
            + _saved_names()
        ) from None


def _saved_bytes(source: str | os.PathLike[str]) -> bytes | None:
    if not isinstance(source, str):
        return None
    is_file = os.path.exists(source) and not Path(source).is_dir()  # noqa: PTH110 (it never raises)
    return None if is_file else MarketLibrary().content(source)


def _saved_names() -> str:
    with suppress(InputError):
        if names := (library := MarketLibrary()).names():
            return f" The library in {library.folder} has: {listed(names)}."
    return ""


def parse_market(content: bytes, name: str) -> Market:
    with located(name):
        if len(content) > limits.MAX_FILE_BYTES:
            raise InputError(
                f"the file is larger than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB. "
                "Remove pairs, tiers or sizes."
            )
        return build_market(schema.validate(parse_toml(decode_text(content))))


def text_to_save(market: Market, origin: bytes) -> str:
    """Return a market's file. If that is still `origin`, it keeps its comments and layout."""
    if parse_market(origin, "market") == market:
        return decode_text(origin)
    text = market_to_toml(market)
    parse_market(text.encode(), "The market as edited would not load again")
    return text
