"""What the model takes from a record, and what it says before it runs."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import ghp
from ghp.models.hourly.record import chain as chains
from ghp.models.hourly.record.days import chosen_days
from ghp.models.hourly.record.seasons import places_of
from ghp.models.solving import assess
from ghp.scenario.records import record_of
from tests.models.hourly import plain
from tests.models.hourly.scenarios import EVERYTHING, hourly, write_record


def days(first, last):
    return pd.date_range(first, last)


def test_29_february_takes_the_place_of_the_28th():
    dates = ["2024-01-01", "2024-02-28", "2024-02-29", "2024-03-01", "2024-12-31", "2100-03-01", "1969-12-31"]
    assert places_of(np.array(dates, "datetime64[D]")).tolist() == [0, 58, 58, 59, 364, 59, 364]


@pytest.mark.parametrize(("today", "tomorrow"), [(0, 1), (58, 58), (364, 0), (180, 0)])
def test_chances_are_those_of_the_plain_twin_and_keep_all_days_equally_likely(today, tomorrow):
    scenario = hourly("record.season_days=10", "solar.mw=2")
    policy, twin = ghp.solve(scenario), plain.Weather(scenario, record_of(scenario))
    expected = twin.chances(today, tomorrow)
    found = policy.induction.chain.chances(today, tomorrow)[:, : expected.shape[1]]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    np.testing.assert_allclose(found.mean(axis=0), 1 / found.shape[1], rtol=1e-10)


def test_a_day_outside_the_record_has_scores_and_values_of_its_own():
    scenario = hourly("record.season_days=3")
    policy, twin = ghp.solve(scenario), plain.Weather(scenario, record_of(scenario))
    price, production = np.array([[9000.0] * 96, np.arange(96)]), np.array([[0.0] * 96, [2.0] * 96])
    np.testing.assert_allclose(policy.scores(price, production), twin.scores(price, production), rtol=1e-12)
    for index, day in enumerate(twin.pool(4)):
        np.testing.assert_allclose(
            policy.tonight(4, twin.u[day]), policy.values_after(5)[index, 0], rtol=1e-12
        )


def test_without_consecutive_dates_tomorrow_is_independent(tmp_path):
    file = write_record(tmp_path / "r.csv", days("2020-01-01", "2020-01-31")[::2])
    chances = ghp.solve(hourly(file)).induction.chain.chances(0, 1)
    np.testing.assert_allclose(chances, 1 / 16)


def test_a_record_that_is_one_smooth_trend_still_has_even_chances(tmp_path):
    table = pd.DataFrame({"time": pd.date_range("2021-01-01", periods=730 * 24, freq="h")})
    table.assign(price=np.linspace(50, 60, len(table)), capacity_factor=np.linspace(0, 1, len(table))).to_csv(
        tmp_path / "r.csv", index=False
    )
    chances = ghp.solve(
        hourly(f"record.file={tmp_path / 'r.csv'}", "horizon.days=2")
    ).induction.chain.chances(100, 101)
    np.testing.assert_allclose(chances[:, :94].sum(axis=0), 1, rtol=1e-8)


@pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
def test_years_far_apart_have_the_chances_of_the_plain_twin(tmp_path):
    dates = days("2020-01-01", "2020-01-25").union(days("2022-01-01", "2022-01-25"))
    file = write_record(tmp_path / "r.csv", dates, 24, lambda date: 90 * (date.year - 2019))
    scenario = hourly(file, "record.season_days=45")
    found = ghp.solve(scenario).induction.chain.chances(0, 1)[:, :50]
    np.testing.assert_allclose(found, plain.Weather(scenario, record_of(scenario)).chances(0, 1), rtol=1e-8)


def test_cases_share_a_chain_unless_their_days_rank_otherwise():
    same = [(), ("turbine.count=2", "plant.tank_mwh=30"), ("record.swing=1.5",)]
    first, *others = (ghp.solve(hourly(*keys)).induction.chain for keys in same)
    assert all(chain is first for chain in others)
    assert ghp.solve(hourly("solar.mw=3")).induction.chain is not first


def test_a_chain_too_large_to_keep_gives_the_same_profit(monkeypatch):
    kept = ghp.solve(hourly()).expected_profit
    monkeypatch.setattr(chains, "CHAIN_BYTES", 0)
    chains.shared_chain.cache_clear()
    assert ghp.solve(hourly()).expected_profit == kept
    chains.shared_chain.cache_clear()


def test_rescaling_sets_each_year_s_mean_and_stretches_the_swings():
    level, swung = (chosen_days(hourly("record.mean_price=50", f"record.swing={swing}")) for swing in (1, 2))
    np.testing.assert_allclose([level.price[:365].mean(), level.price[365:].mean(), swung.price.mean()], 50)
    assert swung.price.std() == pytest.approx(2 * level.price.std())
    assert chosen_days(hourly("record.production_scale=1.5")).capacity_factor.max() == 1


def test_quarter_hours_in_slots_of_an_hour_earn_their_mean_price(tmp_path):
    file = write_record(tmp_path / "r.csv", days("2021-01-01", "2021-01-08"), steps=96)
    for slots in (96, 24, 16):
        scenario = hourly(
            file, "setting=E", "plant.tank_mwh=0", "horizon.days=1", f"grid.slot_hours={24 / slots}"
        )
        record, policy = record_of(scenario), ghp.solve(scenario)
        price, wind = (
            each.reshape(8, slots, -1).mean(axis=2) for each in (record.price, record.capacity_factor)
        )
        assert policy.expected_profit == pytest.approx((price.clip(min=0) * wind).mean() * 4.5 * 24)
        week = policy.simulate()["week_price"]
        assert (
            week[:24].mean() == pytest.approx(policy.simulate_year().price.mean())
            and np.isnan(week[24:]).all()
        )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            ["horizon.days=364"],
            "no day from 1 April to 31 December.*within record.season_days=45 of 16 May.*=138 or",
        ),
        (["record.years=[2019,2021]"], "record.years has 2019, but the record holds only 2021"),
        (["record.mean_price=60"], "needs 350 days.*2021 has 90"),
        (["solar.mw=2"], "solar.mw is 2.*solar_capacity_factor"),
        (["grid.slot_hours=0.5"], "grid.slot_hours is 0.5.*60 minutes.*1, 2, 3, 4, 6, 8, 12, 24"),
        (["grid.slot_hours=1.5"], "grid.slot_hours is 1.5"),
        (["grid.slot_hours=5"], "grid.slot_hours is 5"),
        (["grid.tank_steps=100000000"], "of memory.*lower grid.tank_steps"),
        (["simulation.replications=1000000000000"], "of memory.*lower simulation.replications"),
    ],
)
def test_what_the_record_or_the_machine_cannot_serve_is_refused(tmp_path, keys, message):
    file = write_record(tmp_path / "r.csv", days("2021-01-01", "2021-03-31"), solar=False)
    with pytest.raises(ghp.InputError, match=message):
        ghp.solve(hourly(file, *keys))


def test_the_day_after_the_horizon_needs_no_pool(tmp_path):
    file = write_record(tmp_path / "r.csv", days("2021-01-01", "2021-01-10"))
    with pytest.warns(ghp.GhpWarning, match="only 1 of the record's days"):
        assert ghp.solve(hourly(file, "horizon.days=11", "record.season_days=1")).expected_profit > 0
    with pytest.raises(ghp.InputError, match="no day from 11 January to 31 December"):
        ghp.solve(hourly(file, "horizon.days=12", "record.season_days=1"))


@pytest.mark.parametrize(
    ("dear", "last", "keys", "warns"),
    [
        (90, "2022-12-31", (), True),
        (65, "2022-12-31", (), False),
        (200, "2022-01-05", (), False),
        (200, "2022-12-31", ("record.years=2022",), False),
        (200, "2022-12-31", ("record.mean_price=70",), False),
    ],
)
def test_years_that_differ_by_more_than_half_draw_a_warning(tmp_path, dear, last, keys, warns):
    file = write_record(
        tmp_path / "r.csv", days("2021-01-01", last), 24, lambda date: dear if date.year > 2021 else 50
    )
    found = [
        text
        for text in assess(hourly(file, *keys)).warnings
        if "record.years" in text and "record.mean_price" in text
    ]
    assert len(found) == warns


def test_a_coarse_tank_draws_a_warning_that_names_the_usual_steps():
    assert any(
        "grid.tank_steps=auto takes 56" in text for text in assess(hourly("grid.tank_steps=8")).warnings
    )
    assert not assess(hourly("grid.tank_steps=30")).warnings


@pytest.mark.parametrize(
    "keys",
    [
        (*EVERYTHING, "plant.tank_mwh=3000"),
        ("horizon.days=200", "simulation.replications=0", "grid.slot_hours=2"),
    ],
    ids=["wide", "long"],
)
def test_estimated_memory_is_within_a_factor_of_three(keys):
    scenario = hourly(*keys)
    ghp.solve(hourly()).simulate()
    chains.shared_chain.cache_clear()
    tracemalloc.start()
    ghp.solve(scenario, threads=1).simulate()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 0.7 * peak < sum(assess(scenario).bytes_by_remedy.values()) < 3 * peak


def test_assessing_loads_no_compiler():
    program = (
        "import sys, ghp, ghp.models.solving as solving; "
        "solving.assess(ghp.load_scenario('model=hourly', 'site=example')); sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
