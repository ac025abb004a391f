"""Ties an error to the control that it should appear beside."""

from collections.abc import Iterator
from contextlib import contextmanager

from fxmm_core.errors import FxmmError, InputError


class SettingError(InputError):
    """One setting is wrong in itself, whatever the others are."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message[:1].upper() + message[1:])
        self.key = key


@contextmanager
def setting(key: str) -> Iterator[None]:
    try:
        yield
    except FxmmError as error:
        raise SettingError(key, str(error)) from None
