"""Run one call for each share of the work, at the same time."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ghp.models.arrays import Floats

Part = TypeVar("Part")

_DOUBLES_PER_PAGE = 512


class Portion(NamedTuple):
    """A thread's run of pieces, out of so many."""

    thread: int
    start: int
    stop: int
    pieces: int

    def of(self, count: int) -> slice:
        return slice(count * self.start // self.pieces, count * self.stop // self.pieces)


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


@contextmanager
def paced_team(threads: int, pieces: int) -> Iterator[Callable[[Callable[[Portion], None]], None]]:
    """A team whose portions follow the speed of its cores, which differ on laptops and shared machines.

    So no result may depend on the portions. There must be a piece for each thread.
    """
    counts = [(pieces + thread) // threads for thread in range(threads)]
    with team_for(range(threads)) as run_all:

        def run(work: Callable[[Portion], None]) -> None:
            edges, seconds = list(pairwise(accumulate(counts, initial=0))), [0.0] * threads
            began = time.perf_counter()

            def timed(thread: int) -> None:
                work(Portion(thread, *edges[thread], pieces))
                seconds[thread] = time.perf_counter() - began

            run_all(timed)
            pass_a_piece_on(counts, seconds)

        yield run


def pass_a_piece_on(counts: list[int], seconds: list[float]) -> None:
    """From the last thread to finish to the first, if that one would still have been earlier."""
    first, last = seconds.index(min(seconds)), seconds.index(max(seconds))
    if counts[last] > 1 and seconds[first] * (1 + 1 / counts[first]) < seconds[last]:
        counts[last] -= 1
        counts[first] += 1


def claim_pages(zeros: Floats, threads: int) -> None:
    """Fresh memory holds up the thread that first writes to it, and so the team. Share that out at once."""
    if threads > 1:
        with team_for(np.array_split(zeros.reshape(-1)[::_DOUBLES_PER_PAGE], threads)) as run_all:
            run_all(lambda pages: pages.fill(0))
