"""What a run says on standard error while it works."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

_SECONDS_BETWEEN_LINES = 5.0
_SLOW_START_SECONDS = 10.0
_BAR_WIDTH = 24


def say(message: str) -> None:
    # A closed terminal or a full log is no reason to stop computing.
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


class Progress:
    """Cases finished, and the time left: by their estimated costs, and then by the pace so far."""

    def __init__(self, cases: int, seconds: float, width: int) -> None:
        """`seconds` is for all of them on one core, and `width` of them run at once."""
        self._cases, self._width = cases, width
        self._finished = self.failed = 0
        self._share, self._duration = 0.0, seconds / width
        self._is_explained = False
        # The time and the work done after each core's first case, which also loads the solver.
        self._warm: tuple[float, float] | None = None
        self._start = time.monotonic()

    def count(self, cases: int, failed: bool) -> None:
        self._finished += cases
        self.failed += cases * failed

    def estimate(self, seconds_done: float, seconds_left: float, began: float) -> None:
        if not seconds_done:
            return
        now, seconds_left = time.monotonic(), max(0.0, seconds_left)
        self._share = seconds_done / (seconds_done + seconds_left)
        if self._warm and self._finished >= 2 * self._width and seconds_done > self._warm[1]:
            pace = (now - self._warm[0]) / (seconds_done - self._warm[1])
            self._duration = self.elapsed + pace * seconds_left
        else:
            # The first to finish have others close behind them.
            share = min(1.0, self._share * max(1, self._width / self._finished))
            self._duration = began - self._start + (now - began) / share
        if not self._warm and self._finished >= self._width:
            self._warm = now, seconds_done

    def explain_a_slow_start(self, began: float) -> None:
        if not self._is_explained and time.monotonic() - began > _SLOW_START_SECONDS:
            self._is_explained = True
            say("No case has finished yet. The first run after an install also compiles the solver, once.")

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def __str__(self) -> str:
        bar = "#" * round(self._share * _BAR_WIDTH)
        left = max(0.0, self._duration - (self.elapsed if self._share else 0))
        failed = f", {self.failed:,} failed" if self.failed else ""
        count = f"{self._finished:,}/{self._cases:,}{failed}"
        return f"[{bar:-<{_BAR_WIDTH}}] {count}  {_clock(self.elapsed)} elapsed, {_clock(left)} left"


@contextmanager
def showing(progress: Progress) -> Iterator[Callable[[], None]]:
    """A live bar on a terminal. Elsewhere, the function yielded prints it as a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        with Live(
            console=Console(stderr=True, force_jupyter=False),
            get_renderable=lambda: Text(str(progress), no_wrap=True),
            redirect_stdout=False,
        ):
            yield lambda: None
        return
    due = _SECONDS_BETWEEN_LINES

    def print_if_due() -> None:
        nonlocal due
        if progress.elapsed >= due:
            say(str(progress))
            # Ever more rarely, so that the log of a long run stays short.
            due = progress.elapsed + min(300.0, max(_SECONDS_BETWEEN_LINES, progress.elapsed / 10))

    say(str(progress))
    yield print_if_due
    say(str(progress))


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e9))))
