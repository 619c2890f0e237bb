"""How ghp tells users that something is wrong."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Input that ghp refuses. The message names the cause and what would be right."""


class SweepStoppedError(RuntimeError):
    """A sweep could not go on. What it had stored is kept."""


class GhpWarning(UserWarning):
    """Input that ghp accepts, but that may not mean what the user intends."""


def warn(message: str) -> None:
    warnings.warn(message, GhpWarning, stacklevel=3)


def did_you_mean(typed: str, known: Iterable[str]) -> str:
    """A sentence to append that offers the nearest known name, or nothing if none is near."""
    by_lower = {name.lower(): name for name in known}
    same_ending = [name for name in by_lower if name.endswith("." + typed.lower())]
    with_unit = [name for name in by_lower if name.rpartition("_")[0] == typed.lower()]
    nearest = same_ending or with_unit or difflib.get_close_matches(typed.lower(), by_lower, n=1, cutoff=0.5)
    return f" Did you mean {' or '.join(by_lower[name] for name in nearest)}?" if nearest else ""
