"""What a run says on standard error while it works."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

_SECONDS_BETWEEN_LINES = 5.0
_BAR_WIDTH = 24


def say(message: str) -> None:
    # A closed terminal or a full log is no reason to stop computing.
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


class Progress:
    """Cases finished, and the time left by their estimated costs."""

    def __init__(self, cases: int, work: float) -> None:
        self._cases, self._work = cases, work
        self._finished = self._failed = 0
        self._work_done = 0.0
        self._start = time.monotonic()
        self._time_of_last = 0.0

    def advance(self, cases: int, work: float, failed: bool) -> None:
        self._finished += cases
        self._failed += cases * failed
        self._work_done += work
        self._time_of_last = self.elapsed

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def __str__(self) -> str:
        share = min(1.0, self._work_done / self._work)
        bar = "#" * round(share * _BAR_WIDTH)
        left = _clock(max(0.0, self._time_of_last / share - self.elapsed)) if share else "?"
        failed = f", {self._failed:,} failed" if self._failed else ""
        count = f"{self._finished:,}/{self._cases:,}{failed}"
        return f"[{bar:-<{_BAR_WIDTH}}] {count}  {_clock(self.elapsed)} elapsed, {left} left"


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

    yield print_if_due
    say(str(progress))


def checking_reporter() -> Callable[[int, int], None]:
    """Says how far the checks are, when they take long."""
    due = time.monotonic() + 2.0

    def report(done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() > due and done < total:
            say(f"Checked {done:,} of {total:,} cases.")
            due = time.monotonic() + 2 * _SECONDS_BETWEEN_LINES

    return report


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(min(seconds, 1e9))))
