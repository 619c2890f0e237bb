"""The compiled solver against its plain twin, and facts that hold for every plant."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import ghp
from ghp.models import checkpoints
from ghp.models.compiled import threads
from ghp.models.hourly import induction
from ghp.models.hourly.known_days import KnownDays
from ghp.models.hourly.policy import solve_calendar
from ghp.scenario.records import record_of
from ghp.scenario.schema import with_values
from tests.models.daily.scenarios import seeded
from tests.models.hourly import plain
from tests.models.hourly.scenarios import EVERYTHING, STEADY, hourly, plants, write_record

pytestmark = pytest.mark.filterwarnings("ignore::ghp.GhpWarning")


@seeded(120)
@given(plants(), st.integers(0, 10_000))
def test_a_known_day_has_the_values_and_moves_of_the_plain_twin(scenario, seed):
    random, twin = np.random.default_rng(seed), plain.Plant(scenario)
    price = random.choice([-80, -4, 0, 20, 45.5, 70, 300], 3)
    production = random.choice([0, 1, 2.3, 4, 9], 3)
    days = KnownDays(scenario, price[None], production[None])
    # Neither concave nor rising; or else a straight line, which makes ties.
    worth = random.normal(60, 80, days.shape) if seed % 3 else np.full(days.shape, random.choice([0, 90]))
    tonight = worth.cumsum(axis=1) * days.layout.step_mwh
    sale, both = (None if seed % 4 == 0 else 90.0), tonight[[0, -1]]
    values = twin.values(price, production, both, sale)
    np.testing.assert_allclose(days.values(0, tonight, sale)[:, [0, -1]], values, rtol=1e-11, atol=1e-6)
    np.testing.assert_array_equal(days.back(0, tonight, sale), days.values(0, tonight, sale)[0])

    start = scenario.plant.initial_stock_mwh, bool(seed % 2)
    moves, cash, stock = twin.follow(price, production, values, both, sale, *start)
    ledger = days.forward(0, tonight, sale, *start)
    net = ledger["sold"] + ledger["delivered"] - ledger["bought"]
    found = np.transpose([ledger["electrolyser"], ledger["fuel_cell"], net])
    np.testing.assert_allclose(found, [(move.e, move.g, move.net) for move in moves], atol=1e-7)
    np.testing.assert_allclose([ledger["profit"].sum(), ledger["stock"][-1]], [cash, stock], atol=1e-5)


@pytest.fixture(scope="module")
def patchy_record(tmp_path_factory):
    """Round the turn of two years, with gaps, in steps of three hours."""
    dates = pd.date_range("2019-12-29", "2020-01-05").union(pd.date_range("2021-01-01", "2021-01-04"))
    return write_record(tmp_path_factory.mktemp("record") / "record.csv", dates.delete([3, 9]), steps=8)


@seeded(10)
@given(plant=plants(tank_steps=(2, 3), slot_hours=(12,)))
def test_a_horizon_has_the_values_of_the_plain_twin(patchy_record, plant):
    file = hourly(patchy_record).record.file
    scenario = with_values(plant, {"record.file": file, "record.season_days": 1, "horizon.days": 3})
    profit, evenings = plain.solve(scenario, record_of(scenario))
    policy = ghp.solve(scenario)
    assert policy.expected_profit == pytest.approx(profit, rel=1e-9, abs=1e-6)
    for day, values in enumerate(evenings, start=1):
        np.testing.assert_allclose(policy.values_after(day)[:, :, [0, -1]], values, rtol=1e-9, atol=1e-6)


@seeded(40)
@given(plants(), st.data())
def test_more_freedom_never_earns_less_on_the_same_grid(plant, data):
    # A green premium can pay for a limit on imports, since the meter heeds its own cash alone.
    scenario = with_values(plant, {"horizon.days": 3, "record.season_days": 2, "rfnbo.premium": 0})
    freer = {
        "plant.cable_mw": scenario.plant.cable_mw + 1.3,
        "plant.import_mw": scenario.plant.cable_mw,
        "plant.fuel_cell_mw": scenario.plant.fuel_cell_mw + 0.7,
        "plant.min_load": scenario.plant.min_load / 2,
        "plant.start_cost": 0,
        "hydrogen.max_sale_mwh": None,
        "ppa.buy_in": True,
        "rfnbo.only": False,
    }
    profit = ghp.solve(scenario).expected_profit
    for name in data.draw(st.lists(st.sampled_from(list(freer)), min_size=3, max_size=3, unique=True)):
        assert ghp.solve(with_values(scenario, {name: freer[name]})).expected_profit >= profit - 1e-6, name


def test_ongoing_gain_is_what_one_more_round_adds_to_a_long_horizon():
    plant = (
        *STEADY,
        "plant.min_load=0.2",
        "plant.start_cost=20",
        "record.season_days=4",
        "grid.slot_hours=4",
    )
    ongoing = ghp.solve(hourly(*plant, "horizon.days=5", "horizon.end=ongoing"))
    week = ongoing.induction.calendar

    def profit(rounds):
        calendar = week._replace(
            places=np.tile(week.places, rounds), sale_days=np.tile(week.sale_days, rounds)
        )
        return solve_calendar(hourly(*plant), calendar).expected_profit

    assert ongoing.expected_profit == pytest.approx(profit(21) - profit(20), abs=0.02)


def test_threads_and_their_portions_change_no_result(monkeypatch):
    clock, pass_on = np.random.default_rng(0).random, threads.pass_a_piece_on
    monkeypatch.setattr(threads, "pass_a_piece_on", lambda counts, _: pass_on(counts, [*clock(len(counts))]))
    monkeypatch.setattr(induction, "_MOVES_PER_THREAD", 1)
    scenario = hourly(*EVERYTHING, "horizon.days=4", "record.season_days=2", "simulation.replications=3000")
    alone, shared = (ghp.solve(scenario, threads=count) for count in (1, 3))
    assert shared.induction.count_threads() == 3
    xr.testing.assert_identical(ghp.simulate(alone), ghp.simulate(shared))
    xr.testing.assert_identical(alone.simulate_year(5), shared.simulate_year(5))


@pytest.mark.parametrize("end", ["stop", "ongoing"])
def test_checkpoints_change_no_result(monkeypatch, end):
    scenario = hourly(*EVERYTHING, f"horizon.end={end}", "record.season_days=2", "simulation.years=2")
    whole = ghp.solve(scenario)
    monkeypatch.setattr(checkpoints, "VALUE_BUDGET_BYTES", 0)
    cut = ghp.solve(scenario)
    assert (len(whole.induction.segments), len(cut.induction.segments)) == (1, 4)
    for day in (14, 1, 4, 5, 13, 12):
        np.testing.assert_array_equal(cut.values_after(day), whole.values_after(day))
    with ThreadPoolExecutor(2) as pool:
        for outcome in pool.map(ghp.simulate, [cut, cut, pickle.loads(pickle.dumps(cut))]):
            xr.testing.assert_identical(outcome, ghp.simulate(whole))


def test_kernels_give_the_same_figures_without_the_compiler():
    """There each vector's indices are checked too."""
    small = ("horizon.days=2", "record.season_days=0", "grid.slot_hours=8", "grid.tank_steps=55")
    scenario = hourly(*EVERYTHING, *small, "grid.hydrogen_levels=2", "simulation.replications=9")
    program = (
        "import ghp, pickle, sys; "
        "sys.stdout.buffer.write(pickle.dumps(ghp.solve(pickle.load(sys.stdin.buffer)).simulate()))"
    )
    run = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps(scenario),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    found = pickle.loads(run.stdout)
    for name, figure in ghp.solve(scenario).simulate().items():
        np.testing.assert_allclose(found[name], figure, rtol=1e-9, atol=1e-7, err_msg=name)
