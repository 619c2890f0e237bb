"""Real workers as the jobs of a fake Slurm and a fake PBS."""

from pathlib import Path

import pytest
import xarray as xr

from ghp.sweep.queues import jobs
from tests.sweep.fake_queue import BUSY, FakeQueue
from tests.sweep.helpers import ROOT, calls, stored, wait_until
from tests.sweep.tasks import ENDS_JOB_TWICE, JOB_SECONDS, KILLS, OUTLASTS_JOB

CASES = ("-m", "horizon.days=7", "store=x.zarr")
# Without a nanny a job starts in half the time.
ONE_JOB = ("cluster.max_jobs=1", "cluster.cores=2", "cluster.options.nanny=false")


@pytest.fixture(params=["slurm", "pbs"])
def queue(request, monkeypatch):
    fake = FakeQueue(request.param, "queue")
    monkeypatch.setenv("PATH", str(fake.folder), prepend=":")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr(jobs, "FIRST_PAUSE_SECONDS", 0.01)
    yield fake
    fake.end_jobs()


def test_jobs_that_end_under_a_case_and_a_busy_controller_cost_only_time(queue, command):
    prices = f"ppa.price=1,2,{ENDS_JOB_TWICE},600,601,602"
    for call in (1, 3):  # the first job, and the one that replaces it
        queue.refuse(call)
    result = command(*CASES, prices, *queue.keys, *ONE_JOB)

    assert result.code == 0, result.err
    assert queue.calls() == 5 and result.err.count(BUSY[queue.kind]) == 1
    wait_until(lambda: not queue.running())
    command(*CASES, prices, "cluster=serial", "store=serial.zarr")
    xr.testing.assert_identical(stored(), stored("serial.zarr"))


def test_a_case_that_is_longer_than_any_job_fails_alone(queue, command):
    limit = f"cluster.walltime=00:00:0{JOB_SECONDS}"
    result = command(*CASES, f"ppa.price=1,2,{OUTLASTS_JOB}", *queue.keys, *ONE_JOB, limit)

    assert result.code == 1 and queue.calls() <= 3
    assert stored().status.values.tolist() == ["done", "done", "failed"]
    assert "Raise cluster.walltime" in stored().error.values[-1]


def test_a_case_that_kills_its_worker_fails_alone_and_the_job_goes_on(queue, command):
    result = command(*CASES, f"ppa.price=1,{KILLS},700", *queue.keys, "cluster.max_jobs=1", "cluster.cores=2")

    assert result.code == 1 and queue.calls() == 1
    assert stored().status.values.tolist() == ["done", "failed", "done"]


def test_a_first_job_that_is_always_refused_is_an_error_and_nothing_is_written(queue, command):
    queue.refuse("all", "invalid partition")
    assert "must name the network" in command(f"cluster={queue.kind}").err
    result = command(*CASES, *queue.keys)
    assert result.code == 2 and "refused the job: invalid partition" in result.err
    assert not Path("x.zarr").exists()


def test_a_refusal_that_lasts_ends_the_run_with_its_reason_and_keeps_the_results(queue, command, monkeypatch):
    monkeypatch.setattr(jobs, "LASTING_SECONDS", 0.3)
    for call in range(2, 50):
        queue.refuse(call)
    limit = f"ppa.price=1,{OUTLASTS_JOB}"
    result = command(*CASES, limit, *queue.keys, *ONE_JOB)

    assert result.code == 1 and f"keeps refusing jobs: {BUSY[queue.kind]}" in result.err
    assert stored().status.values.tolist() == ["done", "pending"]


def test_jobs_that_die_before_they_connect_end_the_run_and_point_to_their_log(queue, command, monkeypatch):
    monkeypatch.setattr(jobs, "START_SECONDS", 0.0)
    result = command(*CASES, *queue.keys, "cluster.options.python=/no/such/python")
    assert result.code == 1 and "The log of job 3 says why" in result.err and not calls()
