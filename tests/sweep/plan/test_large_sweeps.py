"""Sweeps that are checked as they run. Here that starts at 20 cases."""

import numpy as np
import pytest
import xarray as xr

from ghp.store.disk import locked
from ghp.sweep.plan import problems, survey
from ghp.sweep.plan.definition import define_sweep
from ghp.sweep.resume.target import claim_target
from ghp.sweep.run.driver import backlog_of
from tests.sweep.helpers import calls, stored, write_records


@pytest.fixture
def lazily(monkeypatch):
    def switch_on():
        monkeypatch.setattr(problems, "MOST_CASES_CHECKED_AHEAD", 20)
        monkeypatch.setattr(survey, "_RANDOM_CASES", 0)

    return switch_on


def test_a_million_cases_are_planned_from_a_few_thousand_that_hold_each_value():
    plan = problems.make_plan(define_sweep(["setting=E", "ppa.price=range(1000)", "ppa.penalty=range(1000)"]))
    checked = np.flatnonzero(np.array(plan.scenarios, dtype=object) != "")
    assert len(checked) < 3000
    assert set(checked // 1000) == set(checked % 1000) == set(range(1000))


def test_a_sweep_checked_as_it_runs_stores_and_solves_what_one_checked_ahead_does(sweep, lazily):
    cases = ("setting=A,E", "hydrogen.mean=range(5,45,5)", "ppa.price=20,30,40")
    ahead = sweep(*cases, "store=ahead.zarr")
    solved = len(calls())
    lazily()
    late = sweep(*cases)

    assert (
        "The others follow as they run" in late.err
        and late.out.split("Store")[0] == ahead.out.split("Store")[0]
    )
    xr.testing.assert_identical(stored(), stored("ahead.zarr"))
    assert len(calls()) == 2 * solved == 2 * (24 + 3)
    (warning,) = (line for line in ahead.err.splitlines() if "hydrogen.mean" in line)
    assert "of 48 cases" in warning and warning in late.err
    assert "48 reused" in sweep(*cases).err and len(calls()) == 2 * solved


def test_an_invalid_combination_fails_with_its_reason_but_stops_a_small_sweep(sweep, lazily):
    cases = ("plant.initial_stock_mwh=range(500,0,-100)", "plant.tank_mwh=range(50,550,100)")
    assert sweep(*cases).code == 2
    lazily()
    assert sweep(*cases).code == 1

    results = stored()
    overfull = results.plant_initial_stock_mwh > results.plant_tank_mwh
    assert (results.status == xr.where(overfull, "failed", "done")).all()
    assert all("plant.initial_stock_mwh" in error for error in results.error.values[overfull.values])


def test_a_value_that_is_wrong_by_itself_is_refused_before_any_work(sweep, lazily):
    lazily()
    result = sweep("ppa.price=range(10)", "ppa.every_days=1,2,2.5,3,4")
    assert result.code == 2 and "ppa.every_days is 2.5" in result.err and not calls()


def test_the_store_grows_for_a_late_case_that_yields_more(sweep, lazily, tmp_path):
    # Each value alone leaves the horizon short: only one pair of them makes it long.
    (tmp_path / "rows.csv").write_text("horizon.days\n3\n${ppa.every_days}\n4\n5\n")
    cases = ("cases=rows.csv", "ppa.every_days=1,2,6,3", "ppa.price=20,21,22", "ppa.penalty=100,200")
    command = [*sweep.args[:-1], *cases, "overwrite=true"]
    sweep.func(*command, "store=ahead.zarr")
    lazily()
    result = sweep.func(*command)

    assert result.code == 0 and "the store grows for them" in result.err
    xr.testing.assert_equal(stored(), stored("ahead.zarr"))


@pytest.mark.parametrize("is_large", [False, True])
def test_dear_cases_start_first_and_those_of_one_record_together(is_large, lazily, tmp_path):
    files = write_records(2)
    if is_large:
        lazily()
    cases = ["model=hourly", "site=example", "horizon.days=2,60", "hydrogen.mean=range(90,96)"]
    plan = problems.make_plan(define_sweep([*cases, f"record.file={','.join(files)}"]))
    with claim_target(plan, locked) as target:
        backlog, order = backlog_of(plan, target), []
    while backlog.peek():
        scenario = plan.codec.decode(backlog.take().scenario)
        order.append((scenario.horizon.days, scenario.record.digest))

    assert [days for days, _ in order] == [60] * 12 + [2] * 12
    assert all(len(set(order[start : start + 6])) == 1 for start in range(0, 24, 6))
