"""Rate files, request logs and trades, kept on disk for a while, each for its own browser.

A browser is known by a random cookie. No link names an upload, so sharing one shares no data.
"""

import hashlib
import secrets
import shutil
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO
from uuid import uuid4

from flask import current_app, g, request

from fxmm_core.dashboard.jobs.cache import job_results, previews
from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES, DataFile
from fxmm_core.support.errors import InputError, shown

UPLOADS = "FXMM_UPLOADS"  # in the server's config: its `Uploads`
BROWSER_COOKIE = "fxmm-browser"
KEPT_HOURS = 4
_MOST_FILES, _MOST_BYTES_EACH, _MOST_BYTES_IN_ALL = 60, 1e9, 1e10
_SWEEP_SECONDS = 60


def too_large(name: str, kind: str) -> InputError:
    remedies = {"trades": "Split it by pair.", "triangles": "Send one date's quotes alone."}
    remedy = remedies.get(
        kind, f"Send a shorter period, or use {_command(kind)}, which takes 2 GB."
    )
    limit = f"{MOST_UPLOAD_BYTES / 1e6:g} MB"
    return InputError(f"{shown(name)} is over the limit of {limit} for an upload. {remedy}")


class Uploads:
    """The uploads on disk.

    Each is a folder, `browser/kind/id`, with the files `data` and `name`. `name` is written last,
    so an upload without it is incomplete.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def files(self, browser: str, kind: str) -> list[DataFile]:
        found = []
        for note in sorted((self._home(browser) / kind).glob("*/name")):
            with suppress(OSError):  # deleted meanwhile
                name = note.read_text("utf-8")
                found.append(DataFile(name, note.with_name("data"), MOST_UPLOAD_BYTES))
        return found

    def add(self, browser: str, kind: str, name: str, stream: IO[bytes]) -> None:
        """Store a file, in place of any of the same name."""
        before = self.files(browser, kind)
        place = self._home(browser) / kind / f"{time.time_ns():x}{uuid4().hex}"
        try:
            self._require_room(browser, kind, sum(file.name != name for file in before))
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            place.mkdir(parents=True)
            with (place / "data").open("wb") as copy:
                while block := stream.read(1 << 20):
                    copy.write(block)
                    if copy.tell() > MOST_UPLOAD_BYTES:
                        raise too_large(name, kind)
            (place / "name").write_text(name, "utf-8")
        except OSError as error:
            raise InputError(
                f"The server cannot store {shown(name)}: {error.strerror}. Free some space, or "
                "start it with another --data-dir."
            ) from None
        finally:
            if not (place / "name").is_file():
                _delete(place)
        self.remove(browser, kind, [id_of(file) for file in before if file.name == name])

    def remove(self, browser: str, kind: str, ids: list[str]) -> None:
        for file in self.files(browser, kind):
            if id_of(file) in ids:
                _delete(file.path.parent)

    def sweep(self) -> None:
        for place in self._folder.glob("*/*/*"):
            with suppress(OSError):
                if time.time() - place.stat().st_mtime > 3600 * KEPT_HOURS:
                    _delete(place)

    def sweep_in_background(self) -> None:
        def forever() -> None:
            while True:
                with suppress(OSError):
                    self.sweep()
                time.sleep(_SWEEP_SECONDS)

        threading.Thread(target=forever, name="sweep", daemon=True).start()

    def _home(self, browser: str) -> Path:
        return self._folder / hashlib.sha256(browser.encode()).hexdigest()

    def _require_room(self, browser: str, kind: str, count: int) -> None:
        if count >= _MOST_FILES or _bytes_in(self._home(browser)) > _MOST_BYTES_EACH:
            raise InputError(
                f"A browser may keep {_MOST_FILES} files of a kind, and {_MOST_BYTES_EACH / 1e9:g} "
                "GB in all. Remove some, or send them as one zip."
            )
        if _bytes_in(self._folder) > _MOST_BYTES_IN_ALL:
            command = _command(kind)
            raise InputError(f"The server holds too many uploads. Try later, or use {command}.")


def current_uploads() -> Uploads:
    return current_app.config[UPLOADS]


def current_browser() -> str:
    """Return the secret of the browser that is asking, or a new one if it has none."""
    known = request.cookies.get(BROWSER_COOKIE, "")
    return g.setdefault("browser", known if len(known) == 64 else secrets.token_hex(32))


def own_files(kind: str) -> tuple[DataFile, ...]:
    """Return the uploads of one kind that belong to the browser that is asking."""
    return tuple(current_uploads().files(current_browser(), kind))


def id_of(file: DataFile) -> str:
    return file.path.parent.name


def _command(kind: str) -> str:
    if kind in ("fills", "hedges", "mids", "positions", "requests"):
        return "fxmm review"
    return "fxmm explain" if kind == "trades" else "fxmm calibrate"


def _bytes_in(folder: Path) -> int:
    total = 0
    for path in folder.glob("**/data"):
        with suppress(OSError):
            total += path.stat().st_size
    return total


def _delete(place: Path) -> None:
    """Delete an upload, and the cached results that were computed from it."""
    shutil.rmtree(place, ignore_errors=True)
    for cache in (job_results, previews):
        cache.drop(lambda key: place.name in repr(key))
    with suppress(OSError):
        place.parent.rmdir()
        place.parent.parent.rmdir()
