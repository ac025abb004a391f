"""Follows a file that another system rewrites, and never takes a part of it for the whole.

A version that ends in the line `# end`, or whose format shows a cut, is taken at once. Any other
must stop changing. A sign of a cut, such as a loss of rows or of the final line break, must also
recur in later writes.
"""

import os
import stat
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fxmm_core.parsing.file_versions import MOST_FOLLOWED_BYTES, FileVersion
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError

LOOK_SECONDS = 0.1

_SETTLED = 0.3  # seconds without a change, before a version counts as written
_QUIET = 2.0  # likewise for one with new rows, whose writer may only be pausing between them
_GRACE = 1.0  # seconds that a rewrite may take before the last version counts as old
_REREAD = 3.0  # seconds for which a change may not show in a coarse time stamp
_CLOCK_ERROR = 5.0
_WRITES = 3  # that outweigh a sign of a cut. A writer that dies can stamp one cut file twice
_CHANGING = "it is being written. If it never rests, end it with the line “# end”"

Stamp = tuple[int, int, int]  # the time of the last write in ns, the size, and the inode


@dataclass(frozen=True)
class Written:
    version: FileVersion
    at: float  # seconds since 1970
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class FileState:
    """The last whole version of a file, and why it is not the present one, if it is not."""

    name: str
    now: float
    last: Written | None
    fault: str

    @property
    def age(self) -> float | None:
        return max(self.now - self.last.at, 0) if self.last else None


@dataclass(frozen=True)
class _Sighting:
    """The file's bytes, since they were first seen with this stamp."""

    content: bytes
    stamp: Stamp
    since: float
    written_at: float
    version: FileVersion | None
    fault: str


class FollowedFile:
    """Call `look` every `LOOK_SECONDS` from one thread, and `state` from any."""

    def __init__(
        self, path: str, stale_after: float, clock: Callable[[], float] = time.time
    ) -> None:
        file = DataFile.of(path)
        self.name, self.stale_after = file.name, stale_after
        self.last_read: Written | None = None  # the last version that its reader could use
        self.path, self._clock = file.path, clock
        self._seen: _Sighting | None = None
        self._steady_since = 0.0  # of the bytes, whatever their stamp
        self._repeats: list[FileVersion] = []
        self._counted: Stamp | None = None
        self._taken: Stamp | None = None
        self._found: tuple[Written | None, str, float] = (None, _CHANGING, -_GRACE)

    def state(self) -> FileState:
        (last, fault, since), now = self._found, self._clock()
        if last and 0 <= now - since < _GRACE:
            fault = ""
        if last and not fault and now - last.at > self.stale_after:
            fault = f"it has not been written for over {self.stale_after:g} s, so it is stale"
        return FileState(self.name, now, last, fault)

    def look(self) -> None:
        last, old_fault, since = self._found
        now = self._clock()
        try:
            seen = self._seen = self._sighting(now)
            fault = seen.fault or self._doubt(seen, last, now)
        except (InputError, OSError) as error:
            self._seen, fault = None, _in_words(error)
        if not fault and seen.version:
            self._taken, last = seen.stamp, _written(seen.version, seen.written_at, last)
        self._found = (last, fault, since if old_fault else now)

    @contextmanager
    def in_background(self) -> Iterator[None]:
        stopping = threading.Event()

        def keep_looking() -> None:
            while not stopping.wait(LOOK_SECONDS):
                self.look()

        threading.Thread(target=keep_looking, name="followed file", daemon=True).start()
        try:
            yield
        finally:
            stopping.set()

    def _sighting(self, now: float) -> _Sighting:
        seen, before = self._seen, self.path.stat()
        if not stat.S_ISREG(before.st_mode):
            raise InputError("it is not an ordinary file")
        if before.st_size > MOST_FOLLOWED_BYTES:
            raise InputError(f"it is over the limit of {MOST_FOLLOWED_BYTES / 1e6:g} MB")
        stamp = _stamp(before)
        # On Windows an open file can get in its writer's way, so one at rest is left shut.
        if seen and seen.stamp == stamp and now - seen.since > _REREAD:
            return seen
        content = _content(self.path)
        if _stamp(self.path.stat()) != stamp:
            raise InputError(_CHANGING)
        if seen and (seen.stamp, seen.content) == (stamp, content):
            return seen
        written_at = before.st_mtime
        if seen or self._taken not in (None, stamp):  # it has changed, so it is from before now
            written_at = min(written_at, now)
        if seen and seen.content == content:
            return _Sighting(content, stamp, now, written_at, seen.version, seen.fault)
        self._steady_since = now
        try:
            return _Sighting(content, stamp, now, written_at, FileVersion.of(content), "")
        except InputError as error:
            return _Sighting(content, stamp, now, written_at, None, str(error))

    def _doubt(self, seen: _Sighting, last: Written | None, now: float) -> str:
        """Say why a version that looks whole may not be, or return an empty text."""
        assert seen.version
        version, steady = seen.version, now - self._steady_since
        if seen.written_at > seen.since + _CLOCK_ERROR:
            return "it is dated in the future, so its age is unknown. Check its writer's clock"
        if last and last.version.has_end_line and not version.has_end_line:
            return "it lacks the line “# end” that it had, so it may be cut short"
        if version.is_proved or (last and version == last.version):
            self._repeats = []
            return ""
        if self._repeats and version.has_grown_from(self._repeats[-1]):
            self._repeats = []
        if steady < _SETTLED:
            return _CHANGING
        self._count(version, seen.stamp)
        lost = version.lost_since(last.version) if last else ""
        cut = version.sign_of_cut(last.version if last else None)
        is_confirmed = len(self._repeats) >= _WRITES
        # Lost rows and a lost line break together are what a full disk gives, write after write.
        if cut and (not is_confirmed or (lost and last and not last.version.open_row)):
            return f"{cut}, so it may be cut short. If it is whole, end it with the line “# end”"
        is_quiet = steady >= _QUIET or (not last and now - seen.written_at >= _QUIET)
        is_usual = last is not None and version.has_shape_of(last.version)
        if last and 0 < len(version.open_row) < len(last.version.open_row):
            is_usual = False  # its writer may be pausing within the last number
        if is_usual or is_confirmed or (is_quiet and not lost):
            return ""
        remedy = "If that is right, write 0 for a closed position, or end with the line “# end”"
        return f"it has lost {lost}, so it may be cut short. {remedy}" if lost else _CHANGING

    def _count(self, version: FileVersion, stamp: Stamp) -> None:
        """Keep the latest writes in a row that all gave the same rows."""
        if self._repeats and not version.is_like(self._repeats[-1]):
            self._repeats = []
        if not self._repeats or stamp != self._counted:
            self._repeats, self._counted = [*self._repeats, version][-_WRITES:], stamp


def _written(version: FileVersion, at: float, last: Written | None) -> Written:
    if last and version == last.version:
        return Written(version, at, last.notes)
    lost = version.lost_since(last.version) if last and not version.is_proved else ""
    cut = version.sign_of_cut(last.version if last else None)
    sign = f"The file has lost {lost}" if lost else cut and f"The file may be cut short: {cut}"
    note = f"{sign}. It was written so three times, and is taken as whole."
    return Written(version, at, (*version.notes, *[note] * bool(sign)))


def _content(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(MOST_FOLLOWED_BYTES)


def _stamp(status: os.stat_result) -> Stamp:
    return status.st_mtime_ns, status.st_size, status.st_ino


def _in_words(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "it is missing"
    if isinstance(error, PermissionError):
        return "it is locked by its writer, or you may not read it"
    return f"it cannot be read ({error.strerror})" if isinstance(error, OSError) else str(error)
