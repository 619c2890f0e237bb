import json
import shutil
import socket
from pathlib import Path

import pytest
from distributed import Client

import ghp
from ghp.sweep.run import capacity, clusters
from tests.sweep.helpers import ROOT, TINY, calls, stored, wait_until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def address(start):
    start("dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", "scheduler.json")
    file = Path("scheduler.json")
    wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    return json.loads(file.read_text())["address"]


@pytest.fixture
def worker(start, address):
    def add(name, **options):
        return start(
            "dask", "worker", address, *LOOPBACK, "--nthreads", "1", "--no-nanny", "--name", name, **options
        )

    return add


def test_a_remote_run_outlives_one_worker_and_takes_on_another(start, address, worker):
    first = worker("first")
    cases = ("-m", *TINY, "ppa.price=range(100,160)", "simulation.seed=50", "store=x.zarr")
    driver = start("tests.sweep.tasks", *cases, "cluster=remote", f"cluster.address={address}")
    wait_until(calls)
    first.kill()
    second = worker("second")
    _, err = driver.communicate()

    assert driver.returncode == 0, err
    assert {call.pid for call in calls()} == {first.pid, second.pid}
    results = stored()
    assert (results.status == "done").all()
    assert (results.expected_profit == 1000 * results.ppa_price + 41.18).all()


def test_a_worker_with_another_ghp_is_refused_by_name(address, worker, start, command, tmp_path):
    shutil.copytree(ROOT / "ghp", "other/ghp", ignore=shutil.ignore_patterns("__pycache__"))
    Path("other/ghp/version.py").write_text('__version__ = "0.0.1"\n')
    cases = ("-m", *TINY, "ppa.price=1,2", "cluster=remote", f"cluster.address={address}")
    driver = start("tests.sweep.tasks", *cases, "store=late.zarr")
    wait_until(Path("late.zarr").exists)
    worker("outdated", env={"PYTHONPATH": str(tmp_path / "other")})
    _, joined_late = driver.communicate()
    there_already = command(*cases, "store=x.zarr")

    assert driver.returncode == there_already.code == 2
    for message in (joined_late, there_already.err):
        assert "the worker outdated at tcp://127.0.0.1" in message and "has ghp 0.0.1" in message
    assert (stored("late.zarr").status == "pending").all()
    assert not Path("x.zarr").exists()


def test_an_unreachable_scheduler_is_named_and_nothing_is_written(command, monkeypatch):
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = command("cluster=remote", f"cluster.address={address}")
    assert result.code == 2 and f"no Dask scheduler answers at cluster.address={address}" in result.err
    assert not list(Path().iterdir())


def test_a_callers_client_is_used_and_left_open():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with Client(
        processes=False, n_workers=1, threads_per_worker=2, set_as_default=False, **options
    ) as client:
        results = ghp.run_sweep(*TINY, "setting=A,E", client=client)
        assert client.cluster.scheduler.n_tasks > 0
        assert client.submit(abs, -1).result() == 1
    assert (results.status == "done").all()


@pytest.mark.parametrize(
    ("cores", "memory", "overrides", "planned"),
    [
        (8, 100e9, ["ppa.price=range(20)"], "8 workers"),
        (8, 100e9, ["ppa.price=1,2,3"], "3 workers"),
        (8, 1e9, ["ppa.price=range(20)"], "2 workers"),
        (8, 100e9, ["ppa.price=range(20)", "cluster.workers=5"], "5 workers"),
    ],
)
def test_local_workers_fit_the_cores_the_memory_and_the_work(
    cores, memory, overrides, planned, command, monkeypatch
):
    monkeypatch.setattr(capacity, "usable_cores", lambda: cores)
    monkeypatch.setattr(capacity, "usable_memory", lambda: int(memory))
    assert f"each of {planned}" in command("-m", *TINY, "setting=E", *overrides, "dry_run=true").out


def test_a_single_case_gets_all_cores(command, monkeypatch):
    monkeypatch.setattr(clusters, "usable_cores", lambda: 6)
    command(*TINY)
    assert [call.threads for call in calls()] == [6]
