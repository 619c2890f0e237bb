import json
import shutil
import socket
from pathlib import Path

import psutil
import pytest
from distributed import Client

import ghp
from ghp.sweep.run import clusters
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
    monkeypatch.setattr(clusters, "usable_cores", lambda: cores)
    monkeypatch.setattr(clusters, "usable_memory", lambda: int(memory))
    assert f"each of {planned}" in command("-m", *TINY, "setting=E", *overrides, "dry_run=true").out


def test_a_single_case_gets_all_cores(command, monkeypatch):
    monkeypatch.setattr(clusters, "usable_cores", lambda: 6)
    command(*TINY)
    assert [call.threads for call in calls()] == [6]


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        (
            "slurm",
            ["#SBATCH -p short", "#SBATCH -A 1234", "#SBATCH --cpus-per-task=3", "#SBATCH -t 02:30:00"],
        ),
        ("pbs", ["#PBS -q short", "#PBS -A 1234", "#PBS -l select=1:ncpus=3", "#PBS -l walltime=02:30:00"]),
    ],
)
def test_a_job_script_asks_for_what_the_keys_say(kind, lines, command):
    keys = [
        "queue=short",
        "account=1234",
        "cores=3",
        "walltime=02:30:00",
        "options={job_script_prologue:[hi]}",
    ]
    script = command(f"cluster={kind}", *(f"cluster.{key}" for key in keys), "dry_run=true").out
    for line in [*lines, "\nhi\n", "-m distributed.cli.dask_worker", "--nthreads 3", "--death-timeout"]:
        assert line in script


def test_a_users_cluster_file_builds_on_a_shipped_one(command):
    Path("conf/cluster").mkdir(parents=True)
    Path("conf/cluster/ours.yaml").write_text("defaults: [slurm, _self_]\nqueue: big\nwalltime: 12:00:00\n")
    script = command("--config-dir", "conf", "cluster=ours", "dry_run=true").out
    assert "#SBATCH -p big" in script and "#SBATCH -t 12:00:00" in script


def test_a_job_that_the_queue_refuses_is_an_error(command, tmp_path, monkeypatch):
    Path("sbatch").write_text("#!/bin/sh\necho 'invalid partition' >&2\nexit 1\n")
    Path("sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    loopback = next(name for name in psutil.net_if_addrs() if name in ("lo", "lo0"))

    assert "must name the network" in command("cluster=slurm").err
    result = command("cluster=slurm", f"cluster.interface={loopback}")
    assert result.code == 2 and "sbatch refused the job: invalid partition" in result.err


def test_text_cannot_break_out_of_a_job_scripts_line(command):
    result = command("cluster=slurm", "cluster.queue='a; b'", "dry_run=true")
    assert result.code == 2 and "cluster.queue is 'a; b'" in result.err
