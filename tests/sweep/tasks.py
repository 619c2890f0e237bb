"""A quick stand-in for the solver, and the command with it: `python -m tests.sweep.tasks OVERRIDE ...`."""

import os
import signal
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

RAISES, KILLS = 13, 666  # values of ppa.price
CALLS = "calls.log"


def stand_in(scenario, threads):
    """Takes `simulation.seed` milliseconds, and logs each case that it finishes in the current folder."""
    price = scenario.ppa.price
    if price == RAISES and not Path("mended").exists():
        raise ArithmeticError("unlucky price")
    if price == KILLS:
        os.kill(os.getpid(), signal.SIGKILL)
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
    from ghp.cli.console import run_command
    from ghp.cli.sweep import main

    raise SystemExit(run_command(partial(main, task=stand_in), sys.argv[1:]))
