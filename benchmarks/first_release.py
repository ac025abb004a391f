"""The first release's refined method, which simulated, taken from git as a baseline."""

import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from fxmm_core import Market
from fxmm_core.dealer.market.write import market_to_toml

COMMIT = "bf88c18"
_SCRIPT = """
import pathlib, sys, time
import fxmm_core as fx
assert pathlib.Path(fx.__file__).resolve().is_relative_to(pathlib.Path.cwd().resolve())
fx.solve(fx.load_market("eurusd"), method="refined")  # compiles the engine
for market in map(fx.load_market, sys.argv[1:]):
    start = time.perf_counter()
    fx.solve(market, method="refined")
    print(time.perf_counter() - start)
"""


def refining_seconds(markets: Sequence[Market]) -> list[float] | None:
    """Time one solve of each market in a child process, or return None if git lacks the release."""
    try:
        archive = subprocess.check_output(
            ["git", "archive", COMMIT], cwd=Path(__file__).parents[1], stderr=subprocess.DEVNULL
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        paths = [Path(folder, f"market-{n}.toml") for n in range(len(markets))]
        for path, market in zip(paths, markets, strict=True):
            path.write_text(market_to_toml(market), "utf-8")
        printed = subprocess.check_output(
            [sys.executable, "-c", _SCRIPT, *paths],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": folder},
        )
    return [float(word) for word in printed.split()]
