"""The `ghp` command. Each subcommand is a module with `main(argv) -> int` that parses, calls and prints."""

import sys
from collections.abc import Sequence
from importlib import import_module

from ghp.cli.console import DONE, run_command
from ghp.errors import InputError, did_you_mean
from ghp.version import __version__

_COMMANDS = {
    "init": ("ghp.cli.init", "start a study of your own plant in a folder"),
    "sweep": ("ghp.cli.sweep", "solve and simulate scenarios into a Zarr store"),
    "show": ("ghp.cli.show", "print a store's progress, results and failures, or export them"),
    "report": ("ghp.cli.report", "write a store's HTML report and figures"),
    "studies": ("ghp.cli.studies", "run the paper's studies and draw their figures"),
    "breakeven": ("ghp.cli.breakeven", "find the value of a key at which two profits are equal"),
    "invest": ("ghp.cli.invest", "weigh a store's profits against the cost of the equipment"),
    "calibrate": ("ghp.cli.calibrate", "fit a site to your price and wind files"),
    "backtest": ("ghp.cli.backtest", "replay the optimal policy on history"),
    "advise": ("ghp.cli.advise", "say what to do today"),
}


def _dispatch(argv: Sequence[str]) -> int:
    if not argv or argv[0] in ("-h", "--help"):
        print("usage: ghp COMMAND [--help] ...\n")
        for name, (_, summary) in _COMMANDS.items():
            print(f"  {name:<10} {summary}")
        return DONE
    if argv[0] == "--version":
        print(f"ghp {__version__}")
        return DONE
    if argv[0] not in _COMMANDS:
        raise InputError(f"unknown command {argv[0]}.{did_you_mean(argv[0], _COMMANDS)} See ghp --help.")
    code: int = import_module(_COMMANDS[argv[0]][0]).main(argv[1:])
    return code


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(_dispatch, sys.argv[1:] if argv is None else argv)
