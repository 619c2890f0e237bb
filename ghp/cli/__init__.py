"""The `ghp` command. Each subcommand parses, calls and prints."""

import sys
from collections.abc import Sequence
from importlib import import_module

from ghp.cli.console import DONE, run_command
from ghp.errors import InputError, did_you_mean
from ghp.version import __version__

_COMMANDS = {
    "init": "start a study of your own plant in a folder",
    "sweep": "solve and simulate scenarios into a Zarr store",
    "show": "print a store's progress, results and failures, or export them",
    "report": "write a store's HTML report and figures",
    "studies": "run the paper's studies and draw their figures",
    "breakeven": "find the value of a key at which two profits are equal",
    "invest": "weigh a store's profits against the cost of the equipment",
    "calibrate": "fit a site to your price and wind files",
    "backtest": "replay the optimal policy on history",
    "advise": "say what to do today",
}


def _dispatch(argv: Sequence[str]) -> int:
    if not argv or argv[0] in ("-h", "--help"):
        print("usage: ghp COMMAND [--help] ...\n")
        for name, summary in _COMMANDS.items():
            print(f"  {name:<10} {summary}")
        return DONE
    if argv[0] == "--version":
        print(f"ghp {__version__}")
        return DONE
    if argv[0] not in _COMMANDS:
        raise InputError(f"unknown command {argv[0]}.{did_you_mean(argv[0], _COMMANDS)} See ghp --help.")
    code: int = import_module(f"ghp.cli.commands.{argv[0]}").main(argv[1:])
    return code


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(_dispatch, sys.argv[1:] if argv is None else argv)
