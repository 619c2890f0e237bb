"""The driver's view of one Dask worker, and the task that visits it."""

import asyncio
import concurrent.futures
import math
import pickle
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from distributed import Client, Future, KilledWorker
from distributed.protocol.pickle import dumps

from ghp.errors import InputError, SweepStoppedError
from ghp.models.variables import MODEL_VERSION
from ghp.sweep.plan.problems import Problem
from ghp.sweep.run.on_worker import Delivery, Report, describe_error
from ghp.version import __version__

_OUR_VERSION = f"ghp {__version__} (model version {MODEL_VERSION})"


@dataclass(eq=False)
class Worker:
    address: str
    name: str
    nanny: str | None  # the address of the process that restarts it
    threads: int
    memory_bytes: float
    joined: float = field(default_factory=time.monotonic)
    session: str = field(default_factory=lambda: uuid.uuid4().hex)
    visits: int = 0
    records: set[str] = field(default_factory=set)
    held: dict[int, tuple[Problem, float]] = field(default_factory=dict)  # by number, with the time sent
    running: set[int] = field(default_factory=set)
    first_cases: set[int] = field(default_factory=set)  # those that it started with
    is_reserved: bool = False  # for one suspect
    task: "Future[Any] | None" = None
    answer: "concurrent.futures.Future[Any] | None" = None

    @classmethod
    def of(cls, address: str, info: dict[str, Any]) -> "Worker":
        return cls(
            address, str(info["name"]), info["nanny"], info["nthreads"], info["memory_limit"] or math.inf
        )

    def send(self, client: Client, delivery: Delivery, on_answer: Callable[["Worker"], None]) -> None:
        key = f"ghp-{uuid.uuid4().hex}"
        self.task = client.submit(_ENTRY, _OUR_VERSION, dumps(delivery), key=key, workers=[self.address])
        # In the client's own loop: a blocking call would never return if the worker died with the result.
        loop: Any = client.loop
        self.answer = asyncio.run_coroutine_threadsafe(_result(self.task), loop.asyncio_loop)
        self.answer.add_done_callback(lambda answer: on_answer(self))
        self.visits += 1

    def report(self) -> Report | None:
        """None if the worker has lost its cases."""
        assert self.answer
        try:
            result = self.answer.result()
        except KilledWorker:
            return None
        except (concurrent.futures.CancelledError, OSError):
            raise SweepStoppedError(
                "The connection to the scheduler was lost, or its tasks were cancelled."
            ) from None
        except Exception as error:
            raise SweepStoppedError(
                f"The worker {self.name} cannot start: {describe_error(error)}."
            ) from None
        finally:
            self.release()
        if isinstance(result, str):
            raise _refusal(self.name, self.address, result)
        report: Report | None = pickle.loads(result)
        return report

    def release(self) -> None:
        """This also ends the wait for its answer."""
        with suppress(Exception):
            if self.task:
                self.task.release()
        self.task = self.answer = None


async def _result(task: "Future[Any]") -> Any:
    return await task


def _entry() -> Callable[[str, bytes | None], str | bytes]:
    """A nested function travels as code, so it also runs where ghp is missing or is another version."""

    def ghp_visit(wanted: str, delivery: bytes | None) -> str | bytes:
        import pickle

        try:
            from ghp.models.variables import MODEL_VERSION
            from ghp.version import __version__

            found = f"ghp {__version__} (model version {MODEL_VERSION})"
            if found == wanted:
                from ghp.sweep.run.on_worker import visit
        except ImportError as error:
            found = f"no working ghp ({error})"
        if delivery is None or found != wanted:
            return found
        # As one piece, which Dask sends far faster than a list of small arrays.
        return pickle.dumps(visit(pickle.loads(delivery)))

    return ghp_visit


_ENTRY = _entry()


def check_versions(client: Client) -> None:
    """Refuse a worker with another ghp. One that joins later is checked at its first visit."""
    for address, found in client.run(_ENTRY, _OUR_VERSION, None, on_error="ignore").items():
        if found != _OUR_VERSION:
            name = client.scheduler_info(n_workers=-1)["workers"].get(address, {}).get("name", address)
            raise _refusal(name, address, found)


def _refusal(name: object, address: str, found: str) -> InputError:
    worker = address if name == address else f"{name} at {address}"
    return InputError(f"the worker {worker} has {found}, but this is {_OUR_VERSION}. Install the same there.")
