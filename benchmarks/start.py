"""The time to build the app, with the pages of options and without."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import at_most, median_seconds, show

_ROOT = Path(__file__).parents[1]
_OPTIONS = ("pricer.py", "volatility.py", "forwards.py", "explain.py", "triangle.py")
_START = """
import os, pathlib, sys
from fxmm_core.dashboard.app import factory
factory.SITE, factory.compile_in_background = pathlib.Path(sys.argv[1]), lambda: None
assert factory.create_app(data_dir=sys.argv[1]).server.test_client().get("/").status_code == 200
os._exit(0)
"""


def main() -> None:
    with TemporaryDirectory() as whole, TemporaryDirectory() as dealer:
        for site, left_out in ((whole, ()), (dealer, _OPTIONS)):
            for part in ("pages", "assets"):
                ignore = shutil.ignore_patterns(*left_out)
                shutil.copytree(_ROOT / part, Path(site, part), ignore=ignore)

        def start(site: str) -> None:
            subprocess.run([sys.executable, "-c", _START, site], check=True)

        full, bare = median_seconds(lambda: start(whole), lambda: start(dealer), rounds=9)
    show("to the first page", f"{full:.2f} s")
    at_most("with options ÷ without; 1, within noise", full / bare, 1.05)
