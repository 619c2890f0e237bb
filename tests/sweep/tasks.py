"""A quick stand-in for the solver, and the command with it: `python -m tests.sweep.tasks OVERRIDE ...`."""

import os
import signal
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

RAISES, KILLS = 13, 666  # values of ppa.price
ENDS_JOB_TWICE, OUTLASTS_JOB = 555, 777
JOB_SECONDS = 2
CALLS = "calls.log"


def stand_in(scenario, threads):
    """Takes `simulation.seed` milliseconds, and logs each case that it finishes in the current folder."""
    price = scenario.ppa.price
    if price == RAISES and not Path("mended").exists():
        raise ArithmeticError("unlucky price")
    if price == KILLS:
        os.kill(os.getpid(), signal.SIGKILL)
    if price == ENDS_JOB_TWICE and len(ends := list(Path().glob("end-*"))) < 2:
        Path(f"end-{len(ends)}").touch()
        os.killpg(0, signal.SIGTERM if ends else signal.SIGKILL)
        time.sleep(60)
    if price == OUTLASTS_JOB:
        time.sleep(JOB_SECONDS)
        os.killpg(0, signal.SIGKILL)
    time.sleep(scenario.simulation.seed / 1000)
    with Path(CALLS).open("a") as log:
        log.write(f"{price:g} {scenario.horizon.days} {threads} {os.getpid()}\n")
    profit = 1000 * price + scenario.electricity.mean
    return {
        "expected_profit": profit,
        "profit_mean": -profit,
        "energy_bought": 0.0,
        "usable_tank": scenario.plant.tank_mwh,
        "mean_stock": np.full(scenario.horizon.days, price),
    }


if __name__ == "__main__":
    from ghp.cli.commands.sweep import main
    from ghp.cli.console import run_command

    raise SystemExit(run_command(partial(main, task=stand_in), sys.argv[1:]))
