"""How the driver feeds the threads of a cluster. These workers live in the tests' own process."""

import threading
from collections import Counter

import pytest
import xarray as xr
from distributed import Client

from ghp.sweep.plan import problems
from ghp.sweep.plan.definition import define_sweep
from ghp.sweep.plan.problems import make_plan
from ghp.sweep.run import large_backlog, on_worker
from ghp.sweep.run.driver import run_plan
from tests.sweep.helpers import stored, write_records
from tests.sweep.tasks import stand_in

SHARED = {}
pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")


@pytest.fixture
def cluster():
    clients = []

    def start(workers, threads, memory=0):
        where = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
        size = {"n_workers": workers, "threads_per_worker": threads, "memory_limit": memory}
        clients.append(Client(processes=False, set_as_default=False, **size, **where))
        return clients[-1]

    yield start
    SHARED.clear()
    for client in clients:
        client.close()


def run(client, task, *overrides):
    with run_plan(make_plan(define_sweep(["horizon.days=7", "store=x.zarr", *overrides])), task, client):
        assert (stored().status == "done").all()


def meet(scenario, threads):
    """Gets through only if all that the barrier expects run at once."""
    from tests.sweep.run.test_dispatch import SHARED

    SHARED["barrier"].wait(60)
    SHARED.setdefault("threads", set()).add(threads)
    return {"expected_profit": 1.0}


def test_hundreds_of_threads_all_get_a_case_from_a_few_tasks(cluster):
    client = cluster(2, 150)
    SHARED["barrier"] = threading.Barrier(300)
    run(client, meet, "setting=E", "ppa.price=range(300)")
    assert client.cluster.scheduler.n_tasks < 150 and SHARED["threads"] == {1}


def test_cheap_cases_travel_together(cluster):
    client = cluster(1, 1)
    run(client, lambda scenario, threads: {"expected_profit": 1.0}, "setting=E", "ppa.price=range(1000)")
    assert client.cluster.scheduler.n_tasks < 50


def test_a_worker_runs_no_more_large_cases_than_its_memory_holds_and_lends_them_its_cores(
    cluster, monkeypatch
):
    monkeypatch.setattr("ghp.sweep.run.dispatch.cases_at_once", lambda *sizes: 2)
    SHARED["barrier"] = threading.Barrier(2)
    run(cluster(1, 8), meet, "ppa.price=range(2)")
    assert SHARED["threads"] == {4}


def test_cases_stuck_behind_a_long_one_move_to_an_idle_worker(cluster, monkeypatch):
    monkeypatch.setattr("ghp.sweep.run.dispatch._SHORTEST_VISIT_SECONDS", 0.05)
    SHARED["others"] = threading.Semaphore(0)

    def first_waits_for_all(scenario, threads):
        from tests.sweep.run.test_dispatch import SHARED

        if scenario.ppa.price == 0:
            assert all(SHARED["others"].acquire(timeout=60) for _ in range(19))
        SHARED["others"].release()
        return {"expected_profit": 1.0}

    run(cluster(2, 1), first_waits_for_all, "setting=E", "ppa.price=range(20)")


def test_a_record_goes_once_to_each_worker_also_to_one_that_joins_later(cluster, monkeypatch):
    client, sent = cluster(1, 1), Counter()
    SHARED["barrier"] = threading.Barrier(2)
    visit = on_worker.visit

    def counting(delivery):
        if not sent:
            threading.Thread(target=client.cluster.scale, args=[2]).start()
        sent.update((delivery.session, record) for record in delivery.records)
        return visit(delivery)

    def first_two_meet(scenario, threads):
        from tests.sweep.run.test_dispatch import SHARED

        if not SHARED.get("met"):
            SHARED["barrier"].wait(60)
            SHARED["met"] = True
        return {"expected_profit": 1.0}

    monkeypatch.setattr(on_worker, "visit", counting)
    files = ",".join(write_records(2))
    run(
        client,
        first_two_meet,
        "model=hourly",
        "site=example",
        f"record.file={files}",
        "hydrogen.mean=range(90,99)",
    )
    assert set(sent.values()) == {1}
    assert len({session for session, _ in sent}) == len({record for _, record in sent}) == 2


def test_cases_that_the_workers_check_are_stored_as_those_that_the_driver_checks(cluster, monkeypatch):
    monkeypatch.setattr(problems, "MOST_CASES_CHECKED_AHEAD", 20)
    cases = [
        "horizon.days=7",
        "hydrogen.mean=5,50,60",
        "plant.initial_stock_mwh=0,300",
        "plant.tank_mwh=100,400,500,600",
    ]
    client, by_driver, check = cluster(2, 2), [], large_backlog.check_case
    with run_plan(make_plan(define_sweep([*cases, "store=serial.zarr", "cluster=serial"])), stand_in):
        monkeypatch.setattr(large_backlog, "check_case", lambda *case: by_driver.append(case) or check(*case))
    with run_plan(make_plan(define_sweep([*cases, "store=x.zarr"])), stand_in, client):
        xr.testing.assert_identical(stored(), stored("serial.zarr"))
    assert len(by_driver) == (stored().status == "failed").sum() == 3
    assert "EUR/kg" in stored().warnings.values[0, 0, 0]
