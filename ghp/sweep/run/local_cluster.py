"""Worker processes on this machine, which listen on loopback only and end with their driver."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from typing import Any

import dask
import psutil
from distributed import LocalCluster


def start_local_cluster(stack: ExitStack, workers: int, scheduler_options: Mapping[str, Any]) -> LocalCluster:
    """It stops when the stack is closed."""
    stack.enter_context(_main_module_hidden())
    quiet = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.limit": "1h"}
    stack.enter_context(dask.config.set(quiet))
    with _interrupts_held():
        local = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address=None,
            scheduler_kwargs=dict(scheduler_options),
            # The workers are counted to fit. An equal share each would stop a large case beside small ones.
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
        stack.callback(_close_at_once, local)
    return local


def _close_at_once(local: Any) -> None:
    """The workers hold nothing of value, and a polite stop would wait for the cases that they are running."""
    for nanny in local.workers.values():
        nanny.close_gracefully()  # Or it would start another worker.
        with suppress(psutil.Error):
            if nanny.pid:
                psutil.Process(nanny.pid).kill()
    local.close()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """Keep workers from running the user's script again, as they would without an `if __name__` guard."""
    main = sys.modules["__main__"]
    spec = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C goes to all of a terminal's processes. Those started in here miss it; the driver ends them."""
    if not hasattr(signal, "pthread_sigmask") or threading.current_thread() is not threading.main_thread():
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it later would lift the mask.
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, frame: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
