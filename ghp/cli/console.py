"""What all commands share: option parsing, messages on standard error, and exit codes."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import NoReturn

from ghp.errors import GhpWarning, InputError, SweepStoppedError, did_you_mean

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


class Parser(argparse.ArgumentParser):
    """Takes options and overrides in any order, and refuses bad ones with an InputError."""

    def __init__(self, prog: str, description: str, epilog: str | None = None) -> None:
        super().__init__(
            prog=prog,
            description=description,
            epilog=epilog,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def parse(self, argv: Sequence[str]) -> argparse.Namespace:
        # Before argparse, which would first complain of the required option that was mistyped.
        for name in (word.partition("=")[0] for word in argv if word.startswith("--") and word != "--"):
            if name not in self._option_string_actions:
                self.error(f"unknown option {name}.{self.hint(name)}")
        return self.parse_intermixed_args(argv)

    def hint(self, option: str) -> str:
        return did_you_mean(option, self._option_string_actions)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}{'' if message[-1] in '.?' else '.'} See {self.prog} --help.")


def run_command(command: Callable[[Sequence[str]], int], argv: Sequence[str]) -> int:
    """Run a command with one-line warnings and errors, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's encoding lacks must not cost the results.
        sys.stdout.reconfigure(errors="backslashreplace")
    show_other = warnings.showwarning
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *where: object) -> None:
        if not issubclass(category, GhpWarning):
            show_other(message, category, *where)  # type: ignore[arg-type]
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", GhpWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            code = command(argv)
            sys.stdout.flush()
        except (InputError, SweepStoppedError) as error:
            print(f"error: {error}", file=sys.stderr)
            return BAD_INPUT if isinstance(error, InputError) else FAILED
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return INTERRUPTED
        except BrokenPipeError:
            # The reader, such as `head`, has enough. Keep Python from flushing into the pipe again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return DONE
    return code
