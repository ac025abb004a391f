"""Ties an error to the control that it should appear beside."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import FxmmError, InputError

_STARTS_WITH_A_FILE = re.compile(r"(?:[^:.]|\.(?=\w)){1,150}\.[A-Za-z]")


class SettingError(InputError):
    """One setting is wrong in itself, whatever the others are."""

    def __init__(
        self,
        key: str,
        message: str,
        fixes: Sequence[Mapping[str, object]] = (),
        question: Ambiguity | None = None,
    ) -> None:
        """Each of `fixes` becomes a button, with a `label` and the `settings` that it applies."""
        first = message[:1] if _STARTS_WITH_A_FILE.match(message) else message[:1].upper()
        super().__init__(first + message[1:])
        self.key, self.fixes, self.question = key, list(fixes), question

    @classmethod
    def of(cls, key: str, error: FxmmError) -> "SettingError":
        return cls(key, str(error), question=error if isinstance(error, Ambiguity) else None)


@contextmanager
def errors_beside(key: str) -> Iterator[None]:
    """Show any error that the block raises beside the control with this key."""
    try:
        yield
    except SettingError:
        raise
    except FxmmError as error:
        raise SettingError.of(key, error) from None
