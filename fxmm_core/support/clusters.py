"""Connecting to a Dask cluster, and noticing when it has died or frozen."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

from fxmm_core.support.errors import InputError, shown

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

_ROLL_CALL_SECONDS = 5.0  # between calls, and for the answers to each
_MOST_MISSED = 3  # in a row, which gives a worker time to restart
_CONNECT_SECONDS, _CLOSE_SECONDS = 5, 2


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Connect to a Dask scheduler, and yield an executor on its workers."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Run: pip install 'fxmm[cluster]'") from None
    with ExitStack() as stack:

        def connect() -> "Client":
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            stack.callback(_close, client)
            try:
                client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            except TimeoutError:
                raise InputError(
                    f"The scheduler at {shown(address)} has no workers. Start some with "
                    "`dask worker`."
                ) from None
            return client

        try:
            # A frozen scheduler takes the connection, and Dask then waits for ever to be greeted.
            client = _within(3 * _CONNECT_SECONDS, connect)
        except InputError:
            raise
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"No Dask scheduler answers at {shown(address)}. Start one with `dask scheduler`, "
                "and give its address, such as tcp://127.0.0.1:8786."
            ) from None
        yield client.get_executor(pure=False)


def _within(seconds: float, call: Callable[[], T]) -> T:
    """Return the call's result, or raise `TimeoutError` and leave it behind."""
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    # An executor's thread would hold up the program's exit.
    threading.Thread(target=attempt, name="fxmm-connect", daemon=True).start()
    return outcome.result(seconds)


def _close(client: "Client") -> None:
    with suppress(OSError):  # a frozen scheduler does not say goodbye
        client.close(_CLOSE_SECONDS)


class RollCall:
    """Asks a cluster's scheduler and every worker to answer, where Dask would wait for minutes.

    A busy worker still answers, so neither a long queue nor compiling counts as silence.
    """

    def __init__(self, client: "Client") -> None:
        self._client, self._lock = client, threading.Lock()
        self._called_at, self._missed = time.monotonic(), 0

    @classmethod
    def of(cls, executor: Executor | None) -> "RollCall | None":
        """Return a roll call for a Dask executor, and None for any other."""
        is_dask = type(executor).__module__.startswith("distributed.")
        return cls(vars(executor)["_client"]) if is_dask else None

    def has_failed(self) -> bool:
        """Start a call if one is due, without waiting. Return whether too many have been missed."""
        with self._lock:
            is_due = time.monotonic() > self._called_at + _ROLL_CALL_SECONDS
            if is_due and self._missed < _MOST_MISSED:
                self._called_at = time.monotonic()
                try:
                    self._client.loop.add_callback(self._call)  # type: ignore[union-attr]
                except (RuntimeError, AttributeError):  # the client has closed
                    self._missed = _MOST_MISSED
            return self._missed >= _MOST_MISSED

    async def _call(self) -> None:
        answers = None
        with suppress(Exception):  # Dask has many ways to say that something has gone
            call = self._client.scheduler.broadcast(msg={"op": "identity"})  # type: ignore[union-attr]
            answers = await asyncio.wait_for(call, _ROLL_CALL_SECONDS)
        with self._lock:
            self._missed = 0 if answers else self._missed + 1
