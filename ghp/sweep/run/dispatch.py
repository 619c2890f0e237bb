"""Hand batches of problems to a Dask cluster, a few at a time."""

import math
import queue
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from distributed import Client, Future, KilledWorker
from distributed.protocol.pickle import dumps, loads

from ghp.errors import InputError, SweepStoppedError
from ghp.models.interface import Outcome
from ghp.models.variables import MODEL_VERSION
from ghp.store.arrays import values_per_case
from ghp.sweep.plan.problems import Problem
from ghp.sweep.run.batches import MOST_BATCH_SECONDS, describe_error
from ghp.sweep.run.progress import say
from ghp.sweep.run.workload import Work
from ghp.version import __version__

_BATCH_SECONDS = 0.25
_MOST_BATCH_VALUES = 1_000_000
_POLL_SECONDS = 0.5
_PATIENCE_SECONDS = 5.0
_OUR_VERSION = f"ghp {__version__} (model version {MODEL_VERSION})"
_KILLED = (
    "KilledWorker: the worker died each time that it ran this case, also with no other case running. "
    "It may have run out of memory or of time."
)


@dataclass(frozen=True)
class _Batch:
    problems: list[Problem]
    alone: bool = False  # nothing else runs beside it


def _worker_entry() -> Callable[[str, bytes | None], Any]:
    """A nested function travels as code, so it also runs where ghp is missing or is another version."""

    def ghp_batch(wanted: str, payload: bytes | None) -> Any:
        import pickle

        from distributed import get_worker

        try:
            from ghp.models.variables import MODEL_VERSION
            from ghp.version import __version__

            found = f"ghp {__version__} (model version {MODEL_VERSION})"
        except ImportError as error:
            found = f"no working ghp ({error})"
        if payload is None:
            return found
        if found != wanted:
            return {"name": get_worker().name, "address": get_worker().address, "found": found}
        from ghp.sweep.run.batches import run_batch

        # As one piece, which Dask sends far faster than a list of small arrays.
        return pickle.dumps(run_batch(*pickle.loads(payload)))

    return ghp_batch


def check_workers(client: Client) -> None:
    """Refuse a worker with another ghp. One that joins later is checked with each batch."""
    for address, found in client.run(_worker_entry(), _OUR_VERSION, None, on_error="ignore").items():
        if found != _OUR_VERSION:
            name = client.scheduler_info(n_workers=-1)["workers"].get(address, {}).get("name", address)
            raise _refusal(name, address, found)


def _refusal(name: object, address: str, found: str) -> InputError:
    worker = address if name == address else f"{name} at {address}"
    return InputError(f"the worker {worker} has {found}, but this is {_OUR_VERSION}. Install the same there.")


def run_on(
    client: Client, threads: int, most_slots: int, work: Work
) -> Iterator[tuple[Problem, Outcome] | None]:
    """`most_slots` is how many cases a cluster that grows on demand could run at once, or else 0.

    Dask runs a lost worker's tasks again, and gives up on one that has seen several workers die. That may be
    its neighbour's doing, so its cases become suspects, and are blamed only if they also kill when alone.
    """
    waiting, suspects = deque(work.problems), deque[Problem]()
    running: dict[Future[Any], _Batch] = {}
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    slots, entry = _Slots(client), _worker_entry()
    most_cases = max(1, _MOST_BATCH_VALUES // values_per_case(work.plan.variables, work.plan.sizes))

    def submit(batch: _Batch) -> None:
        payload = dumps(work.arguments(batch.problems, threads))
        future = client.submit(entry, _OUR_VERSION, payload, key=f"ghp-{uuid.uuid4().hex}")
        running[future] = batch
        future.add_done_callback(finished.put)

    try:
        while waiting or suspects or running:
            width = max(slots.count(), most_slots, 1)
            if suspects and (work.plan.definition.run_keys.fail_fast or not waiting):
                if not running:
                    submit(_Batch([suspects.popleft()], alone=True))
            else:
                # Short batches queue up behind the running ones, so that no worker waits for the driver.
                while waiting and len(running) < width * (
                    2 if waiting[0].seconds < MOST_BATCH_SECONDS else 1
                ):
                    share = math.ceil(len(waiting) / (2 * width))
                    submit(_Batch(_take(waiting, min(share, most_cases))))
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                yield None
                continue
            batch = running.pop(future)
            outcomes = _outcomes(future, batch)
            if outcomes is None:
                suspects.extend(batch.problems)
            else:
                waiting.extendleft(reversed(batch.problems[len(outcomes) :]))
                yield from zip(batch.problems, outcomes, strict=False)
    finally:
        for future in running:
            with suppress(Exception):
                future.release()


def _take(waiting: deque[Problem], most: int) -> list[Problem]:
    batch = [waiting.popleft()]
    seconds = batch[0].seconds
    while waiting and len(batch) < most and seconds + waiting[0].seconds <= _BATCH_SECONDS:
        seconds += waiting[0].seconds
        batch.append(waiting.popleft())
    return batch


def _outcomes(future: "Future[Any]", batch: _Batch) -> list[Outcome] | None:
    """None if the batch as a whole went wrong, and it is not known which case did it."""
    try:
        result = future.result()
    except CancelledError:
        raise SweepStoppedError(
            "The connection to the scheduler was lost, or its tasks were cancelled."
        ) from None
    except Exception as error:
        if not batch.alone:
            return None
        return [_KILLED if isinstance(error, KilledWorker) else describe_error(error)]
    finally:
        future.release()
    if isinstance(result, dict):
        raise _refusal(**result)
    return list(loads(result))


class _Slots:
    """How many tasks the cluster can run at once, asked now and then."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._count = 0
        self._asked = -math.inf
        self._last_seen = time.monotonic()

    def count(self) -> int:
        now = time.monotonic()
        if now - self._asked < _POLL_SECONDS:
            return self._count
        try:
            if self._client.status != "running":
                raise ConnectionError(self._client.status)
            self._count, self._asked = sum(self._client.nthreads().values()), now
        except OSError:
            raise SweepStoppedError("The connection to the scheduler was lost.") from None
        if self._count:
            self._last_seen = now
        elif now - self._last_seen > _PATIENCE_SECONDS:
            say("Waiting for a worker. If none comes, look at the queue and the workers' logs.")
            self._last_seen = math.inf
        return self._count
