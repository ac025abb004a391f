"""Reads a market from a file, from bytes, or by its bundled name."""

import os
from functools import cache
from pathlib import Path

from fxmm_core.dealer.market import limits, schema
from fxmm_core.dealer.market.build import build_market
from fxmm_core.dealer.market.market import Market
from fxmm_core.parsing.text import decode_text
from fxmm_core.parsing.toml_text import parse_toml
from fxmm_core.support.errors import InputError, listed, located

_BUNDLED = Path(__file__).with_name("bundled")


def load_market(source: str | os.PathLike[str]) -> Market:
    """Load a bundled market by name, such as "five", or a TOML market file by its path."""
    return parse_market(read_bytes(source), os.fspath(source))


@cache
def bundled_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _BUNDLED.glob("*.toml")))


def read_bytes(source: str | os.PathLike[str]) -> bytes:
    """Return the file's bytes, or just enough of them to show that it is too large."""
    path = _BUNDLED / f"{source}.toml" if source in bundled_names() else Path(source)
    try:
        with path.expanduser().open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot read the market {os.fspath(source)!r}: {getattr(error, 'strerror', error)}. "
            f"Give the path of a TOML file, or a bundled name: {listed(bundled_names())}."
        ) from None


def parse_market(content: bytes, name: str) -> Market:
    with located(name):
        if len(content) > limits.MAX_FILE_BYTES:
            raise InputError(
                f"the file is larger than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB. "
                "Remove pairs, tiers or sizes."
            )
        return build_market(schema.validate(parse_toml(decode_text(content))))
