"""Standard streams that cope with any encoding, and with being full or closed."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from fxmm_core.cli.stand_ins import fitted
from fxmm_core.support.errors import FxmmError

_READER_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


@contextmanager
def safe_streams() -> Iterator[None]:
    """Stand in for the standard streams, so that no command need think about them."""
    if sys.stdin is None:  # it is closed, and so reads as empty
        sys.stdin = open(os.devnull)  # noqa: PTH123, SIM115
    output = _Output(sys.stdout)
    with redirect_stdout(output), redirect_stderr(_Stream(sys.stderr)):
        yield
        if output.lost_characters:
            print(
                f"fxmm: warning: the output's encoding, {output.encoding}, lacks some characters, "
                "which show as ?. Use --json, or set PYTHONIOENCODING=utf-8.",
                file=sys.stderr,
            )


class _Stream:
    """A stream that drops what it cannot write, as suits standard error."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.encoding = getattr(stream, "encoding", None) or "utf-8"
        self.lost_characters = self.has_no_reader = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and not self._stream.closed and self._stream.isatty()

    def flush(self) -> None:
        """Do nothing, since each write is flushed."""

    def write(self, text: str) -> int:
        if self._stream is None or self._stream.closed:
            self._failed(OSError(errno.EBADF, "It is closed"))
            return len(text)
        plain = fitted(text, self.encoding)
        self.lost_characters |= plain.count("?") > text.count("?")
        try:
            self._stream.write(plain)
            self._stream.flush()
        except OSError as error:
            # Python flushes once more as it exits, and would report the same failure.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
            self._failed(error)
        return len(text)

    def _failed(self, error: OSError) -> None:
        pass


class _Output(_Stream):
    """Standard output, whose loss is an error unless a reader such as `head` has seen enough."""

    def _failed(self, error: OSError) -> None:
        if error.errno not in _READER_LEFT:
            raise FxmmError(
                f"Cannot write to standard output: {error.strerror}. Send it somewhere else."
            ) from None
        self.has_no_reader = True
