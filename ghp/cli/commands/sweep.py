"""`python -m ghp.sweep`, also known as `ghp sweep`."""

import atexit
import gc
import re
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ghp.cli.console import DONE, FAILED, Parser
from ghp.errors import InputError

if TYPE_CHECKING:
    from ghp.sweep.plan.problems import Plan
    from ghp.sweep.run.on_worker import Task

_SIZE_KEYS = r"plant\.(\w+_mw|tank_\w+)|turbine\.count|solar\.mw"
_DESCRIPTION = """\
Solve and simulate one scenario, or with -m a sweep of them, into a Zarr store.
The same command again computes only what is missing.

  python -m ghp.sweep setting=B7 ppa.volume_mwh=57
  python -m ghp.sweep -m 'setting=glob(*)' site=paper_stated,paper_fitted
  python -m ghp.sweep -m setting=C7_35_20 'offtake.price=range(35,56,5)'
  python -m ghp.sweep -m experiment=settings
"""


def main(argv: Sequence[str], task: "Task | None" = None) -> int:
    """`task` turns a scenario into figures; by default it solves and simulates."""
    parser = _parser()
    arguments = parser.parse(argv)
    if arguments.resolve and not arguments.cfg:
        raise InputError("--resolve needs --cfg job.")
    with _termination_as_interrupt():
        with _rare_collections():
            if arguments.help:
                from ghp.cli.output.sweep_help import keys_help

                print(f"{parser.format_help()}\n{keys_help(arguments.config_dir)}")
                return DONE
            if (plan := _plan(arguments)) is None:
                return DONE
            if len(plan.problems) == 1 and plan.is_checked:
                return _run(plan, task)
        return _run(plan, task)


def _plan(arguments: Namespace) -> "Plan | None":
    """None if the command only asks to see the config or the plan."""
    from ghp.sweep.plan.definition import define_sweep
    from ghp.sweep.plan.problems import make_plan
    from ghp.sweep.run.progress import say

    definition = define_sweep(arguments.overrides, arguments.config_dir, arguments.multirun)
    if arguments.cfg:
        from ghp.cli.output.sweep_help import config_text

        print(config_text(definition, arguments.resolve), end="")
        return None
    plan = make_plan(definition, say)
    if definition.run_keys.dry_run:
        from ghp.sweep.dry_run import preview

        print(preview(plan))
        return None
    return plan


class _SweepParser(Parser):
    def hint(self, option: str) -> str:
        from ghp.scenario.composing.composer import DEFAULT_OPTIONS
        from ghp.scenario.schema import KEYS
        from ghp.sweep.plan.run_keys import RUN_KEYS

        key = option.removeprefix("--").replace("-", "_")
        is_key = key in KEYS or key in RUN_KEYS or key in DEFAULT_OPTIONS
        return f" Write it as {key}=VALUE." if is_key else super().hint(option)


def _parser() -> Parser:
    parser = _SweepParser("ghp sweep", _DESCRIPTION)
    # The built-in help would print before --config-dir is known.
    parser.conflict_handler = parser._optionals.conflict_handler = "resolve"
    parser.add_argument("overrides", nargs="*", metavar="OVERRIDE", help="key=value, in Hydra's syntax")
    parser.add_argument("-h", "--help", action="store_true", help="show this, with every key")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep lists, range, glob and interval")
    parser.add_argument("-cd", "--config-dir", metavar="DIR", help="folder with config groups of your own")
    parser.add_argument("-c", "--cfg", choices=["job"], help="print the composed config, and run nothing")
    parser.add_argument("--resolve", action="store_true", help="with --cfg: fill in each derived value")
    return parser


def _run(plan: "Plan", task: "Task | None") -> int:
    from ghp.cli.output.results_table import results_text
    from ghp.models.solving import evaluate
    from ghp.store.status import failures_text, status_text
    from ghp.sweep.run.driver import run_plan

    with run_plan(plan, task or evaluate) as finished:
        store, axes = finished.store, plan.definition.axes
        results, failures = (text(store, axes, finished.cells) for text in (results_text, failures_text))
        held = status_text(store.read("status"))
    print(f"{results}\n\nStore: {finished.shown}", flush=True)
    if store.axes != axes and store.read("status").size > len(finished.cells):
        print(f"With those of earlier commands it holds {held}.", file=sys.stderr)
    if any(re.fullmatch(_SIZE_KEYS, key) for key in plan.definition.swept_keys):
        print("These profits are before the cost of equipment, which ghp invest counts.", file=sys.stderr)
    if failures:
        print(f"{failures}\nThe same command tries them again.", file=sys.stderr)
    return FAILED if failures else DONE


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A batch system's SIGTERM and a closed terminal save the finished cases, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]  # as under nohup
    before = {number: signal.signal(number, signal.default_int_handler) for number in heeded}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Imports make many objects and no garbage. Searching them, also at exit, is 1/4 of a short run."""
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
