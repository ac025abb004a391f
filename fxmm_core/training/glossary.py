"""The terms that the training pages explain."""

import tomllib
from functools import cache
from pathlib import Path


@cache
def glossary() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
