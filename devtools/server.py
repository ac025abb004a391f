"""Runs `fxmm serve` in its own process, on a free loopback port."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

FXMM = (sys.executable, "-m", "fxmm_core")


@contextmanager
def server_process(
    *arguments: str, command: Sequence[str] = FXMM, **options: Any
) -> Iterator[tuple[str, "subprocess.Popen[str]"]]:
    """Yields the address and the process. `options` go to `Popen`."""
    words = [*command, "serve", "--port", "0", "--no-browser", "--json", *arguments]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            assert process.stdout is not None
            yield json.loads(process.stdout.readline())["url"], process
        finally:
            process.terminate()


@contextmanager
def serving(*arguments: str, **options: Any) -> Iterator[str]:
    """Yields the address alone."""
    with server_process(*arguments, **options) as (address, _):
        yield address
