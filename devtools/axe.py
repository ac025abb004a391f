"""Deque's axe-core, for the accessibility tests. Run as a module, it fetches it with npm."""

import base64
import hashlib
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from fxmm_core.support.files import write_text

VERSION = "4.14.1"
_SHA512 = "FHfa+lmNjQZfJz1q8wKqIDwC6DExcHt/pkjNQb09a3NPjCKg2rhu5qb2S4r76ASyFNNtuFooJpZe37OgudVGtQ=="
SCRIPT = Path(sys.prefix) / f"axe-core-{VERSION}.min.js"


def _fetch() -> None:
    if not (npm := shutil.which("npm")):
        raise LookupError("npm is not installed.")
    with TemporaryDirectory() as folder:
        command = [npm, "pack", "--loglevel=error", f"axe-core@{VERSION}"]
        subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, timeout=120, check=True)
        (archive,) = Path(folder).glob("*.tgz")
        if hashlib.sha512(archive.read_bytes()).digest() != base64.b64decode(_SHA512):
            raise LookupError("The download does not have the pinned checksum.")
        with tarfile.open(archive) as package:
            script = package.extractfile("package/axe.min.js")
            assert script is not None
            write_text(SCRIPT, script.read().decode())


if __name__ == "__main__" and not SCRIPT.exists():
    try:
        _fetch()
    except (LookupError, subprocess.SubprocessError) as error:
        print(f"Could not fetch axe-core, so the accessibility tests will be skipped. {error}")
