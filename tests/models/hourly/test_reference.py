"""Expected profits on which two independent solvers agree."""

import csv
from pathlib import Path

import pytest

import ghp
from ghp.scenario.records import record_of
from tests.models.daily.scenarios import loaded

with Path(__file__).with_name("hourly_profit.csv").open() as file:
    ROWS = list(csv.DictReader(file))
EXAMPLE = ("model=hourly", "site=example")


@pytest.mark.filterwarnings("ignore::ghp.GhpWarning")
@pytest.mark.parametrize("row", ROWS, ids=[row["case"] for row in ROWS])
def test_expected_profit_meets_the_reference(row):
    overrides = (*row["overrides"].split(), f"record.file={loaded(*EXAMPLE).record.file}")
    policy = ghp.solve(ghp.load_scenario(*overrides, "simulation.replications=0"), threads=1)
    assert policy.expected_profit == pytest.approx(float(row["expected_profit_eur"]), rel=1e-7, abs=0.01)


def test_farm_alone_earns_on_average_what_it_earned_in_the_record():
    scenario = loaded(*EXAMPLE, "setting=E", "record.years=2031", "horizon.days=365", "record.season_days=5")
    record = record_of(scenario)
    earned = (record.price[:365].clip(min=0) * record.capacity_factor[:365]).sum() * 4.5
    assert ghp.solve(scenario).expected_profit == pytest.approx(earned, rel=1e-10)


def test_without_an_electrolyser_a_steady_offtake_gets_nothing():
    farm = (*EXAMPLE, "setting=E", "horizon.days=2")
    offtake = (
        "hydrogen.sales=offtake",
        "offtake.steady=true",
        "offtake.volume_mwh=16",
        "offtake.penalty=200",
    )
    with pytest.warns(ghp.GhpWarning):
        bound = ghp.solve(loaded(*farm, *offtake))
    assert bound.expected_profit == pytest.approx(ghp.solve(loaded(*farm)).expected_profit - 2 * 16 * 200)
