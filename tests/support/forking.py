"""Runs scripts in processes forked from one that has started numba, which takes a second each time.

Nothing of fxmm is imported before the fork, so each script meets it as a new process would.
"""

import json
import os
import signal
import subprocess
import sys
import traceback
from pathlib import Path


class Forker:
    def __init__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        self.process = subprocess.Popen(
            [sys.executable, "-P", __file__], env=plain, text=True, **pipes
        )

    def run(self, scripts, folder, environment):
        """Run the scripts at once. Return the exit status, output and errors of each."""
        print(json.dumps([scripts, str(folder), environment]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def _serve():
    import numba

    numba.njit(lambda x: 2 * x[0] + x[1])((1.0, 1))
    for line in sys.stdin:
        scripts, folder, environment = json.loads(line)
        streams = [
            [Path(folder, f"{n}.{end}") for end in ("out", "err")] for n in range(len(scripts))
        ]
        children = [
            os.fork() or _as_child(script, folder, environment, paths)
            for script, paths in zip(scripts, streams, strict=True)
        ]
        results = [
            [os.waitpid(child, 0)[1], *(path.read_text() for path in paths)]
            for child, paths in zip(children, streams, strict=True)
        ]
        print(json.dumps(results), flush=True)


def _as_child(script, folder, environment, paths):
    from numba.core import config

    status = 1
    try:
        signal.alarm(600)
        for number, path in enumerate(paths, 1):
            os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), number)
        os.chdir(folder)
        os.environ.update(environment)
        config.reload_config()
        sys.path[:0], sys.dont_write_bytecode = [folder, environment["PYTHONPATH"]], True
        exec(script, {})
        status = 0
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(status)


if __name__ == "__main__":
    _serve()
