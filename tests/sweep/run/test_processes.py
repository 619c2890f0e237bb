"""Real drivers and real worker processes, and what happens when they die."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

import ghp
from ghp.models.solving import evaluate
from ghp.sweep.plan.definition import define_sweep
from ghp.sweep.plan.problems import make_plan
from ghp.sweep.run.driver import run_plan
from tests.sweep.helpers import ENVIRONMENT, TINY, calls, is_alive, stored, wait_until, write_records
from tests.sweep.tasks import KILLS, RAISES

SLOW = ("-m", "horizon.days=7", "store=x.zarr", "ppa.price=range(100,400)", "simulation.seed=200")


def quick(scenario, threads):
    from tests.sweep.tasks import stand_in

    hurried = scenario.simulation.model_copy(update={"seed": 0})
    return stand_in(scenario.model_copy(update={"simulation": hurried}), threads)


def some_are_done():
    return Path("x.zarr").exists() and (ghp.open_results("x.zarr").status == "done").any()


def test_the_command_runs_on_workers_into_a_store_that_plain_xarray_reads(start):
    process = start("ghp.sweep", "-m", *TINY, "setting=B7,E", "site=paper_stated,paper_fitted")
    out, err = process.communicate()

    assert process.returncode == 0, err
    assert "Started" in err and "4/4" in err and "left" in err
    (store,) = Path("outputs").iterdir()
    assert out.endswith(f"Store: {store}\n")
    reader = (
        "import sys, xarray; results = xarray.open_zarr(sys.argv[1]).load(); assert 'ghp' not in sys.modules;"
        "print(results.expected_profit.sel(setting='B7', site='paper_fitted').item())"
    )
    read = subprocess.run(
        [sys.executable, "-W", "error", "-c", reader, store], capture_output=True, text=True
    )
    assert read.stderr == ""
    direct = ghp.solve(ghp.load_scenario(*TINY, "setting=B7", "site=paper_fitted")).expected_profit
    assert float(read.stdout) == pytest.approx(direct, rel=1e-12)
    assert f"{direct:,.0f}" in next(line for line in out.splitlines() if "B(7)" in line and "fitted" in line)

    serial = ghp.run_sweep(
        *TINY, "setting=B7,E", "site=paper_stated,paper_fitted", "cluster=serial", store="s"
    )
    xr.testing.assert_equal(ghp.open_results(store), serial)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], ["numpy", "zarr", "xarray", "numba", "distributed"]),
        (["plant.tank_mwh=-1"], ["zarr", "xarray", "numba", "distributed", "scipy"]),
        (["setting=E", *TINY], ["xarray", "distributed"]),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, absent):
    script = "import sys; from ghp.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script, "sweep", *arguments], capture_output=True, text=True)
    modules = run.stdout.splitlines()[-1].split()
    assert "ghp.cli.commands.sweep" in modules
    assert not set(absent) & set(modules)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_keeps_whole_cases_leaves_no_worker_and_resumes(number, start, command):
    dashboard = number == signal.SIGTERM
    driver = start("tests.sweep.tasks", *SLOW, "cluster.workers=2", f"cluster.dashboard={dashboard}")
    wait_until(some_are_done)
    family = [driver, *driver.children(recursive=True)]
    listening = [c.laddr.ip for p in family for c in p.net_connections() if c.status == psutil.CONN_LISTEN]
    assert len(listening) >= 3 and set(listening) == {"127.0.0.1"}
    second = command(*SLOW)
    assert second.code == 2 and "in use by another run" in second.err

    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if number == signal.SIGINT else os.kill)(driver.pid, number)
    _, err = driver.communicate()
    wait_until(lambda: not any(map(is_alive, family)))
    assert ("Dashboard: http://127.0.0.1:" in err) == dashboard
    if number != signal.SIGKILL:
        assert driver.returncode == 130
        assert "Traceback" not in err and "is kept" in err

    partial = stored()
    done = (partial.status == "done").values
    assert 0 < done.sum() < 300
    assert (partial.expected_profit[done] == 1000 * partial.ppa_price[done] + 41.18).all()
    assert (partial.mean_stock[done] == partial.ppa_price[done]).all()

    before = len(calls())
    resumed = command(*SLOW, "cluster=serial", task=quick)
    assert resumed.code == 0 and f"{done.sum()} reused" in resumed.err
    assert [call.price for call in calls()[before:]] == partial.ppa_price[~done].values.tolist()
    command(*SLOW, "cluster=serial", "store=unbroken.zarr", task=quick)
    xr.testing.assert_identical(stored(), stored("unbroken.zarr"))


def test_only_the_cases_that_raise_or_kill_their_worker_fail(start):
    prices = [*range(10, 30), KILLS, 700, 701]
    driver = start(
        "tests.sweep.tasks", "-m", *TINY, "store=x.zarr", f"ppa.price={','.join(map(str, prices))}"
    )
    _, err = driver.communicate()

    assert driver.returncode == 1
    assert "2 of 23 cases failed" in err and "Traceback" not in err
    results = stored()
    assert results.ppa_price[results.status != "done"].values.tolist() == [RAISES, KILLS]
    assert results.error.sel(ppa_price=RAISES).item().startswith("ArithmeticError: unlucky price")
    assert results.error.sel(ppa_price=KILLS).item().startswith("KilledWorker")
    assert np.isnan(results.expected_profit.sel(ppa_price=[RAISES, KILLS])).all()
    assert {call.threads for call in calls()} == {1} or psutil.cpu_count() > len(prices)


def test_a_script_without_a_main_guard_sweeps_inside_a_running_event_loop():
    Path("script.py").write_text(
        "import asyncio, ghp\n"
        "print('script')\n"
        "async def cell():\n"
        f"    return ghp.run_sweep('setting=E', 'ppa.price=30,40', *{TINY})\n"
        "print(*asyncio.run(cell()).status.values)\n"
    )
    run = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, env=ENVIRONMENT)
    assert run.stdout == "script\ndone done\n", run.stderr
    assert "Started" in run.stderr


def test_workers_solve_hourly_cases_as_the_driver_does_without_the_records_files():
    files = write_records(2)
    cases = ["model=hourly", "site=example", *TINY, f"record.file={','.join(files)}", "plant.tank_kg=3000"]
    ghp.run_sweep(*cases, "cluster=serial", store="serial.zarr")
    plan = make_plan(define_sweep([*cases, "store=x.zarr", "cluster.workers=1"]))
    for file in files:
        Path(file).unlink()
    with run_plan(plan, evaluate):
        assert (stored().status == "done").all() and len(set(stored().expected_profit.values)) == 2
        xr.testing.assert_identical(stored(), stored("serial.zarr"))
