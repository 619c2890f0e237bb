"""Run one call for each share of the work, at the same time."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Part = TypeVar("Part")


@contextmanager
def team_for(parts: Sequence[Part]) -> Iterator[Callable[[Callable[[Part], None]], None]]:
    """Yield a function that applies its argument to all parts and waits for them.

    These are plain threads over kernels that release the GIL. Numba's own pool is global, and
    aborts the process when two threads use it at once.
    """
    if len(parts) == 1:
        yield lambda work: work(parts[0])
        return
    with ThreadPoolExecutor(len(parts) - 1, thread_name_prefix="ghp") as pool:

        def run(work: Callable[[Part], None]) -> None:
            others = [pool.submit(work, part) for part in parts[1:]]
            work(parts[0])
            for other in others:
                other.result()

        yield run
