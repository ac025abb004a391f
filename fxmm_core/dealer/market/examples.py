"""The markets that come with fxmm."""

from functools import cache
from pathlib import Path

BUNDLED = Path(__file__).with_name("bundled")


@cache
def bundled_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in BUNDLED.glob("*.toml")))
