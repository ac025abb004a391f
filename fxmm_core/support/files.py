"""Atomic writing of files, and the folder for the user's data."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from fxmm_core.support.errors import InputError


@contextmanager
def writing(path: str | os.PathLike[str], *, private: bool = False) -> Iterator[BinaryIO]:
    """Yield a stream to a temporary file, which replaces the file at `path` once it is complete.

    Only its owner can read a `private` file.
    """
    try:
        target = Path(path).expanduser()
        if target.exists() and not target.is_file():  # such as a pipe
            with target.open("wb") as stream:
                yield stream
        else:
            with _replacing(target.resolve(), private) as stream:
                yield stream
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"Cannot write {os.fspath(path)!r}: {cause}. Name another file.") from None


@contextmanager
def _replacing(target: Path, private: bool) -> Iterator[BinaryIO]:
    draft = target.with_name(f".fxmm-{uuid4().hex}")
    try:
        draft.touch(0o600 if private else 0o666, exist_ok=False)
        with draft.open("wb") as stream:
            if target.exists() and not private:
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with writing(path) as stream:
        stream.write(text.encode())


def data_folder(chosen: str | None = None) -> Path:
    """Return the chosen folder, or $FXMM_DATA_DIR, or the platform's. It need not exist yet."""
    from platformdirs import user_data_path

    named = chosen or os.environ.get("FXMM_DATA_DIR")
    return Path(named).expanduser().absolute() if named else user_data_path("fxmm", appauthor=False)
